import { checkKeys } from '../../check.js';
import { InputError } from '../../errors.js';
import { endlessRows, endStates } from '../../model/graph/ends.js';
import type { Mask } from '../../model/graph/graph.js';
import type { AnyModel, Model, Name } from '../../model/model.js';
import { checkPlacement, checkRunOptions, LIMIT_KEYS, PLACEMENT_KEYS } from '../check-options.js';
import { scaleModel } from '../core/problem.js';
import type { Placement, RunOptions } from '../options.js';
import type { Status } from '../result.js';
import { checkModel, solve } from '../solve.js';
import { fadeInto, fadesClearly } from './ends.js';

/** The options of `findWeights`. The tolerances apply to the expected lifetimes; the default is `tolerance: 0.01`. */
export interface FindWeightsOptions
  extends Placement, Omit<RunOptions, 'start' | 'delta' | 'checkpoint' | 'valueFloor' | 'focus'> {}

/** What `findWeights` found. */
export interface FoundWeights<State = Name, Action = Name> {
  /** Why the search ended. It is `converged` also when graph search has shown that there are no weights. */
  status: Status;
  /**
   * A weight μ per state with ρ < 1, to pass to `createModel`. Absent when there is none, or when none could be
   * proved: after an early stop, or where a lifetime is beyond about 1e14 steps.
   */
  weights?: Float64Array;
  /** The paper's ρ under these weights, rounded up. Present with `weights`. */
  rho?: number;
  /** Proved bounds on the longest expected number of steps, over all states and policies. A discount shortens it. */
  lifetime: { lower: number; upper: number };
  /** The states that a policy can visit for ever, with the actions that it may take. Empty when every policy ends. */
  endless: { state: State; actions: Action[] }[];
}

/** Lifetimes this exact give every row a drift within 1% of a step, so 1 − ρ is within 1% of its best. */
const LIFETIME_TOLERANCE = 0.01;

function listEndless<State, Action>(
  model: Model<State, Action>,
  rows: Mask,
): FoundWeights<State, Action>['endless'] {
  const { stateCount, stateOffsets, states, actions } = model;
  const endless = [];
  for (let state = 0; state < stateCount; state++) {
    const own: Action[] = [];
    for (let row = stateOffsets[state]; row < stateOffsets[state + 1]; row++) {
      if (rows[row]) own.push(actions ? actions[row] : ((row - stateOffsets[state]) as Action));
    }
    if (own.length) endless.push({ state: states ? states[state] : (state as State), actions: own });
  }
  return endless;
}

/** The model whose total reward is the longest lifetime. */
function countingSteps(model: AnyModel, ends: Mask): AnyModel {
  const { stateCount, stateOffsets } = model;
  const rewards = new Float64Array(model.rewards.length);
  for (let state = 0, row = 0; state < stateCount; state++) {
    for (; row < stateOffsets[state + 1]; row++) {
      rewards[row] = Number.isFinite(model.rewards[row]) ? 1 - ends[state] : -Infinity;
    }
  }
  return {
    ...model,
    rewards,
    rewardErrors: undefined,
    durations: undefined,
    weights: undefined,
    minimize: false,
  };
}

/** ρ as `solve` will find it under these weights, or Infinity if it will refuse them. */
function rhoUnder(model: AnyModel, weights: Float64Array): number {
  try {
    return scaleModel({ ...model, weights }).rho;
  } catch (error) {
    if (error instanceof InputError) return Infinity;
    throw error;
  }
}

/** The better of 1/lifetime and 1, which wins under a plain discount. */
function proveWeights(
  steps: AnyModel,
  ends: Mask,
  lifetimes: Float64Array,
): Pick<FoundWeights, 'weights' | 'rho'> {
  const model = fadesClearly(steps) ? steps : fadeInto(steps, ends);
  const candidates = [new Float64Array(lifetimes.length).fill(1), lifetimes.map((xi) => 1 / Math.max(1, xi))];
  const [unit, found] = candidates.map((weights) => ({ weights, rho: rhoUnder(model, weights) }));
  const best = found.rho < unit.rho ? found : unit;
  return best.rho < 1 ? best : {};
}

/**
 * Looks for weights that meet the paper's assumption 2, from the longest expected lifetime of each state. They exist
 * just when every policy ends; a state that only stays and earns nothing counts as an end. `solve` needs no such help.
 */
export async function findWeights<State, Action>(
  model: Model<State, Action>,
  options: FindWeightsOptions = {},
): Promise<FoundWeights<State, Action>> {
  checkModel(model);
  checkKeys(options, [...PLACEMENT_KEYS, ...LIMIT_KEYS, 'method'], 'findWeights');
  checkPlacement(options);
  checkRunOptions(options);
  const endless = listEndless(model, endlessRows(model));
  if (endless.length) return { status: 'converged', lifetime: { lower: Infinity, upper: Infinity }, endless };
  const ends = endStates(model);
  const steps = countingSteps(model, ends);
  const tolerance =
    options.tolerance ?? (options.relativeTolerance === undefined ? LIFETIME_TOLERANCE : undefined);
  const { status, values, lower, upper } = await solve(steps, { ...options, tolerance });
  const longest = (bounds: Float64Array) => bounds.reduce((a, b) => Math.max(a, b), 0);
  const lifetime = { lower: longest(lower), upper: longest(upper) };
  return { status, ...proveWeights(steps, ends, values), lifetime, endless };
}
