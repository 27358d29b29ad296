// A row is either kept here as a record, or read from a chunk of the model's own arrays that the host has just lent.
import { get, index, job, set, setIndex, total } from './job';
import { describe, encode, endOf, isSame, product } from './records';

/** Room for one chunk. src/backends/cpu/rows.ts fills it, and shifts its pointers like those of the job. */
@unmanaged
export class Slot {
  status: i32;
  chunk: u32;
  first: u32;
  last: u32;
  rowOffsets: usize;
  rowScales: usize;
  targets: usize;
  probabilities: usize;
  scratch: usize;
}

/** The slot that this thread works on. */
let current: usize = 0;

export function enter(slot: Slot): void {
  current = changetype<usize>(slot);
}

/** The row's record, or 0 if it is not kept. */
export function keptRecord(row: u32): usize {
  return load<u32>(job().rowRecords + ((row as usize) << 3));
}

/** The byte offset in a vector that the row's targets count from. It is 0 unless the row is kept. */
export function baseOf(row: u32): usize {
  return load<u32>(job().rowRecords + ((row as usize) << 3), 4);
}

/** The f64 that each row's scale is multiplied by, which the host writes. */
const DISCOUNT: usize = 240;

function factorOf(row: u32): f64 {
  return load<f64>(DISCOUNT) * get(changetype<Slot>(current).rowScales, row);
}

/** Σp̃·v of a lent row, for the search. It rounds as `product` would. */
export function lentProduct(row: u32, vector: usize): f64 {
  const slot = changetype<Slot>(current);
  const from = index(slot.rowOffsets, row);
  const count = index(slot.rowOffsets, row + 1) - from;
  let chances = slot.probabilities + (from << 3);
  let targets = slot.targets + (from << 2);
  const factor = factorOf(row);
  const factors = f64x2.splat(factor);
  let sum = f64x2.splat(0);
  for (const end = targets + ((count & ~1) << 2); targets < end; targets += 8, chances += 16) {
    const one = v128.load64_zero(vector + (load<u32>(targets) << 3));
    const both = v128.load64_lane(vector + (load<u32>(targets, 4) << 3), one, 1);
    sum = f64x2.add(sum, f64x2.mul(f64x2.mul(factors, v128.load(chances)), both));
  }
  if (count & 1)
    sum = f64x2.add(sum, f64x2(factor * load<f64>(chances) * get(vector, load<u32>(targets)), 0));
  return total(sum);
}

function encodeLent(record: usize, row: u32, base: u32): void {
  const slot = changetype<Slot>(current);
  const from = index(slot.rowOffsets, row);
  const count = index(slot.rowOffsets, row + 1) - from;
  const factor = factorOf(row);
  encode(record, slot.probabilities + (from << 3), slot.targets + (from << 2), count, factor, base);
}

/** That of a row which is not kept lasts until the next call. */
export function recordOf(row: u32): usize {
  if (keptRecord(row)) return keptRecord(row);
  const record = changetype<Slot>(current).scratch;
  encodeLent(record, row, 0);
  return record;
}

/** Σp̃·v of any row, for the search. */
export function rowProduct(row: u32, vector: usize): f64 {
  const record = keptRecord(row);
  return record ? product(record, vector + baseOf(row)) : lentProduct(row, vector);
}

/** Keeps a lent row, in an equal record if the table has one. Threads may race here, and then only share less. */
export function keep(state: u32, row: u32): void {
  const j = job();
  const slot = changetype<Slot>(current);
  const from = index(slot.rowOffsets, row);
  const base = from === index(slot.rowOffsets, row + 1) ? state : index(slot.targets, from);
  let record: usize = index(j.chunkTops, slot.chunk);
  encodeLent(record, row, base);
  const hash = describe(record, (state - base) << 3);
  const place = j.table + (((hash & j.tableMask) as usize) << 3);
  const known = SHARED ? atomic.load<u64>(place) : load<u64>(place);
  const other = known as usize;
  if (other && ((known >> 32) as u32) === hash && isSame(record, other)) record = other;
  else {
    setIndex(j.chunkTops, slot.chunk, endOf(record) as u32);
    const entry = ((hash as u64) << 32) | (record as u64);
    if (SHARED) atomic.store<u64>(place, entry);
    else store<u64>(place, entry);
  }
  setIndex(j.rowRecords, 2 * row, record as u32);
  setIndex(j.rowRecords, 2 * row + 1, base << 3);
}

export function keepAll(first: u32, last: u32): void {
  const stateOffsets = job().stateOffsets;
  for (let state = first; state < last; state++) {
    for (let row = index(stateOffsets, state); row < index(stateOffsets, state + 1); row++)
      if (!keptRecord(row)) keep(state, row);
  }
}

export function negateRewards(first: u32, last: u32): void {
  const rewards = job().rewards;
  for (let row = index(job().stateOffsets, first), end = index(job().stateOffsets, last); row < end; row++)
    set(rewards, row, -get(rewards, row));
}
