// The weights under which an explored part is solved. They decide only where its precision goes.
//
// For 0 ≤ θ ≤ 1, Jensen's inequality gives β·Σp·ξ^θ ≤ β^(1−θ)·ρ^θ·ξ^θ, so every power μ^θ is a weight too. θ = 1 suits
// values that grow as fast as ξ, θ = 0 leaves the weights to the solver, and the powers between suit values that
// grow exponentially, but more slowly than ξ.
import type { AnyModel } from '../../model/model.js';
import { REWARD_LIMIT } from '../core/problem.js';
import type { Part } from './region.js';

/** A model's weights may reach 1e150. That is for the states without rows, which then add nothing to any row's sum. */
const ENDED_WEIGHT = 1e150;
const WEIGHT_LIMIT = 1e130;

/** Powers are tried in this many steps. A finer choice would gain under a sixteenth of the weights' digits. */
const POWER_STEPS = 16;

/** The magnitude of a state's best reward, or 0 if it has no rows. */
export function bestRewardSize({ stateOffsets, rewards, minimize }: AnyModel, state: number): number {
  const sign = minimize ? -1 : 1;
  let best = -Infinity;
  for (let row = stateOffsets[state]; row < stateOffsets[state + 1]; row++)
    best = Math.max(best, sign * rewards[row]);
  return best > -Infinity ? Math.abs(best) : 0;
}

/** μ^θ, scaled so that its range is centred on 1. Undefined if a model could not take it. */
export function weightsOfPower({ model, gauge }: Part, power: number): Float64Array | undefined {
  const { stateOffsets } = model;
  const hasRows = (state: number): boolean => stateOffsets[state] < stateOffsets[state + 1];
  const powers = gauge.map((xi) => xi ** power);
  const used = powers.filter((_, state) => hasRows(state));
  const least = used.reduce((a, b) => Math.min(a, b), Infinity);
  const most = used.reduce((a, b) => Math.max(a, b), 0);
  const centre = Math.sqrt(least) * Math.sqrt(most);
  const weights = powers.map((xi, state) => (hasRows(state) ? centre / xi : ENDED_WEIGHT));
  const fits = weights.every((mu, state) => mu * bestRewardSize(model, state) <= REWARD_LIMIT);
  return fits && !(most / centre > WEIGHT_LIMIT) ? weights : undefined;
}

/**
 * The powers, by the width that rounding is expected to leave at the states asked about, as a share of the width
 * `allowed` there. That is the largest weighted reward, times the squared lifetime, times ξ^θ.
 */
export function rankPowers({ model, gauge, asked, visited, rho }: Part, allowed: number[]): number[] {
  const logGauge = gauge.subarray(0, visited).map(Math.log);
  const logRewards = logGauge.map((_, state) => Math.log(bestRewardSize(model, state)));
  const logFloor = (power: number): number => {
    let reward = -Number.MAX_VALUE;
    for (let state = 1; state < visited; state++)
      reward = Math.max(reward, logRewards[state] - power * logGauge[state]);
    const share = asked.reduce(
      (most, state, n) => Math.max(most, power * logGauge[state] - Math.log(allowed[n])),
      -Infinity,
    );
    return reward + share - 2 * Math.log(1 - model.discount ** (1 - power) * rho ** power);
  };
  return Array.from({ length: POWER_STEPS + 1 }, (_, step) => step / POWER_STEPS)
    .map((power) => ({ power, floor: logFloor(power) }))
    .sort((a, b) => a.floor - b.floor)
    .map(({ power }) => power);
}
