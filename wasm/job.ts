// What all threads of one memory share. Arrays are addressed by whole-model indices: the host shifts each pointer
// back by its shard's first index, and 32-bit address arithmetic wraps around.

@unmanaged
export class Job {
  // Up to `partCount` the host writes these, in the order of ARRAYS in src/backends/cpu/layout.ts.
  stateOffsets: usize;
  rowRecords: usize;
  rewards: usize;
  rewardErrors: usize;
  searchRewards: usize;
  marks: usize;
  wanted: usize;
  policy: usize;
  policyRows: usize;
  policyRecords: usize;
  packedRewards: usize;
  // Part p holds states partStarts[p] to partStarts[p + 1] - 1.
  partStarts: usize;
  // Where each chunk's next record goes, and the table that finds equal records.
  chunkTops: usize;
  table: usize;
  tableMask: u32;
  hasRewardErrors: u32;
  maySleep: u32;
  partCount: u32;
  // Kernels leave out the states below `low` and from `high` on.
  low: u32;
  high: u32;
  // The current operation.
  kernel: u32;
  to: usize;
  a: usize;
  b: usize;
  c: usize;
  x: f64;
  y: f64;
  z: f64;
  w: f64;
  flags: u32;
}

/** The first bytes of memory hold the two counters of team.ts, on cache lines of their own. */
const JOB_ADDRESS: usize = 256;

export function job(): Job {
  return changetype<Job>(JOB_ADDRESS);
}

export function index(array: usize, i: u32): u32 {
  return load<u32>(array + ((i as usize) << 2));
}

export function setIndex(array: usize, i: u32, value: u32): void {
  store<u32>(array + ((i as usize) << 2), value);
}

export function get(array: usize, i: u32): f64 {
  return load<f64>(array + ((i as usize) << 3));
}

export function set(array: usize, i: u32, value: f64): void {
  store<f64>(array + ((i as usize) << 3), value);
}

export function getPair(array: usize, i: u32): v128 {
  return v128.load(array + ((i as usize) << 3));
}

export function setPair(array: usize, i: u32, value: v128): void {
  v128.store(array + ((i as usize) << 3), value);
}

/** The second if it is greater, else the first. It is one instruction, where `max` must look for NaN. */
export function greater(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmax(f64x2.splat(a), f64x2.splat(b)), 0);
}

/** `isFirst ? first : second` with no branch, which an engine would make of a choice between floats. */
export function pick(first: f64, second: f64, isFirst: bool): f64 {
  return reinterpret<f64>(select<u64>(reinterpret<u64>(first), reinterpret<u64>(second), isFirst));
}

export function total(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** Records are merged by their greatest, since a thread may run a kernel on several chunks. */
export function raise(record: usize, field: u32, value: f64): void {
  set(record, field, max(get(record, field), value));
}

/** An entry of a sparse matrix that only steers the search is 8 bytes: a column's offset in a vector, and an f32. */
export function putEntry(entry: usize, offset: u32, value: f64): void {
  store<u32>(entry, offset);
  store<f32>(entry, value as f32, 4);
}

export function entryValue(entry: usize): f64 {
  return load<f32>(entry, 4) as f64;
}

/** `sum`, plus the product of the entries from `entry` up to `end` with the vector. */
export function addEntries(sum: f64, vector: usize, entry: usize, end: usize): f64 {
  for (; entry < end; entry += 8) sum += entryValue(entry) * load<f64>(vector + load<u32>(entry));
  return sum;
}

/** Below this chance of leaving, solving a loop out would divide by rounding error. */
const LEAST_EXIT: f64 = 1e-14;

export function inverseOf(exit: f64): f64 {
  return exit > LEAST_EXIT ? 1 / exit : 1;
}
