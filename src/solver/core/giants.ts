// One proof has one precision, set by the largest value. A pit worth −1e30 would so blur every other state, although
// the bounds at hand already prove that no good policy goes near it.
import type { AnyModel } from '../../model/model.js';
import { above, below } from '../../rounding.js';
import type { Core, Goal, Solution } from '../plan.js';
import { lookAhead } from '../policy/onward.js';
import { centre, meets } from '../tolerance.js';

/** A second solve must promise at least this many times the precision. */
const LEAST_GAIN = 16;

/** The rewards, with every row forbidden whose action value is proved worse than its state's value. */
function eliminateRows(model: AnyModel, { lower, upper }: Solution): Float64Array {
  const { stateOffsets, minimize } = model;
  const hopes = minimize ? lookAhead(model, lower, -1) : lookAhead(model, upper, 1);
  const rewards = model.rewards.slice();
  for (let state = 0, row = 0; state < model.stateCount; state++) {
    for (; row < stateOffsets[state + 1]; row++) {
      if (minimize ? hopes[row] > upper[state] : hopes[row] < lower[state])
        rewards[row] = minimize ? Infinity : -Infinity;
    }
  }
  return rewards;
}

/** Marks the states that the given ones can reach by allowed rows, themselves included. */
function closure(model: AnyModel, rewards: Float64Array, isSeed: (state: number) => boolean): Uint8Array {
  const { stateCount, stateOffsets, rowOffsets, targets, probabilities } = model;
  const inside = new Uint8Array(stateCount);
  const queue = new Uint32Array(stateCount);
  let count = 0;
  const add = (state: number): void => {
    if (!inside[state]) queue[count++] = state;
    inside[state] = 1;
  };
  for (let state = 0; state < stateCount; state++) if (isSeed(state)) add(state);
  for (let next = 0; next < count; next++) {
    for (let row = stateOffsets[queue[next]]; row < stateOffsets[queue[next] + 1]; row++) {
      if (!Number.isFinite(rewards[row])) continue;
      for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) if (probabilities[t] > 0) add(targets[t]);
    }
  }
  return inside;
}

/** The model in which every state outside ends at once, for nothing. It shares the transitions. */
function endOutside(model: AnyModel, rewards: Float64Array, inside: Uint8Array): AnyModel {
  const rowScales = model.rowScales.slice();
  const rowMasses = model.rowMasses?.slice() ?? new Float64Array(rewards.length).fill(1);
  const rewardErrors = model.rewardErrors?.slice();
  for (let state = 0, row = 0; state < model.stateCount; state++) {
    for (; row < model.stateOffsets[state + 1]; row++) {
      if (inside[state] || !Number.isFinite(rewards[row])) continue;
      rewards[row] = rowScales[row] = rowMasses[row] = 0;
      if (rewardErrors) rewardErrors[row] = 0;
    }
  }
  return { ...model, rewards, rowScales, rowMasses, rewardErrors };
}

/** Solves again for the states that missed the tolerance, if the far larger values are out of their reach. */
export async function leaveOutGiants(
  core: Core,
  model: AnyModel,
  goal: Goal,
  first: Solution,
): Promise<Solution> {
  const mu = (state: number): number => model.weights?.[state] ?? 1;
  const largest = (size: (state: number) => number): number =>
    first.values.reduce((most, _, state) => Math.max(most, mu(state) * size(state)), 0);
  const magnitude = (state: number): number =>
    Math.max(Math.abs(first.lower[state]), Math.abs(first.upper[state]));
  const misses = (state: number): boolean =>
    !meets(first.lower[state], first.upper[state], mu(state), goal.tolerance);
  const giant = largest(magnitude);
  const gains = (isInside: (state: number) => unknown): boolean =>
    LEAST_GAIN * largest((state) => (isInside(state) ? magnitude(state) : 0)) < giant;
  if (
    giant === Infinity ||
    !first.values.some((_, state) => misses(state)) ||
    !gains(misses) ||
    core.stopped()
  )
    return first;
  const rewards = eliminateRows(model, first);
  const inside = closure(model, rewards, misses);
  if (!gains((state) => inside[state])) return first;

  const rest = endOutside(model, rewards, inside);
  const second = await core.total(rest, { tolerance: goal.tolerance }).finally(() => core.release(rest));
  const widthIn = ({ lower, upper }: Solution): number =>
    largest((state) => (inside[state] ? upper[state] - lower[state] : 0));
  // The new policy may be worse than the old by this weighted amount inside, and so by no more from outside.
  const loss = above(widthIn(second));
  if (!(loss < widthIn(first))) return { ...first, status: core.stopped() ?? first.status };
  const { values, lower, upper, policy } = first;
  inside.forEach((isInside, state) => {
    if (isInside) {
      [lower[state], upper[state], values[state]] = [
        second.lower[state],
        second.upper[state],
        second.values[state],
      ];
      policy[state] = second.policy[state];
    } else if (policy[state] >= 0) {
      if (model.minimize) upper[state] = above(upper[state] + above(loss / mu(state)));
      else lower[state] = below(lower[state] - above(loss / mu(state)));
      values[state] = centre(lower[state], upper[state], values[state]);
    }
  });
  return { ...first, status: second.status };
}
