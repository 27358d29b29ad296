import type { AnyModel } from '../model/model.js';
import { finite } from '../rounding.js';
import type { Solution, Tolerance } from './plan.js';
import type { Status } from './result.js';

/** The lower median of the non-zero μ·|best reward|, or 1 if there is none: the floor R of the relative tolerance. */
export function typicalReward({ stateCount, stateOffsets, rewards, minimize, weights }: AnyModel): number {
  const sign = minimize ? -1 : 1;
  const sizes = new Float64Array(stateCount);
  let count = 0;
  for (let state = 0, row = 0; state < stateCount; state++) {
    let best = -Infinity;
    for (const end = stateOffsets[state + 1]; row < end; row++) {
      if (sign * rewards[row] > best) best = sign * rewards[row];
    }
    if (best !== 0 && best > -Infinity) sizes[count++] = Math.abs(best) * (weights ? weights[state] : 1);
  }
  return count ? select(sizes.subarray(0, count), (count - 1) >>> 1) : 1;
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

/** Whether these bounds of one state of weight μ meet the tolerance. */
export function meets(
  lower: number,
  upper: number,
  mu: number,
  { absolute, relative, typical }: Tolerance,
): boolean {
  if (lower === upper) return true;
  const leastMagnitude = Math.max(lower, -upper, 0);
  const width = mu * (upper - lower);
  return width < Infinity && width <= Math.max(absolute, relative * Math.max(mu * leastMagnitude, typical));
}

/** The status that final bounds deserve: only they decide on `converged`. */
export function judge(
  { status, lower, upper }: Pick<Solution, 'status' | 'lower' | 'upper'>,
  tolerance: Tolerance,
  weights?: Float64Array,
): Status {
  for (let state = 0; state < lower.length; state++) {
    if (!meets(lower[state], upper[state], weights ? weights[state] : 1, tolerance)) {
      return status === 'converged' ? 'precision-limit' : status;
    }
  }
  return 'converged';
}

/** The midpoint of the bounds. Where one is infinite, the estimate, kept between them. */
export function centre(lower: number, upper: number, estimate: number): number {
  const middle = lower / 2 + upper / 2;
  // Adding 0 turns −0 into 0.
  return Math.min(upper, Math.max(lower, finite(Number.isFinite(middle) ? middle : estimate))) + 0;
}
