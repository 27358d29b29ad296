// The approximate minimum degree of Amestoy, Davis and Duff, without their merging of like states. An eliminated
// state lives on as an *element*: the list of the neighbours that it tied together.
import { atLeast, type Block } from '../components/block.js';

/** What an order costs so far, as upper bounds for any policy. */
export interface Tally {
  /** The entries of one triangular factor. */
  fill: number;
  /** The products of one elimination. */
  work: number;
  /** The steps that the search itself has taken. */
  effort: number;
}

export type Pattern = Pick<Block, 'size' | 'stateOffsets' | 'rowOffsets' | 'targets'>;

const [OPEN, ELEMENT, GONE] = [0, 1, 2];
const NONE = -1;
/** A state with this many times √n neighbours goes last unseen, or every step would have to read its list. */
const HUB = 10;
/** The effort between two yields. */
const SLICE = 2 ** 14;

/** Each state's neighbours in either direction, once each. */
function neighboursOf({ size, stateOffsets, rowOffsets, targets }: Pattern) {
  const starts = new Uint32Array(size + 1);
  const seen = new Int32Array(size);
  const forEachPair = (visit: (a: number, b: number) => void): void => {
    seen.fill(NONE);
    for (let state = 0; state < size; state++) {
      seen[state] = state;
      for (let t = rowOffsets[stateOffsets[state]]; t < rowOffsets[stateOffsets[state + 1]]; t++) {
        if (seen[targets[t]] !== state) visit(state, targets[t]);
        seen[targets[t]] = state;
      }
    }
  };
  forEachPair((a, b) => void (starts[a]++, starts[b]++));
  for (let state = 0; state < size; state++) starts[state + 1] += starts[state];
  const lists = new Uint32Array(starts[size]);
  forEachPair((a, b) => void ((lists[--starts[a]] = b), (lists[--starts[b]] = a)));
  const ends = new Uint32Array(size);
  seen.fill(NONE);
  for (let state = 0; state < size; state++) {
    ends[state] = starts[state];
    for (let n = starts[state]; n < starts[state + 1]; n++) {
      if (seen[lists[n]] !== state) lists[ends[state]++] = lists[n];
      seen[lists[n]] = state;
    }
  }
  return { starts, ends, lists };
}

/** States by degree, in doubly linked lists. */
class Buckets {
  private readonly heads: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private readonly degrees: Uint32Array;
  private least = 0;

  constructor(size: number) {
    this.heads = new Int32Array(size + 1).fill(NONE);
    this.next = new Int32Array(size);
    this.previous = new Int32Array(size);
    this.degrees = new Uint32Array(size);
  }

  add(state: number, degree: number): void {
    const head = this.heads[degree];
    this.degrees[state] = degree;
    this.next[state] = head;
    this.previous[state] = NONE;
    if (head !== NONE) this.previous[head] = state;
    this.heads[degree] = state;
    if (degree < this.least) this.least = degree;
  }

  remove(state: number): void {
    const before = this.previous[state];
    const after = this.next[state];
    if (after !== NONE) this.previous[after] = before;
    if (before === NONE) this.heads[this.degrees[state]] = after;
    else this.next[before] = after;
  }

  takeLeast(): number {
    while (this.heads[this.least] === NONE) this.least++;
    const state = this.heads[this.least];
    this.remove(state);
    return state;
  }
}

/** An order of elimination with little fill. It adds to the tally as it goes, so that the caller can give up. */
export function* minimumDegree(pattern: Pattern, tally: Tally): Generator<void, Uint32Array> {
  const { size } = pattern;
  const { starts, ends, lists } = neighboursOf(pattern);
  const order = new Uint32Array(size);
  const kinds = new Uint8Array(size);
  const buckets = new Buckets(size);
  let open = size;
  for (let state = size - 1; state >= 0; state--) {
    const degree = ends[state] - starts[state];
    if (degree > HUB * Math.sqrt(size)) kinds[(order[--open] = state)] = GONE;
    else buckets.add(state, degree);
  }
  const hubs = size - open;
  tally.fill += hubs ** 2 / 2;
  tally.work += hubs ** 3 / 3;
  tally.effort += 4 * lists.length;
  yield;

  // Once a state is an element, its start and end point into the pool.
  let pool = new Uint32Array(lists.length);
  let used = 0;
  const marks = new Int32Array(size).fill(NONE);
  /** For a marked element: how many of its members lie outside the newest element. */
  const outside = new Uint32Array(size);
  for (let step = 0, due = tally.effort + SLICE; step < open; step++) {
    const pivot = (order[step] = buckets.takeLeast());
    pool = atLeast(pool, used + open - step);
    const first = used;
    marks[pivot] = step;
    for (let n = starts[pivot]; n < ends[pivot]; n++) {
      const other = lists[n];
      if (kinds[other] === OPEN && marks[other] !== step) marks[(pool[used++] = other)] = step;
      if (kinds[other] !== ELEMENT) continue;
      kinds[other] = GONE;
      for (let m = starts[other]; m < ends[other]; m++) {
        if (marks[pool[m]] !== step) marks[(pool[used++] = pool[m])] = step;
      }
    }
    kinds[pivot] = GONE;
    const length = used - first;
    for (let m = first; m < used; m++) {
      for (let n = starts[pool[m]], end = ends[pool[m]]; n < end; n++) {
        const other = lists[n];
        if (kinds[other] !== ELEMENT) continue;
        outside[other] = (marks[other] === step ? outside[other] : ends[other] - starts[other]) - 1;
        marks[other] = step;
      }
    }
    for (let m = first; m < used; m++) {
      const state = pool[m];
      let degree = length - 1;
      let kept = starts[state];
      for (let n = kept, end = ends[state]; n < end; n++) {
        const other = lists[n];
        const adds =
          kinds[other] === ELEMENT ? outside[other] : +(kinds[other] === OPEN && marks[other] !== step);
        if (adds) lists[kept++] = other;
        else if (kinds[other] === ELEMENT) kinds[other] = GONE;
        degree += adds;
      }
      tally.effort += 2 * (ends[state] - starts[state]) + 4;
      // The list has lost the pivot, or an element that the pivot absorbed, so there is room.
      lists[kept] = pivot;
      ends[state] = kept + 1;
      buckets.remove(state);
      buckets.add(state, Math.min(degree, open - step - 2));
    }
    kinds[pivot] = ELEMENT;
    starts[pivot] = first;
    ends[pivot] = used;
    tally.fill += length + hubs;
    tally.work += (length + hubs) ** 2;
    if (tally.effort < due) continue;
    due = tally.effort + SLICE;
    yield;
  }
  return order;
}
