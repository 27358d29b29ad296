// How much of ξ can escape from the explored part: the least h with h = max over rows of (source + Σp·h), where a
// row's source is its Σp·ξ over the frontier and its tail. By Lemma 1 every policy is worth at most B·ξ in magnitude
// out there, so no policy's value differs by more than B·h from its value in the part alone.
import type { AnyModel } from '../../model/model.js';
import { INPUT_ERROR } from '../../model/row-rules.js';
import { above, UNDERFLOW, UNIT } from '../../rounding.js';
import type { Run } from '../core/run.js';
import type { Core } from '../plan.js';
import { onward } from '../policy/onward.js';
import { solveOnce, weightedLimit } from './inside.js';
import { Pacer } from './pacer.js';
import type { Part } from './region.js';
import { weightsOfPower } from './weights.js';

/** `upper` is proved. `lower` only tells when further work cannot lower it much. */
export interface Escape {
  lower: Float64Array;
  upper: Float64Array;
}

/** h is known well enough once its bounds are within this factor. */
export const RESOLUTION = 1.125;

/** `descend` passes this many transitions, some tens of milliseconds, before loading a backend is worth it. */
const HEAD_START = 2 ** 21;

/** The model whose value is h. */
function escapeModel({ model, tails }: Part, frontier: Float64Array): AnyModel {
  const { means, errors } = onward(model, frontier);
  const rewards = model.rewards.map((reward, row) => {
    if (!Number.isFinite(reward)) return -Infinity;
    // The rounding of this sum is within the model's relative error, as for any reward.
    return means[row] + errors[row] + (tails ? model.discount * tails[row] : 0);
  });
  return { ...model, rewards, rewardErrors: undefined, minimize: false };
}

/**
 * One Gauss-Seidel sweep over both bounds. No term is negative, so they keep their relative precision however
 * small they get, which no backend's fixed scale could. Returns whether `upper` fell.
 */
function descend(model: AnyModel, { lower, upper }: Escape, visited: number, backward: boolean): boolean {
  const { stateOffsets, rowOffsets, targets, probabilities, transitionDiscounts, rowScales, rewards } = model;
  // The discount as read; three products, the sum with the source, and two roundings of the padding itself.
  const rowError = model.relativeError + INPUT_ERROR + 8 * UNIT;
  let fell = false;
  for (let n = 0; n < visited; n++) {
    const state = backward ? visited - 1 - n : n;
    let least = 0;
    let most = 0;
    for (let row = stateOffsets[state]; row < stateOffsets[state + 1]; row++) {
      let low = 0;
      let high = 0;
      for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) {
        // The bounds go first: they may be large, and a product that underflowed could not be raised again.
        const own = transitionDiscounts ? transitionDiscounts[t] : 1;
        low += probabilities[t] * lower[targets[t]] * own;
        high += probabilities[t] * upper[targets[t]] * own;
      }
      const factor = model.discount * rowScales[row];
      const padding = 1 + (rowError + (rowOffsets[row + 1] - rowOffsets[row]) * UNIT);
      least = Math.max(least, rewards[row] + factor * low);
      most = Math.max(most, (rewards[row] + factor * high) * padding + UNDERFLOW);
    }
    if (least > lower[state]) lower[state] = least;
    if (most < upper[state]) {
      upper[state] = most;
      fell = true;
    }
  }
  return fell;
}

/** The solver's methods are far faster than `descend`, but prove h only to about 15 digits of ξ. */
async function narrowOnBackend(
  part: Part,
  model: AnyModel,
  { lower, upper }: Escape,
  enough: number[],
  core: Core,
): Promise<void> {
  const weights = weightsOfPower(part, 1);
  if (!weights) return;
  const solved = await solveOnce(
    core,
    { ...model, weights },
    weightedLimit(part.asked, enough, weights) / 2,
    lower,
  );
  lower.set(solved.lower.map((x, state) => Math.max(x, lower[state])));
  upper.set(solved.upper.map((x, state) => Math.min(x, upper[state])));
}

/** Bounds h, until at each state asked about it is below its entry of `enough` or is well known. */
export async function boundEscape(
  part: Part,
  frontier: Float64Array,
  enough: number[],
  core: Core,
  run: Run,
): Promise<Escape> {
  const { asked, gauge, visited } = part;
  const model = escapeModel(part, frontier);
  const lower = new Float64Array(gauge.length);
  if (!model.rewards.some((source) => source > 0)) return { lower, upper: lower };
  // Assumption 2 was checked on these rows, so h ≤ ξ.
  const upper = gauge.map((xi, state) =>
    model.stateOffsets[state] < model.stateOffsets[state + 1] ? above(xi) : 0,
  );
  const isKnown = (state: number, n: number): boolean =>
    upper[state] <= Math.max(enough[n], RESOLUTION * lower[state]);
  const pacer = new Pacer();
  const handOverAt = Math.ceil(HEAD_START / (model.targets.length + visited));
  for (let sweep = 0; !asked.every(isKnown) && !run.stopped(); sweep++) {
    if (sweep === handOverAt) await narrowOnBackend(part, model, { lower, upper }, enough, core);
    else {
      run.sweeps++;
      if (!descend(model, { lower, upper }, visited, sweep % 2 === 0)) break;
    }
    if (pacer.isDue) await pacer.pause();
  }
  return { lower, upper };
}
