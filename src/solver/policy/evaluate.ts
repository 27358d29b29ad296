import { checkKeys } from '../../check.js';
import type { AnyModel, Model } from '../../model/model.js';
import { focused } from '../accuracy.js';
import { CRITERION_KEYS, PLACEMENT_KEYS, RUN_KEYS, toleranceOf } from '../check-options.js';
import { Run } from '../core/run.js';
import { Pacer } from '../countable/pacer.js';
import { statesOf } from '../criteria/index.js';
import { withLookup, type ResultData } from '../lookup.js';
import type { SolveOptions } from '../options.js';
import type { Result } from '../result.js';
import { checkModel, solve } from '../solve.js';
import { centre, judge, typicalReward } from '../tolerance.js';
import { stagesOf, type Policies } from './choices.js';
import { restrict } from './restrict.js';
import { rowValues, stopsOf, stopValue } from './step.js';

export type { Policy } from './choices.js';

export const SOLVE_KEYS = [...CRITERION_KEYS, ...PLACEMENT_KEYS, ...RUN_KEYS];

/** Solves the last stage, and carries its bounds back through the others. */
async function evaluateStages(
  model: AnyModel,
  stages: Int32Array[],
  options: SolveOptions<unknown>,
): Promise<ResultData> {
  const run = new Run(options);
  const last = await solve(restrict(model, stages.at(-1)!), { ...options, horizon: 1, focus: undefined });
  const { rho: _rho, rhoStar: _rhoStar, rewardBound: _rewardBound, ...result } = last;
  const stops = stopsOf(model, options);
  const pacer = new Pacer();
  let { lower, upper } = last;
  for (run.sweeps = 1; run.sweeps < stages.length; run.sweeps++) {
    if (run.stopped(0)) {
      [lower, upper] = [lower.fill(-Infinity), upper.fill(Infinity)];
      break;
    }
    const choices = stages.at(-1 - run.sweeps)!;
    const chain = restrict(model, choices);
    const step = (next: Float64Array, side: -1 | 1) => {
      const rows = rowValues(chain, options, stops, next, side);
      const ended = (state: number) => (stops ? stopValue(options, stops, state) : 0);
      return next.map((_, state) => (choices[state] < 0 ? ended(state) : rows[chain.stateOffsets[state]]));
    };
    [lower, upper] = [step(lower, -1), step(upper, 1)];
    if (pacer.isDue) await pacer.pause();
  }
  const focus = options.focus === undefined ? undefined : statesOf(model, 'focus', options.focus);
  const typical = options.reach === undefined ? typicalReward(model) : 1;
  const tolerance = focused(model, toleranceOf(options, typical), focus);
  return {
    ...result,
    status: judge({ status: run.stopped(0) ?? 'converged', lower, upper }, tolerance, model.weights),
    values: lower.map((low, state) => centre(low, upper[state], 0)),
    lower,
    upper,
    sweeps: run.sweeps,
    elapsedMs: run.elapsedMs,
  };
}

/** Bounds the value of one policy, under any criterion of `solve`. The result's ρ and ρ* are the policy's own. */
export async function evaluatePolicy<State, Action>(
  model: Model<State, Action>,
  policy: Policies<State, Action>,
  options: SolveOptions | SolveOptions<State> = {},
): Promise<Result<State, Action>> {
  checkModel(model);
  checkKeys(options, SOLVE_KEYS, 'evaluatePolicy');
  const stages = stagesOf(model, policy, options.horizon);
  const result: ResultData =
    stages.length > 1
      ? await evaluateStages(model, stages, options)
      : await solve(restrict(model, stages[0]), options);
  const stagePolicies =
    stages.length > 1 ? stages : result.stagePolicies?.map((stage) => (stage.set(stages[0]), stage));
  return withLookup({ ...result, policy: stages[0], ...(options.stagePolicies && { stagePolicies }) }, model);
}
