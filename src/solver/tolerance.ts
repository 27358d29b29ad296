import type { AnyModel } from '../model/model.js';
import { finite } from '../rounding.js';
import type { Solution, Tolerance } from './plan.js';
import type { Status } from './result.js';

/** With a floor of 0, a value below this counts as this: f64 holds few digits of less. */
export const LEAST_FLOOR = 1e-300;

/** Each state's μ·|best reward|, or 0 if it has none. */
export function rewardSizes({
  stateCount,
  stateOffsets,
  rewards,
  minimize,
  weights,
}: AnyModel): Float64Array {
  const sign = minimize ? -1 : 1;
  const sizes = new Float64Array(stateCount);
  for (let state = 0, row = 0; state < stateCount; state++) {
    let best = -Infinity;
    for (const end = stateOffsets[state + 1]; row < end; row++) {
      if (sign * rewards[row] > best) best = sign * rewards[row];
    }
    if (best > -Infinity) sizes[state] = Math.abs(best) * (weights ? weights[state] : 1);
  }
  return sizes;
}

/** It reorders the values. */
export const lowerMedian = (values: Float64Array): number => select(values, (values.length - 1) >>> 1);

/** The lower median of the non-zero reward sizes, or 1 if there is none: the floor R of the relative tolerance. */
export function typicalReward(model: AnyModel): number {
  const sizes = rewardSizes(model);
  let count = 0;
  for (let state = 0; state < sizes.length; state++) if (sizes[state]) sizes[count++] = sizes[state];
  return count ? lowerMedian(sizes.subarray(0, count)) : 1;
}

/** The entry of that rank, by quickselect: sorting would take longer than solving a well-mixing model. */
function select(values: Float64Array, rank: number): number {
  let low = 0;
  let high = values.length - 1;
  while (low < high) {
    const pivot = values[low + Math.floor(Math.random() * (high - low + 1))];
    let left = low;
    let right = high;
    while (left <= right) {
      while (values[left] < pivot) left++;
      while (values[right] > pivot) right--;
      if (left <= right) {
        const moved = values[left];
        values[left++] = values[right];
        values[right--] = moved;
      }
    }
    if (rank <= right) high = right;
    else if (rank >= left) low = left;
    else break;
  }
  return values[rank];
}

/** Whether bounds are within the slack of each other, or within `relative` times any value between them. */
export function isWithin(lower: number, upper: number, slack: number, relative: number): boolean {
  const width = upper - lower;
  if (lower === upper || slack === Infinity) return true;
  return width < Infinity && (width <= slack || width <= relative * (lower > 0 ? lower : -upper));
}

/** The width that a state of weight 1 may have, whatever its value. */
export function slackAt({ absolute, relative, typical, slack }: Tolerance, state: number): number {
  return slack ? slack[state] : Math.max(absolute, relative * typical);
}

export function leastSlackOf(tolerance: Tolerance): number {
  return tolerance.slack?.reduce((a, b) => Math.min(a, b)) ?? slackAt(tolerance, 0);
}

/** The tolerance with the weights worked into each state's slack. */
export function weighted(tolerance: Tolerance, weights?: Float64Array): Tolerance {
  if (!weights || tolerance.slack) return tolerance;
  return { ...tolerance, slack: weights.map((mu, state) => finite(slackAt(tolerance, state) / mu)) };
}

/** Whether these bounds of one state of weight μ meet a tolerance that has no slack of its own for each. */
export function meets(
  lower: number,
  upper: number,
  mu: number,
  { absolute, relative, typical }: Tolerance,
): boolean {
  return isWithin(lower, upper, finite(Math.max(absolute, relative * typical) / mu), relative);
}

/** The most by which a state's width exceeds what it may have, as a factor; 0 if none does. */
export function excessOf({ lower, upper }: Pick<Solution, 'lower' | 'upper'>, tolerance: Tolerance): number {
  const { relative } = tolerance;
  let excess = 0;
  for (let state = 0; state < lower.length; state++) {
    const slack = slackAt(tolerance, state);
    if (isWithin(lower[state], upper[state], slack, relative)) continue;
    const allowed = Math.max(slack, relative * Math.max(lower[state], -upper[state], 0));
    excess = Math.max(excess, (upper[state] - lower[state]) / allowed || Infinity);
  }
  return excess;
}

/** The status that final bounds deserve: only they decide on `converged`. */
export function judge(
  { status, lower, upper }: Pick<Solution, 'status' | 'lower' | 'upper'>,
  tolerance: Tolerance,
  weights?: Float64Array,
): Status {
  if (!excessOf({ lower, upper }, weighted(tolerance, weights))) return 'converged';
  return status === 'converged' ? 'precision-limit' : status;
}

/** The midpoint of the bounds. Where one is infinite, the estimate, kept between them. */
export function centre(lower: number, upper: number, estimate: number): number {
  const middle = lower / 2 + upper / 2;
  // Adding 0 turns −0 into 0.
  return Math.min(upper, Math.max(lower, finite(Number.isFinite(middle) ? middle : estimate))) + 0;
}
