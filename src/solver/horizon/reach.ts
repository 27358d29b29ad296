import { stepsToForce } from '../../model/graph/attractors.js';
import { maskOf, type Mask } from '../../model/graph/graph.js';
import type { Steps } from '../../model/graph/steps.js';
import type { AnyModel } from '../../model/model.js';
import { above } from '../../rounding.js';
import { OUTSIDE, RowReader } from '../components/row-reader.js';
import type { Stages } from '../core/stages.js';
import { fadeInto } from '../criteria/ends.js';
import { pursue } from '../criteria/targets.js';
import type { Solution, Solver } from '../plan.js';
import { narrow } from '../solution.js';
import { planHorizon } from './index.js';

/** The probability of reaching the target within the horizon: a reward of 1 for arriving, where the process ends. */
export function* planReachWithin(model: AnyModel, stages: Stages, target: Mask, avoid?: Mask): Steps<Solver> {
  const { minimize, stateOffsets } = model;
  const { graph, rows } = pursue(model, target, avoid);
  yield;
  const possible = stepsToForce(graph, rows, target, { everyRow: minimize, everyEdge: false });
  yield;
  const certain = stepsToForce(graph, rows, target, { everyRow: minimize, everyEdge: true });
  yield;
  const arrived = new Float64Array(target);
  const rewards = new Float64Array(rows.length);
  const rewardErrors = new Float64Array(rows.length);
  const reader = new RowReader(
    graph,
    { rewards: new Float64Array(rows.length) },
    { lower: arrived, upper: arrived },
  );
  for (let row = 0; row < rows.length; row++) {
    if (!graph.allowed[row]) rewards[row] = model.rewards[row];
    if (!rows[row] || !reader.read(row, OUTSIDE) || reader.high === 0) continue;
    rewards[row] = reader.high;
    rewardErrors[row] = above(reader.high - reader.low);
  }
  const ends = maskOf(target.length, (state) => target[state] || avoid?.[state]);
  const earning = { ...fadeInto(model, ends), rewards, rewardErrors };

  /** An action that is exactly the best can take the place of any, since no value gets worse by that. */
  function insist(policy: Int32Array, left: number): void {
    const { steps, witnesses } = minimize ? possible : certain;
    steps.forEach((needed, state) => {
      if (witnesses[state] >= 0 && needed > left === minimize)
        policy[state] = witnesses[state] - stateOffsets[state];
    });
  }

  return planHorizon(earning, stages, (solution: Solution) => {
    const { lower, upper, policy, stagePolicies } = solution;
    const { horizon } = stages;
    for (let state = 0; state < lower.length; state++) {
      if (possible.steps[state] > horizon) lower[state] = upper[state] = 0;
      if (certain.steps[state] <= horizon) lower[state] = upper[state] = 1;
    }
    insist(policy, horizon);
    stagePolicies?.forEach((own, stage) => insist(own, horizon - stage));
    // ρ and M would be those of a model that the user never saw.
    const { rho: _rho, rhoStar: _rhoStar, rewardBound: _rewardBound, ...rest } = solution;
    return narrow(rest, 0, 1);
  });
}
