// The passes of src/backends/cpu/contenders.ts. a: from, x: the scale of the search rewards.
import { baseOf, keep, keptRecord, lentProduct } from './chunks';
import { get, greater, index, job, pick, set, setIndex } from './job';
import { product } from './records';

/** The marks at a vector of 0: how far each row's reward is below its state's best. */
export function markRows(first: u32, last: u32): void {
  const j = job();
  const rewards = j.searchRewards;
  for (let state = first; state < last; state++) {
    const firstRow = index(j.stateOffsets, state);
    const endRow = index(j.stateOffsets, state + 1);
    let best = -Infinity;
    for (let row = firstRow; row < endRow; row++) best = greater(best, get(rewards, row));
    for (let row = firstRow; row < endRow; row++) set(j.marks, row, (best - get(rewards, row)) * j.x);
  }
}

/** Marks the rows that `sweepContenders` will read and that are not kept, as wanted. The record counts them. */
export function wantContenders(first: u32, last: u32, record: usize): void {
  const j = job();
  const moved = j.y;
  let missing: u32 = 0;
  for (let row = index(j.stateOffsets, first), end = index(j.stateOffsets, last); row < end; row++) {
    const isWanted = (!(get(j.marks, row) > moved) as u32) & ((keptRecord(row) === 0) as u32);
    store<u8>(j.wanted + row, isWanted);
    missing += isWanted;
  }
  set(record, 0, missing);
}

/** Rows are read this many at a time, with no decision in between, so that many reads of memory can be under way. */
const BATCH: u32 = 500;

/** Notes in `wanted` which rows have a mark within the limit, and puts their worth in its place. */
function readContenders(first: u32, end: u32, limit: f64, scratch: usize): void {
  const j = job();
  const marks = j.marks;
  const wanted = j.wanted;
  const rewards = j.searchRewards;
  const from = j.a;
  const scale = j.x;
  const lent = scratch + 4 * (BATCH + 1);
  let keptCount: u32 = 0;
  let lentCount: u32 = 0;
  for (let row = first; row < end; row++) {
    const isRead = !(get(marks, row) > limit) as u32;
    const isKept = (keptRecord(row) !== 0) as u32;
    store<u8>(wanted + row, isRead);
    setIndex(scratch, keptCount, row);
    setIndex(lent, lentCount, row);
    keptCount += isRead & isKept;
    lentCount += isRead & ~isKept;
  }
  for (let n: u32 = 0; n < keptCount; n++) {
    const row = index(scratch, n);
    set(marks, row, get(rewards, row) * scale + product(keptRecord(row), from + baseOf(row)));
  }
  for (let n: u32 = 0; n < lentCount; n++) {
    const row = index(lent, n);
    set(marks, row, get(rewards, row) * scale + lentProduct(row, from));
  }
}

/**
 * A sweep that skips rows which cannot be best, after Hastings. y is the total that the rows' differences can have
 * moved so far; a row is left out until that passes its mark. flags: keep the rows that it chooses.
 */
export function sweepContenders(first: u32, last: u32, scratch: usize): void {
  const j = job();
  const stateOffsets = j.stateOffsets;
  const marks = j.marks;
  const wanted = j.wanted;
  const moved = j.y;
  const lastRow = index(stateOffsets, last);
  let read = index(stateOffsets, first);
  for (let state = first; state < last; state++) {
    const firstRow = index(stateOffsets, state);
    const endRow = index(stateOffsets, state + 1);
    while (read < endRow) {
      const count = min(BATCH, lastRow - read);
      readContenders(read, read + count, moved, scratch);
      read += count;
    }
    let best = firstRow === endRow ? get(j.packedRewards, state) * j.x : -Infinity;
    let choice = firstRow;
    for (let row = firstRow; row < endRow; row++) {
      const q = pick(get(marks, row), -Infinity, load<bool>(wanted + row));
      choice = select(row, choice, q > best);
      best = greater(best, q);
    }
    for (let row = firstRow; row < endRow; row++) {
      const mark = get(marks, row);
      set(marks, row, pick(moved + (best - mark), mark, load<bool>(wanted + row)));
    }
    if (j.flags && best > -Infinity && firstRow < endRow && !keptRecord(choice)) keep(state, choice);
    set(j.to, state, best);
    setIndex(j.policy, state, choice - firstRow);
  }
}
