// The proving passes. docs/theory.md derives every error term.
import { gatherPair, get, getPair, greater, index, job, set, setIndex, total } from './job';

const UNIT: f64 = 1.1102230246251565e-16;
const SUM_RUN: u32 = 32;

// What `sumRow` leaves. Globals belong to one thread.
let rowSum: f64 = 0;
let rowMagnitude: f64 = 0;
let rowMass: f64 = 0;

/** Σp·v, Σp·|v| and Σp over at most SUM_RUN transitions. A solve's first v is 0, and need not be gathered. */
function sumRun(vector: usize, isZero: bool, t: u32, end: u32): void {
  const probabilities = job().probabilities;
  const targets = job().targets;
  let sum = f64x2.splat(0);
  let magnitude = f64x2.splat(0);
  let mass = f64x2.splat(0);
  for (; end - t >= 2; t += 2) {
    const p = getPair(probabilities, t);
    const term = isZero ? f64x2.splat(0) : f64x2.mul(p, gatherPair(vector, targets, t));
    sum = f64x2.add(sum, term);
    magnitude = f64x2.add(magnitude, f64x2.abs(term));
    mass = f64x2.add(mass, p);
  }
  const p = t < end ? get(probabilities, t) : 0;
  const term = t < end ? p * get(vector, index(targets, t)) : 0;
  rowSum = total(sum) + term;
  rowMagnitude = total(magnitude) + abs(term);
  rowMass = total(mass) + p;
}

/** The same over a long row, with Kahan's compensation from run to run. */
function sumLongRow(vector: usize, isZero: bool, t: u32, end: u32): void {
  let sums = f64x2.splat(0);
  let lost = f64x2.splat(0);
  let magnitude: f64 = 0;
  while (t < end) {
    const stop = t + min(end - t, SUM_RUN);
    sumRun(vector, isZero, t, stop);
    const run = f64x2.sub(f64x2(rowSum, rowMass), lost);
    const next = f64x2.add(sums, run);
    lost = f64x2.sub(f64x2.sub(next, sums), run);
    sums = next;
    magnitude += rowMagnitude;
    t = stop;
  }
  rowSum = f64x2.extract_lane(sums, 0);
  rowMass = f64x2.extract_lane(sums, 1);
  rowMagnitude = magnitude;
}

function sumRow(vector: usize, isZero: bool, t: u32, end: u32): void {
  if (end - t <= SUM_RUN) sumRun(vector, isZero, t, end);
  else sumLongRow(vector, isZero, t, end);
}

// What `encloseRow` leaves: the advantage, its error bound, and the relative error that gave it.
let advantage: f64 = 0;
let error: f64 = 0;
let rowError: f64 = 0;

function encloseRow(row: u32, reward: f64, own: f64): void {
  const j = job();
  const from = index(j.rowOffsets, row);
  const end = index(j.rowOffsets, row + 1);
  const factor = get(j.rowFactors, row);
  sumRow(j.a, (j.flags & ALL_ZERO) !== 0, from, end);
  // The input's error, the sum's, and 6u: p·w, the factor, adding r, taking w(i), A ± e, and the second order.
  rowError = j.x + (min(end - from, SUM_RUN + 3) + 6) * UNIT;
  advantage = reward + factor * rowSum - own;
  error = rowError * (abs(reward) + factor * rowMagnitude + abs(own)) + j.y;
  if (j.hasRewardErrors) error += get(j.rewardErrors, row);
}

export const HAS_GAUGE: u32 = 1;
export const SEEKS_GAUGE: u32 = 2;
export const ALL_ZERO: u32 = 4;

/**
 * a: values, b: gauge, x: relative error, y: underflow allowance, z: typical reward, w: gauge slack.
 * The record is that of `Certificate`, with quotients still to be rounded outward, and then the range of Σp·ξ.
 */
export function certify(first: u32, last: u32, record: usize): void {
  const j = job();
  const hasGauge = (j.flags & HAS_GAUGE) !== 0;
  const seeksGauge = (j.flags & SEEKS_GAUGE) !== 0;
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
      encloseRow(row, reward, own);
      if (hasGauge) sumRow(j.b, false, index(j.rowOffsets, row), index(j.rowOffsets, row + 1));
      const onward = get(j.rowFactors, row) * (hasGauge ? rowSum : rowMass);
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
  set(record, 0, upper);
  set(record, 1, residualMax);
  set(record, 2, noise);
  set(record, 3, valueMax);
  set(record, 4, gaugeMax);
  set(record, 5, -cap);
  set(record, 6, -lower);
  set(record, 7, -residualMin);
  set(record, 8, -leastValue);
  set(record, 9, mostOnward);
  set(record, 10, -leastOnward);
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
      encloseRow(row, reward, own);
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
  set(record, 0, riseMax);
  set(record, 1, -riseMin);
  set(record, 2, above);
  set(record, 3, below);
}
