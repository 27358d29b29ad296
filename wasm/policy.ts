// Search passes over the policy's rows. Each state notes its row's record and base side by side, so that they stream.
// A terminal state's search reward stands in `packedRewards` all along.
import { baseOf, keep, keptRecord, rowProduct } from './chunks';
import { get, index, job, set, setIndex } from './job';
import { EMPTY_RECORD, product } from './records';

export function policyRecord(state: u32): usize {
  return load<u32>(job().policyRecords + ((state as usize) << 3));
}

export function policyBase(state: u32): u32 {
  return load<u32>(job().policyRecords + ((state as usize) << 3), 4);
}

function note(state: u32, record: usize, base: usize): void {
  setIndex(job().policyRecords, 2 * state, record as u32);
  setIndex(job().policyRecords, 2 * state + 1, base as u32);
}

/** Takes the policy as it is now. The record counts its rows that are not kept, which are marked as wanted. */
export function fixPolicy(first: u32, last: u32, record: usize): void {
  const j = job();
  let missing: u32 = 0;
  for (let state = first; state < last; state++) {
    const firstRow = index(j.stateOffsets, state);
    const rowCount = index(j.stateOffsets, state + 1) - firstRow;
    if (!rowCount) {
      note(state, EMPTY_RECORD, state << 3);
      continue;
    }
    // An exact pass that overflowed chooses no row.
    const row = firstRow + min(index(j.policy, state), rowCount - 1);
    set(j.packedRewards, state, get(j.searchRewards, row));
    note(state, keptRecord(row), baseOf(row));
    if (keptRecord(row)) continue;
    setIndex(j.policyRows, state, row);
    store<u8>(j.wanted + row, 1);
    missing++;
  }
  set(record, 0, missing);
}

export function keepPolicy(first: u32, last: u32): void {
  for (let state = first; state < last; state++) {
    if (policyRecord(state)) continue;
    const row = index(job().policyRows, state);
    if (!keptRecord(row)) keep(state, row);
    note(state, keptRecord(row), baseOf(row));
  }
}

/** to = x·b + y·P·a: a step where b is the rewards, a product with I − P where it is a. */
export function applyPolicy(first: u32, last: u32): void {
  const j = job();
  const records = j.policyRecords;
  const from = j.a;
  const added = j.b;
  const to = j.to;
  const x = j.x;
  const y = j.y;
  for (let at = (first as usize) << 3, end = (last as usize) << 3; at < end; at += 8) {
    const record = load<u32>(records + at);
    const sum = record
      ? product(record, from + load<u32>(records + at, 4))
      : rowProduct(index(j.policyRows, (at >> 3) as u32), from);
    store<f64>(to + at, x * load<f64>(added + at) + y * sum);
  }
}
