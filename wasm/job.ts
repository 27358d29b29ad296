// What all threads of one memory share. Arrays are addressed by whole-model indices: the host shifts each pointer
// back by its shard's first index, and 32-bit address arithmetic wraps around.

@unmanaged
export class Job {
  // Up to `partCount` the host writes these, in the order of ARRAYS in src/backends/cpu/layout.ts.
  stateOffsets: usize;
  rowOffsets: usize;
  targets: usize;
  probabilities: usize;
  rowFactors: usize;
  rewards: usize;
  rewardErrors: usize;
  searchRewards: usize;
  selfLoops: usize;
  marks: usize;
  evaluated: usize;
  policy: usize;
  packedRows: usize;
  packedStarts: usize;
  packedEnds: usize;
  packedRewards: usize;
  packedTargets: usize;
  packedProbabilities: usize;
  factorEnds: usize;
  factorEntries: usize;
  pivots: usize;
  // Part p holds states partStarts[p] to partStarts[p + 1] - 1.
  partStarts: usize;
  hasRewardErrors: u32;
  maySleep: u32;
  partCount: u32;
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

/** The entries of `vector` at targets[t] and targets[t + 1]. */
export function gatherPair(vector: usize, targets: usize, t: u32): v128 {
  const first = v128.load64_zero(vector + ((index(targets, t) as usize) << 3));
  return v128.load64_lane(vector + ((index(targets, t + 1) as usize) << 3), first, 1);
}

/** The second if it is greater, else the first. It is one instruction, where `max` must look for NaN. */
export function greater(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmax(f64x2.splat(a), f64x2.splat(b)), 0);
}

export function total(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** Σ probabilities[t]·vector[targets[t]] for t from `t` to `end` - 1. */
export function rowProduct(probabilities: usize, targets: usize, vector: usize, t: u32, end: u32): f64 {
  let sum: f64 = 0;
  if (end - t >= 4) {
    let even = f64x2.splat(0);
    let odd = f64x2.splat(0);
    do {
      even = f64x2.add(even, f64x2.mul(getPair(probabilities, t), gatherPair(vector, targets, t)));
      odd = f64x2.add(odd, f64x2.mul(getPair(probabilities, t + 2), gatherPair(vector, targets, t + 2)));
      t += 4;
    } while (end - t >= 4);
    sum = total(f64x2.add(even, odd));
  }
  if ((end - t) & 2) {
    sum += total(f64x2.mul(getPair(probabilities, t), gatherPair(vector, targets, t)));
    t += 2;
  }
  if (t < end) sum += get(probabilities, t) * get(vector, index(targets, t));
  return sum;
}
