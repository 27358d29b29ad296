// The proving passes. docs/theory.md derives every error term.
import { baseOf, recordOf } from './chunks';
import { advantageOf, errorOf, massOf, relativeError, sumRow, UNIT } from './enclose';
import { get, greater, index, job, pick, raise, set, setIndex } from './job';
import { lengthOf } from './records';

export const HAS_GAUGE: u32 = 1;
export const SEEKS_GAUGE: u32 = 2;
/** The values are 0, the gauge is 1, and the field w is every row's Σp̃: no transition is read. */
export const FROM_SUMS: u32 = 4;

/** Rows are summed this many at a time, with no decision in between, so that many reads of memory can be under way. */
const BATCH: u32 = 128;
const SUMS_BYTES: u32 = 32;

/** Notes each row's Σp̃·w and Σp̃·|w|, its Σp̃·ξ and its length. */
function sumBatch(row: u32, end: u32, sums: usize): void {
  const j = job();
  for (; row < end; row++, sums += SUMS_BYTES) {
    if (j.flags & FROM_SUMS) {
      v128.store(sums, f64x2.splat(0));
      store<f64>(sums, j.w, 16);
      store<u32>(sums, 0, 24);
    } else if (get(j.rewards, row) !== -Infinity) {
      const record = recordOf(row);
      const base = baseOf(row);
      v128.store(sums, sumRow(record, j.a + base));
      store<f64>(
        sums,
        j.flags & HAS_GAUGE ? f64x2.extract_lane(sumRow(record, j.b + base), 0) : massOf(record),
        16,
      );
      store<u32>(sums, lengthOf(record), 24);
    }
  }
}

/**
 * a: values, b: gauge, x: relative error, y: underflow allowance, z: typical reward, w: gauge slack.
 * The record is that of `Certificate`, with quotients still to be rounded outward, and then the range of Σp·ξ.
 */
export function certify(first: u32, last: u32, record: usize, scratch: usize): void {
  const j = job();
  const hasGauge = (j.flags & HAS_GAUGE) !== 0;
  const seeksGauge = (j.flags & SEEKS_GAUGE) !== 0;
  const lastRow = index(j.stateOffsets, last);
  let summed = index(j.stateOffsets, first);
  let noted = scratch;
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
    for (let row = firstRow; row < endRow; row++, noted += SUMS_BYTES) {
      if (row === summed) {
        summed += min(BATCH, lastRow - row);
        sumBatch(row, summed, (noted = scratch));
      }
      const reward = get(j.rewards, row);
      if (reward === -Infinity) {
        set(j.searchRewards, row, reward);
        continue;
      }
      const sums = v128.load(noted);
      const onward = load<f64>(noted, 16);
      const rowError = relativeError(j.x, load<u32>(noted, 24));
      const advantage = advantageOf(sums, reward, own);
      const error = errorOf(sums, reward, own, rowError, row);
      mostOnward = greater(mostOnward, onward);
      leastOnward = -greater(-leastOnward, -onward);
      const drift = xi - onward;
      const driftError = rowError * greater(xi, onward);
      const least = drift - driftError;
      const most = drift + driftError;
      const high = advantage + error;
      const low = advantage - error;
      if (least > 0) {
        const highRatio = high / pick(least, most, high >= 0);
        const lowRatio = low / pick(most, least, low >= 0);
        upper = greater(upper, highRatio);
        choice = select(row - firstRow, choice, lowRatio > bestRatio);
        bestRatio = greater(bestRatio, lowRatio);
      } else {
        const limit = high > 0 ? -1 : least < 0 ? min(high / least, f64.MAX_VALUE) : f64.MAX_VALUE;
        if (limit < cap) cap = limit;
      }
      if (bestRatio === -Infinity && advantage > bestAdvantage) choice = row - firstRow;
      bestError = pick(error, bestError, advantage > bestAdvantage);
      bestAdvantage = greater(bestAdvantage, advantage);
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
  const stateOffsets = j.stateOffsets;
  const rewards = j.rewards;
  const values = j.a;
  const inputError = j.x;
  const slack = j.z;
  // Each holds two maxima: of v − w and of w − v; of what lies above, and of what lies below.
  let rises = f64x2.splat(-Infinity);
  let errors = f64x2.splat(0);
  let row = index(stateOffsets, first);
  for (let state = first; state < last; state++) {
    const own = get(values, state);
    const firstRow = row;
    const endRow = index(stateOffsets, state + 1);
    const keptRow = slack > 0 ? firstRow + min(index(j.policy, state), endRow - firstRow) : endRow;
    // These hold an advantage and its error.
    let best = f64x2(firstRow === endRow ? -own : -Infinity, 0);
    let kept = f64x2(-1, 0);
    let highest = best;
    let choice = firstRow - 1;
    for (; row < endRow; row++) {
      const reward = get(rewards, row);
      if (reward === -Infinity) continue;
      const transitions = recordOf(row);
      const sums = sumRow(transitions, values + baseOf(row));
      const advantage = advantageOf(sums, reward, own);
      const error = errorOf(sums, reward, own, relativeError(inputError, lengthOf(transitions)), row);
      const isBetter = f64x2.gt(f64x2.splat(advantage), v128.shuffle<f64>(best, best, 0, 0));
      highest = f64x2.pmax(highest, f64x2.splat(advantage + error));
      choice = select(row, choice, i32x4.extract_lane(isBetter, 0));
      best = v128.bitselect(f64x2(advantage, error), best, isBetter);
      if (row === keptRow) kept = f64x2(advantage, error);
    }
    const keptAdvantage = f64x2.extract_lane(kept, 0);
    if (keptAdvantage >= 0 && keptAdvantage >= f64x2.extract_lane(best, 0) - slack) {
      best = kept;
      choice = keptRow;
    }
    const rise = f64x2.extract_lane(best, 0);
    const next = own + rise;
    set(j.to, state, next);
    setIndex(j.policy, state, choice - firstRow);
    const beyond = f64x2.replace_lane(best, 0, f64x2.extract_lane(highest, 0) - rise);
    errors = f64x2.pmax(errors, f64x2.add(beyond, f64x2.splat(UNIT * abs(next))));
    rises = f64x2.pmax(rises, f64x2(next - own, own - next));
  }
  raise(record, 0, f64x2.extract_lane(rises, 0));
  raise(record, 1, f64x2.extract_lane(rises, 1));
  raise(record, 2, f64x2.extract_lane(errors, 0));
  raise(record, 3, f64x2.extract_lane(errors, 1));
}
