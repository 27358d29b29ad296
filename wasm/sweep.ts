// Search passes over all rows. a: from, x: the scale of the search rewards.
import { keep, keptRecord, lentProduct, rowProduct } from './chunks';
import { get, greater, index, job, set, setIndex } from './job';
import { chanceAt, endOf, HEADER, inverseExitOf, offsetAt, PAIR, product, reachOf } from './records';

export function sweep(first: u32, last: u32): void {
  const j = job();
  const stateOffsets = j.stateOffsets;
  const records = j.rowRecords;
  const rewards = j.searchRewards;
  const from = j.a;
  const scale = j.x;
  let row = index(stateOffsets, first);
  for (let state = first; state < last; state++) {
    const firstRow = row;
    const endRow = index(stateOffsets, state + 1);
    let best = -Infinity;
    let choice = firstRow;
    if (row === endRow) best = get(j.packedRewards, state) * scale;
    for (; row < endRow; row++) {
      const at = (row as usize) << 3;
      const record = load<u32>(records + at);
      const sum = record ? product(record, from + load<u32>(records + at, 4)) : lentProduct(row, from);
      const q = load<f64>(rewards + at) * scale + sum;
      choice = select(row, choice, q > best);
      best = greater(best, q);
    }
    set(j.to, state, best);
    setIndex(j.policy, state, choice - firstRow);
  }
}

/** Marks the rows that `sweepContenders` will read and that are not kept, as wanted. The record counts them. */
export function wantContenders(first: u32, last: u32, record: usize): void {
  const j = job();
  const moved = j.y;
  let missing: u32 = 0;
  for (let row = index(j.stateOffsets, first), end = index(j.stateOffsets, last); row < end; row++) {
    const isWanted = ((get(j.marks, row) > moved ? 0 : 1) & (keptRecord(row) ? 0 : 1)) as u32;
    store<u8>(j.wanted + row, isWanted);
    missing += isWanted;
  }
  set(record, 0, missing);
}

export const HAS_NO_MARKS: u32 = 1;
export const KEEPS_CHOICE: u32 = 2;

/**
 * A sweep that skips rows which cannot be best, after Hastings. y is the total that the rows' differences can have
 * moved so far; a row is left out until that passes its mark.
 */
export function sweepContenders(first: u32, last: u32): void {
  const j = job();
  const marks = j.marks;
  const from = j.a;
  const scale = j.x;
  const moved = j.y;
  const limit = j.flags & HAS_NO_MARKS ? Infinity : moved;
  for (let state = first; state < last; state++) {
    const firstRow = index(j.stateOffsets, state);
    const endRow = index(j.stateOffsets, state + 1);
    let best = firstRow === endRow ? get(j.packedRewards, state) * scale : -Infinity;
    let choice = firstRow;
    for (let row = firstRow; row < endRow; row++) {
      const isRead = !(get(marks, row) > limit);
      // Here `wanted` notes the rows that were read, whose mark holds their worth until the state's best is known.
      store<u8>(j.wanted + row, isRead);
      if (!isRead) continue;
      const q = get(j.searchRewards, row) * scale + rowProduct(row, from);
      set(marks, row, q);
      choice = select(row, choice, q > best);
      best = greater(best, q);
    }
    for (let row = firstRow; row < endRow; row++)
      if (load<u8>(j.wanted + row)) set(marks, row, moved + (best - get(marks, row)));
    if (j.flags & KEEPS_CHOICE && best > -Infinity && firstRow < endRow && !keptRecord(choice))
      keep(state, choice);
    set(j.to, state, best);
    setIndex(j.policy, state, choice - firstRow);
  }
}

/** Σp̃·v, with v from `inside` for the `size` bytes of states from `low`, and from `outside` for the others. */
function borderProduct(record: usize, base: u32, inside: usize, outside: usize, low: u32, size: u32): f64 {
  let sum: f64 = 0;
  for (let pair = record + HEADER, end = endOf(record); pair < end; pair += PAIR) {
    const one = base + offsetAt(pair, 0);
    const two = base + offsetAt(pair, 1);
    sum +=
      chanceAt(pair, 0) * load<f64>(select(inside, outside, one - low < size) + one) +
      chanceAt(pair, 1) * load<f64>(select(inside, outside, two - low < size) + two);
  }
  return sum;
}

/**
 * Gauss-Seidel in `to` on `count` states from `state` on, of the part from `first` to `last`; other parts' states are
 * read from before the sweep. Every row must be kept.
 */
export function relaxRun(state: u32, count: u32, stride: u32, first: u32, last: u32): void {
  const j = job();
  const stateOffsets = j.stateOffsets;
  const records = j.rowRecords;
  const rewards = j.searchRewards;
  const scale = j.x;
  const to = j.to;
  const low = first << 3;
  const size = (last - first) << 3;
  for (; count > 0; count--, state += stride) {
    const firstRow = index(stateOffsets, state);
    const endRow = index(stateOffsets, state + 1);
    const own = get(to, state);
    let best = -Infinity;
    let choice = firstRow;
    if (firstRow === endRow) best = get(j.packedRewards, state) * scale - own;
    for (let row = firstRow; row < endRow; row++) {
      const at = (row as usize) << 3;
      const record = load<u32>(records + at);
      const base = load<u32>(records + at, 4);
      const reach = reachOf(record);
      const isInside = base - low < size && base - low >= reach && size - (base - low) > reach;
      const sum = isInside ? product(record, to + base) : borderProduct(record, base, to, j.a, low, size);
      const rise = (load<f64>(rewards + at) * scale - own + sum) * inverseExitOf(record);
      choice = select(row, choice, rise > best);
      best = greater(best, rise);
    }
    set(to, state, own + best);
    setIndex(j.policy, state, choice - firstRow);
  }
}

/** flags: backward. */
export function relax(first: u32, last: u32): void {
  const j = job();
  memory.copy(j.to + (first << 3), j.a + (first << 3), (last - first) << 3);
  relaxRun(j.flags ? last - 1 : first, last - first, j.flags ? u32.MAX_VALUE : 1, first, last);
}
