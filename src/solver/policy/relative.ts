// Action values under the average reward. docs/analysis.md derives them.
import type { AnyModel } from '../../model/model.js';
import { above, below, finite, UNDERFLOW, UNIT } from '../../rounding.js';
import { anchorsOf } from '../occupancy/anchors.js';
import { chainOf } from '../occupancy/chain.js';
import { closedClasses } from '../occupancy/classes.js';
import type { SolveOptions } from '../options.js';
import type { Result } from '../result.js';
import { solve } from '../solve.js';
import { difference, type Bounds } from './intervals.js';
import { lookAhead } from './onward.js';
import { restrict } from './restrict.js';

/** Totals over a whole cycle are far larger than the differences between actions, so they are solved more closely. */
const TOTAL_TOLERANCE = 1e-9;
/** The time only multiplies the small error of the gain. */
const TIME_TOLERANCE = 1e-3;

/** The state that the policy visits most, if it returns there from every state. */
function anchorOf(model: AnyModel, policy: Int32Array): number | undefined {
  const chain = chainOf(model, policy, { absorbs: true });
  const classes = closedClasses(chain);
  if (classes.count !== 1 || chain.exits.some((exit) => exit > 0)) return undefined;
  const [anchor] = anchorsOf(chain, classes);
  return policy[anchor] < 0 ? undefined : anchor;
}

/** The model that pays r − gain·τ. */
function lessGain(model: AnyModel, gain: number): AnyModel {
  const { rewards, rewardErrors, durations, relativeError } = model;
  const charge = (row: number) => gain * (durations?.[row] ?? 1);
  const error = (reward: number, row: number) =>
    (relativeError + 4 * UNIT) * (Math.abs(reward) + Math.abs(charge(row))) +
    (rewardErrors?.[row] ?? 0) +
    UNDERFLOW;
  return {
    ...model,
    rewards: rewards.map((reward, row) => (Number.isFinite(reward) ? finite(reward - charge(row)) : reward)),
    rewardErrors: rewards.map((reward, row) => (Number.isFinite(reward) ? above(error(reward, row)) : 0)),
  };
}

/** The least and the greatest of `combine` at the corners of two intervals, rounded outward. */
function corners(a: number[], b: number[], combine: (x: number, y: number) => number): [number, number] {
  const all = [combine(a[0], b[0]), combine(a[0], b[1]), combine(a[1], b[0]), combine(a[1], b[1])];
  return all.some(Number.isNaN)
    ? [-Infinity, Infinity]
    : [below(Math.min(Number.MAX_VALUE, ...all)), above(Math.max(-Number.MAX_VALUE, ...all))];
}

/**
 * For each row, the total of reward less gain from taking it and then following the result's policy, up to a state
 * to which that policy always returns. Undefined if there is no such state.
 */
export async function relativeActionValues(
  given: AnyModel,
  { policy, values }: Result<unknown, unknown>,
  options: SolveOptions<unknown>,
): Promise<(Bounds & { anchor: number }) | undefined> {
  const model = { ...given, discount: 1, weights: undefined };
  const anchor = anchorOf(model, policy);
  // After an action that may end the process there is no cycle to measure from.
  if (anchor === undefined || model.rowMasses) return undefined;
  const { backend, device, adapter, threads, method, signal, timeLimitMs, maxSweeps } = options;
  async function totals(paid: AnyModel, relativeTolerance: number): Promise<Bounds> {
    // With no row, the anchor ends the process.
    const chain = restrict(paid, policy.with(anchor!, -1));
    const limits = {
      backend,
      device,
      adapter,
      threads,
      method,
      signal,
      timeLimitMs,
      maxSweeps,
      relativeTolerance,
    };
    const { lower, upper } = await solve({ ...chain, durations: undefined }, limits);
    return { lower: lookAhead(paid, lower, -1), upper: lookAhead(paid, upper, 1) };
  }
  const { rewards, durations } = model;
  const excess = await totals(lessGain(model, values[anchor]), TOTAL_TOLERANCE);
  const clock = { ...model, rewards: durations ?? rewards.map(() => 1), rewardErrors: undefined };
  const time = await totals(clock, TIME_TOLERANCE);
  const at = ({ lower, upper }: Bounds, row: number) => [lower[row], upper[row]];
  const cycle = model.stateOffsets[anchor] + policy[anchor];
  // What the true gain has over the one that was charged.
  const missed =
    time.lower[cycle] > 0
      ? corners(at(excess, cycle), at(time, cycle), (x, y) => x / y)
      : [-Infinity, Infinity];
  for (let row = 0; row < rewards.length; row++) {
    if (!Number.isFinite(rewards[row])) continue;
    const [least, most] = corners(missed, at(time, row), (x, y) => x * y);
    excess.lower[row] = most < Infinity ? difference(excess.lower[row], most, -1) : -Infinity;
    excess.upper[row] = least > -Infinity ? difference(excess.upper[row], least, 1) : Infinity;
  }
  return { ...excess, anchor };
}
