// One row's sums, its advantage and their errors, for the proving passes. docs/theory.md derives every term.
import { get, job } from './job';
import { endOf, gatherPair, HEADER, PAIR } from './records';

export const UNIT: f64 = 1.1102230246251565e-16;
const SUM_RUN: u32 = 32;
const RUN_BYTES: u32 = (SUM_RUN / 2) * PAIR;

/** The two lanes of each, added: the first's sum, and the second's. */
function totals(first: v128, second: v128): v128 {
  return f64x2.add(v128.shuffle<f64>(first, second, 0, 2), v128.shuffle<f64>(first, second, 1, 3));
}

/** Σp̃·v and Σp̃·|v| over at most SUM_RUN transitions. */
function sumRun(vector: usize, pair: usize, end: usize): v128 {
  let sum = f64x2.mul(v128.load(pair), gatherPair(vector, pair));
  let magnitude = f64x2.abs(sum);
  for (pair += PAIR; pair < end; pair += PAIR) {
    const term = f64x2.mul(v128.load(pair), gatherPair(vector, pair));
    sum = f64x2.add(sum, term);
    magnitude = f64x2.add(magnitude, f64x2.abs(term));
  }
  return totals(sum, magnitude);
}

/** Σp̃ of such a run, in both lanes. */
function massRun(pair: usize, end: usize): v128 {
  let mass = v128.load(pair);
  for (pair += PAIR; pair < end; pair += PAIR) mass = f64x2.add(mass, v128.load(pair));
  return totals(mass, mass);
}

/** Either over a long row, with Kahan's compensation from run to run. */
function sumLongRow(isMass: bool, vector: usize, pair: usize, end: usize): v128 {
  let sums = f64x2.splat(0);
  let lost = f64x2.splat(0);
  while (pair < end) {
    const stop = pair + min<usize>(end - pair, RUN_BYTES);
    const run = f64x2.sub(isMass ? massRun(pair, stop) : sumRun(vector, pair, stop), lost);
    const next = f64x2.add(sums, run);
    lost = f64x2.sub(f64x2.sub(next, sums), run);
    sums = next;
    pair = stop;
  }
  return sums;
}

function isShort(record: usize): bool {
  return endOf(record) - record <= HEADER + RUN_BYTES;
}

export function sumRow(record: usize, vector: usize): v128 {
  const pair = record + HEADER;
  return isShort(record)
    ? sumRun(vector, pair, endOf(record))
    : sumLongRow(false, vector, pair, endOf(record));
}

export function massOf(record: usize): f64 {
  const pair = record + HEADER;
  return f64x2.extract_lane(
    isShort(record) ? massRun(pair, endOf(record)) : sumLongRow(true, 0, pair, endOf(record)),
    0,
  );
}

/** The input's error, the sum's, and 6u: the row's factor, p·w, adding r, taking w(i), A ± e, and the second order. */
export function relativeError(inputError: f64, length: u32): f64 {
  return inputError + ((min(length, SUM_RUN + 3) + 6) as i32 as f64) * UNIT;
}

export function advantageOf(sums: v128, reward: f64, own: f64): f64 {
  return reward + f64x2.extract_lane(sums, 0) - own;
}

export function errorOf(sums: v128, reward: f64, own: f64, rowError: f64, row: u32): f64 {
  const j = job();
  const error = rowError * (abs(reward) + f64x2.extract_lane(sums, 1) + abs(own)) + j.y;
  return j.hasRewardErrors ? error + get(j.rewardErrors, row) : error;
}
