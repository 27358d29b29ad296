import type { Proof } from '../../backends/backend.js';
import { UNIT } from '../../rounding.js';
import type { Offsets } from '../bounds.js';
import type { Goal, Solution } from '../plan.js';
import type { Status } from '../result.js';
import { centre } from '../tolerance.js';
import type { Problem } from './problem.js';
import type { Run } from './run.js';

/** Iterates stay within this, so that no sum of a row overflows. */
export const VALUE_LIMIT = 1e280;

/** The user's values in the scaled space, within ±limit. Entries that are not finite become 0. */
export function scaleValues({ sign, weights }: Problem, values: Float64Array, limit: number): Float64Array {
  return values.map((value, state) => {
    const scaled = Number.isFinite(value) ? sign * value * (weights ? weights[state] : 1) : 0;
    return Math.max(-limit, Math.min(limit, scaled));
  });
}

/** Gives the backend's iterate, in the user's terms, to the checkpoint. It carries no claim. */
export async function saveIfDue(
  { sign, weights }: Problem,
  proof: Proof,
  run: Run,
  { save }: Goal,
): Promise<void> {
  if (!save || !run.checkpointDue) return;
  await save(
    (await proof.readValues()).map((value, state) => (sign * value) / (weights ? weights[state] : 1)),
  );
  run.checkpointSaved();
}

/**
 * Reading w and ξ back costs 2u each; the product, the sum, this padding and the division by μ cost u each.
 * That is 6u on the offset's term and 5u on w; 8u also covers the second order.
 */
const PADDING = 8 * UNIT;
/** The same operations, where their results are subnormal. */
const LEAST_PADDING = 4 * Number.MIN_VALUE;

function bound(value: number, offset: number, mu: number, side: 1 | -1): number {
  if (!Number.isFinite(offset)) return side * Infinity;
  const padded = value + offset + side * (PADDING * (Math.abs(value) + Math.abs(offset)) + LEAST_PADDING);
  const result = padded / mu + side * LEAST_PADDING;
  // An overflow away from the bound's own side still proves the largest finite number.
  return result === -side * Infinity ? -side * Number.MAX_VALUE : result;
}

/** Reads the iterate and the policy back, once, and turns the offsets into the user's bounds. */
export async function readSolution(
  problem: Problem,
  proof: Proof,
  { low, high }: Offsets,
  status: Status,
  hasGauge = false,
): Promise<Solution> {
  const { sign, weights, rho, rhoStar, rewardBound } = problem;
  // Together, since each wait is a round trip to a GPU.
  const [values, gauge, policy] = await Promise.all([
    proof.readValues(),
    hasGauge ? proof.readGauge() : undefined,
    proof.readPolicy(),
  ]);
  const stateCount = values.length;
  const lower = new Float64Array(stateCount);
  const upper = new Float64Array(stateCount);
  for (let state = 0; state < stateCount; state++) {
    if (policy[state] < 0) {
      values[state] = 0;
      continue;
    }
    const mu = weights ? weights[state] : 1;
    const xi = gauge ? gauge[state] : 1;
    const least = bound(values[state], low * xi, mu, -1);
    const most = bound(values[state], high * xi, mu, 1);
    lower[state] = sign > 0 ? least : -most;
    upper[state] = sign > 0 ? most : -least;
    values[state] = centre(lower[state], upper[state], (sign * values[state]) / mu);
  }
  return { status, values, lower, upper, policy, ...(rho < 1 && { rho, rhoStar, rewardBound }) };
}

/** Narrows the side of the bounds that holds for any policy, by a scaled bound on all values. */
export function confined({ sign, weights }: Problem, solution: Solution, ceiling: number): Solution {
  const { lower, upper, values } = solution;
  const far = sign > 0 ? upper : lower;
  for (let state = 0; state < values.length; state++) {
    if (solution.policy[state] < 0) continue;
    const mu = weights ? weights[state] : 1;
    far[state] = sign * Math.min(sign * far[state], bound(0, ceiling, mu, 1));
    values[state] = centre(lower[state], upper[state], values[state]);
  }
  return solution;
}
