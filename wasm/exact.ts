// The proving passes. docs/theory.md derives every error term.
import { baseOf, recordOf } from './chunks';
import { get, greater, index, job, raise, set, setIndex, total } from './job';
import { endOf, gatherPair, HEADER, lengthOf, PAIR } from './records';

const UNIT: f64 = 1.1102230246251565e-16;
const SUM_RUN: u32 = 32;
const RUN_BYTES: u32 = (SUM_RUN / 2) * PAIR;

// What `sumRow` leaves. Globals belong to one thread.
let rowSum: f64 = 0;
let rowMagnitude: f64 = 0;
let rowMass: f64 = 0;

/** Σp̃·v, Σp̃·|v| and Σp̃ over at most SUM_RUN transitions. */
function sumRun(vector: usize, pair: usize, end: usize): void {
  let sum = f64x2.splat(0);
  let magnitude = f64x2.splat(0);
  let mass = f64x2.splat(0);
  do {
    const p = v128.load(pair);
    const term = f64x2.mul(p, gatherPair(vector, pair));
    sum = f64x2.add(sum, term);
    magnitude = f64x2.add(magnitude, f64x2.abs(term));
    mass = f64x2.add(mass, p);
    pair += PAIR;
  } while (pair < end);
  rowSum = total(sum);
  rowMagnitude = total(magnitude);
  rowMass = total(mass);
}

/** The same over a long row, with Kahan's compensation from run to run. */
function sumLongRow(vector: usize, pair: usize, end: usize): void {
  let sums = f64x2.splat(0);
  let lost = f64x2.splat(0);
  let magnitude: f64 = 0;
  while (pair < end) {
    const stop = pair + min<usize>(end - pair, RUN_BYTES);
    sumRun(vector, pair, stop);
    const run = f64x2.sub(f64x2(rowSum, rowMass), lost);
    const next = f64x2.add(sums, run);
    lost = f64x2.sub(f64x2.sub(next, sums), run);
    sums = next;
    magnitude += rowMagnitude;
    pair = stop;
  }
  rowSum = f64x2.extract_lane(sums, 0);
  rowMass = f64x2.extract_lane(sums, 1);
  rowMagnitude = magnitude;
}

function sumRow(record: usize, vector: usize): void {
  if (endOf(record) - record <= HEADER + RUN_BYTES) sumRun(vector, record + HEADER, endOf(record));
  else sumLongRow(vector, record + HEADER, endOf(record));
}

// What `encloseRow` leaves: the advantage, its error bound, and the relative error that gave it.
let advantage: f64 = 0;
let error: f64 = 0;
let rowError: f64 = 0;

/** Needs the sums of the row, which has that many terms. */
function encloseRow(row: u32, length: u32, reward: f64, own: f64): void {
  const j = job();
  // The input's error, the sum's, and 6u: the row's factor, p·w, adding r, taking w(i), A ± e, and the second order.
  rowError = j.x + (min(length, SUM_RUN + 3) + 6) * UNIT;
  advantage = reward + rowSum - own;
  error = rowError * (abs(reward) + rowMagnitude + abs(own)) + j.y;
  if (j.hasRewardErrors) error += get(j.rewardErrors, row);
}

export const HAS_GAUGE: u32 = 1;
export const SEEKS_GAUGE: u32 = 2;
/** The values are 0, the gauge is 1, and the field w is every row's Σp̃: no transition is read. */
export const FROM_SUMS: u32 = 4;

/**
 * a: values, b: gauge, x: relative error, y: underflow allowance, z: typical reward, w: gauge slack.
 * The record is that of `Certificate`, with quotients still to be rounded outward, and then the range of Σp·ξ.
 */
export function certify(first: u32, last: u32, record: usize): void {
  const j = job();
  const hasGauge = (j.flags & HAS_GAUGE) !== 0;
  const seeksGauge = (j.flags & SEEKS_GAUGE) !== 0;
  const fromSums = (j.flags & FROM_SUMS) !== 0;
  let upper = -Infinity;
  let cap = Infinity;
  let lower = Infinity;
  let residualMax = -Infinity;
  let residualMin = Infinity;
  let noise: f64 = 0;
  let valueMax: f64 = 0;
  let gaugeMax: f64 = 0;
  let leastValue = Infinity;
  let mostOnward: f64 = 0;
  let leastOnward: f64 = 1;
  for (let state = first; state < last; state++) {
    const own = get(j.a, state);
    const xi = hasGauge ? get(j.b, state) : 1;
    const firstRow = index(j.stateOffsets, state);
    const endRow = index(j.stateOffsets, state + 1);
    let bestRatio = -Infinity;
    let bestAdvantage = -Infinity;
    let residual = -Infinity;
    let choice: u32 = u32.MAX_VALUE;
    let bestError: f64 = 0;
    if (firstRow === endRow) {
      bestRatio = -own / xi;
      if (bestRatio > upper) upper = bestRatio;
      residual = seeksGauge ? 1 - xi : -own;
      set(j.packedRewards, state, residual);
    }
    for (let row = firstRow; row < endRow; row++) {
      const reward = get(j.rewards, row);
      if (reward === -Infinity) {
        set(j.searchRewards, row, reward);
        continue;
      }
      let onward = j.w;
      if (fromSums) {
        rowSum = rowMagnitude = 0;
        encloseRow(row, 0, reward, own);
      } else {
        const transitions = recordOf(row);
        sumRow(transitions, j.a + baseOf(row));
        encloseRow(row, lengthOf(transitions), reward, own);
        if (hasGauge) sumRow(transitions, j.b + baseOf(row));
        onward = hasGauge ? rowSum : rowMass;
      }
      mostOnward = greater(mostOnward, onward);
      leastOnward = -greater(-leastOnward, -onward);
      const drift = xi - onward;
      const driftError = rowError * greater(xi, onward);
      const least = drift - driftError;
      const most = drift + driftError;
      const high = advantage + error;
      const low = advantage - error;
      if (least > 0) {
        const highRatio = high / (high >= 0 ? least : most);
        const lowRatio = low / (low >= 0 ? most : least);
        if (highRatio > upper) upper = highRatio;
        if (lowRatio > bestRatio) {
          bestRatio = lowRatio;
          choice = row - firstRow;
        }
      } else {
        const limit = high > 0 ? -1 : least < 0 ? min(high / least, f64.MAX_VALUE) : f64.MAX_VALUE;
        if (limit < cap) cap = limit;
      }
      if (advantage > bestAdvantage) {
        bestAdvantage = advantage;
        bestError = error;
        if (bestRatio === -Infinity) choice = row - firstRow;
      }
      const searchReward = seeksGauge ? min(1, 2 + advantage / j.w) - drift : advantage;
      set(j.searchRewards, row, searchReward);
      residual = greater(residual, searchReward);
    }
    setIndex(j.policy, state, choice);
    if (bestRatio < lower) lower = bestRatio;
    if (residual > residualMax) residualMax = residual;
    if (residual < residualMin) residualMin = residual;
    if (bestError > noise) noise = bestError;
    if (abs(own) > valueMax) valueMax = abs(own);
    if (xi > gaugeMax) gaugeMax = xi;
    const size = (abs(own) > j.z ? abs(own) : j.z) / xi;
    if (size < leastValue) leastValue = size;
  }
  raise(record, 0, upper);
  raise(record, 1, residualMax);
  raise(record, 2, noise);
  raise(record, 3, valueMax);
  raise(record, 4, gaugeMax);
  raise(record, 5, -cap);
  raise(record, 6, -lower);
  raise(record, 7, -residualMin);
  raise(record, 8, -leastValue);
  raise(record, 9, mostOnward);
  raise(record, 10, -leastOnward);
}

/** a: values, to: the next values, x and y: as for `certify`, z: slack. The record is that of `Advance`. */
export function advance(first: u32, last: u32, record: usize): void {
  const j = job();
  let riseMax = -Infinity;
  let riseMin = Infinity;
  let above: f64 = 0;
  let below: f64 = 0;
  for (let state = first; state < last; state++) {
    const own = get(j.a, state);
    const firstRow = index(j.stateOffsets, state);
    const endRow = index(j.stateOffsets, state + 1);
    const kept = index(j.policy, state);
    let best = firstRow === endRow ? -own : -Infinity;
    let highest = best;
    let bestError: f64 = 0;
    let keptAdvantage: f64 = -1;
    let keptError: f64 = 0;
    let choice: u32 = u32.MAX_VALUE;
    for (let row = firstRow; row < endRow; row++) {
      const reward = get(j.rewards, row);
      if (reward === -Infinity) continue;
      const transitions = recordOf(row);
      sumRow(transitions, j.a + baseOf(row));
      encloseRow(row, lengthOf(transitions), reward, own);
      if (advantage + error > highest) highest = advantage + error;
      if (advantage > best) {
        best = advantage;
        bestError = error;
        choice = row - firstRow;
      }
      if (row - firstRow === kept) {
        keptAdvantage = advantage;
        keptError = error;
      }
    }
    if (j.z > 0 && keptAdvantage >= 0 && keptAdvantage >= best - j.z) {
      best = keptAdvantage;
      bestError = keptError;
      choice = kept;
    }
    const next = own + best;
    const rounding = UNIT * abs(next);
    set(j.to, state, next);
    setIndex(j.policy, state, choice);
    if (highest - best + rounding > above) above = highest - best + rounding;
    if (bestError + rounding > below) below = bestError + rounding;
    if (next - own > riseMax) riseMax = next - own;
    if (next - own < riseMin) riseMin = next - own;
  }
  raise(record, 0, riseMax);
  raise(record, 1, -riseMin);
  raise(record, 2, above);
  raise(record, 3, below);
}
