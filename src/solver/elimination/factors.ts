import type { Steps } from '../../model/graph/steps.js';
import { atLeast, type Block } from '../components/block.js';

/** The products between two chances to pause. */
const SLICE = 2 ** 20;

/** The rows of a triangular factor. Row k holds the entries `offsets[k]` to `offsets[k + 1] - 1`. */
export class Triangle {
  offsets = new Uint32Array(1);
  columns = new Uint32Array(0);
  entries = new Float64Array(0);

  reserve(length: number): void {
    this.columns = atLeast(this.columns, length);
    this.entries = atLeast(this.entries, length);
  }
}

/** A Markov chain with a chance of leaving in each row. */
export type Chain = Pick<Block, 'size' | 'rowOffsets' | 'targets' | 'probabilities' | 'exits'>;

/**
 * Gaussian elimination of one policy, after Grassmann, Taksar and Heyman: a pivot is the sum of its row's other
 * entries and never 1 − p, so nothing is subtracted. Rows and columns are numbered by their rank in the order.
 */
export class Factors {
  /** Row k: its chance of going to each earlier j, at the time when j was eliminated. Columns ascend. */
  readonly earlier = new Triangle();
  /** Row k: its chance of going to each later state, once it has left k and the earlier ones. */
  readonly later = new Triangle();
  /** The chance of that, from one visit. */
  pivots = new Float64Array(0);
  /** Row k: its chance of leaving the chain instead. */
  exitShares = new Float64Array(0);
  /** The products of the last elimination. */
  work = 0;
  /** The state of each rank, and the rank of each state. */
  states = new Uint32Array(0);
  ranks = new Uint32Array(0);
  private size = 0;
  private row = new Float64Array(0);
  private marks = new Int32Array(0);
  private heap = new Uint32Array(0);

  /** Comes before `factor`. Without an order the states go in their own. */
  arrange(size: number, order?: Uint32Array): void {
    this.size = size;
    this.work = 0;
    if (size > this.states.length) {
      this.states = atLeast(this.states, size);
      this.ranks = atLeast(this.ranks, size);
      this.pivots = atLeast(this.pivots, size);
      this.exitShares = atLeast(this.exitShares, size);
      this.row = atLeast(this.row, size);
      this.marks = atLeast(this.marks, size);
      this.heap = atLeast(this.heap, size);
      this.earlier.offsets = atLeast(this.earlier.offsets, this.states.length + 1);
      this.later.offsets = atLeast(this.later.offsets, this.states.length + 1);
    }
    for (let rank = 0; rank < size; rank++)
      this.ranks[(this.states[rank] = order ? order[rank] : rank)] = rank;
  }

  /** `policy` holds a row for each state. False if some pivot is 0: the policy never leaves, or f64 cannot tell. */
  *factor(chain: Chain, policy: Uint32Array): Steps<boolean> {
    this.marks.fill(-1, 0, this.size);
    this.work = 0;
    for (let rank = 0; (rank = this.eliminate(chain, policy, rank)) < this.size;) yield;
    for (let rank = 0; rank < this.size; rank++) if (!(this.pivots[rank] > 0)) return false;
    return true;
  }

  /** Takes rows from `rank` on for one slice, and returns the next. */
  private eliminate(chain: Chain, policy: Uint32Array, rank: number): number {
    const { rowOffsets, targets, probabilities, exits } = chain;
    const { size, earlier, later, ranks, row, marks, heap, exitShares } = this;
    let work = 0;
    for (; rank < size && work < SLICE; rank++) {
      let before = earlier.offsets[rank];
      let after = later.offsets[rank];
      if (before + rank > earlier.columns.length) earlier.reserve(before + rank);
      if (after + size - rank > later.columns.length) later.reserve(after + size - rank);
      const { offsets, columns, entries } = later;
      const taken = policy[this.states[rank]];
      let exit = exits[taken];
      let waiting = 0;
      // What returns to the state itself is dropped.
      marks[rank] = rank;
      for (let t = rowOffsets[taken], end = rowOffsets[taken + 1]; t < end; t++) {
        const column = ranks[targets[t]];
        if (marks[column] !== rank) {
          marks[column] = rank;
          row[column] = 0;
          if (column < rank) push(heap, waiting++, column);
          else columns[after++] = column;
        }
        row[column] += probabilities[t];
      }
      while (waiting) {
        const pivot = pop(heap, waiting--);
        const chance = row[pivot];
        earlier.columns[before] = pivot;
        earlier.entries[before++] = chance;
        exit += chance * exitShares[pivot];
        const end = offsets[pivot + 1];
        work += end - offsets[pivot] + 1;
        for (let n = offsets[pivot]; n < end; n++) {
          const column = columns[n];
          if (marks[column] !== rank) {
            marks[column] = rank;
            row[column] = 0;
            if (column < rank) push(heap, waiting++, column);
            else columns[after++] = column;
          }
          row[column] += chance * entries[n];
        }
      }
      let sum = exit;
      for (let n = offsets[rank]; n < after; n++) sum += row[columns[n]];
      for (let n = offsets[rank]; n < after; n++) entries[n] = row[columns[n]] / sum;
      exitShares[rank] = exit / sum;
      this.pivots[rank] = sum;
      earlier.offsets[rank + 1] = before;
      offsets[rank + 1] = after;
      work++;
    }
    this.work += work;
    return rank;
  }

  /** Replaces a reward for each state by the total that it earns under the policy. */
  solve(x: Float64Array): void {
    const { size, states, pivots, row: y } = this;
    let { offsets, columns, entries } = this.earlier;
    for (let rank = 0, n = 0; rank < size; rank++) {
      let sum = x[states[rank]];
      for (const end = offsets[rank + 1]; n < end; n++) sum += entries[n] * y[columns[n]];
      y[rank] = sum / pivots[rank];
    }
    ({ offsets, columns, entries } = this.later);
    for (let rank = size - 1; rank >= 0; rank--) {
      let sum = y[rank];
      for (let n = offsets[rank], end = offsets[rank + 1]; n < end; n++) sum += entries[n] * y[columns[n]];
      x[states[rank]] = y[rank] = sum;
    }
  }
}

/** Adds to a binary heap of this size, whose least entry is first. */
function push(heap: Uint32Array, size: number, entry: number): void {
  let at = size;
  for (; at > 0 && heap[(at - 1) >> 1] > entry; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
  heap[at] = entry;
}

function pop(heap: Uint32Array, size: number): number {
  const least = heap[0];
  const last = heap[--size];
  let at = 0;
  for (let child = 1; child < size; at = child, child = 2 * child + 1) {
    if (child + 1 < size && heap[child + 1] < heap[child]) child++;
    if (heap[child] >= last) break;
    heap[at] = heap[child];
  }
  heap[at] = last;
  return least;
}
