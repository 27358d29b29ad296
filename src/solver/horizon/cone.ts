// With a focus, the step that is d steps from the start matters only in the states that d steps can reach. Where states
// are numbered as a search from the start found them, those are the first few.
import { anyPolicy, graphOf } from '../../model/graph/graph.js';
import type { AnyModel } from '../../model/model.js';
import { above, below } from '../../rounding.js';
import { Part } from '../core/part.js';
import type { Stages } from '../core/stages.js';
import type { Goal, Solution, Work } from '../plan.js';
import { narrow, unbounded } from '../solution.js';

/** How many of the first states hold all that this many steps from the focus can reach. */
export type Cone = (steps: number) => number;

/** The horizon is cut into this many stretches, each with an upload of its own. */
const STRETCHES = 8;
/** The share of the work above which that is not worth it. */
const MOST_SHARE = 0.75;
/** Nor is it for less work than this, in transitions. */
const LEAST_WORK = 2 ** 20;

const transitionsIn = ({ stateOffsets, rowOffsets }: AnyModel, states: number) =>
  rowOffsets[stateOffsets[states]];

/** The steps from the start at which each stretch ends, the last stretch first; then 0. */
function cutsOf(horizon: number): number[] {
  return [
    ...new Set(Array.from({ length: STRETCHES + 1 }, (_, n) => Math.ceil(horizon * (1 - n / STRETCHES)))),
  ];
}

/** The cone of the states with a finite slack, if it saves enough. */
export function coneOf(
  model: AnyModel,
  { horizon, keepPolicies }: Stages,
  slack?: Float64Array,
): Cone | undefined {
  const { targets } = model;
  if (!slack || keepPolicies || model.weights || horizon * targets.length < LEAST_WORK) return undefined;
  const sizes = [Math.max(1, slack.findLastIndex((allowed) => allowed < Infinity) + 1)];
  for (
    let t = 0, size = sizes[0];
    sizes.length <= horizon && t < transitionsIn(model, size);
    sizes.push(size)
  ) {
    for (const end = transitionsIn(model, size); t < end; t++) if (targets[t] >= size) size = targets[t] + 1;
  }
  const cone: Cone = (steps) => sizes[Math.min(steps, sizes.length - 1)];
  const cuts = cutsOf(horizon);
  const work = cuts
    .slice(1)
    .reduce((sum, cut, n) => sum + (cuts[n] - cut) * transitionsIn(model, cone(cuts[n] - 1)), 0);
  return work <= MOST_SHARE * horizon * targets.length ? cone : undefined;
}

/** The first `count` states, of which those from `active` on have no rows. It shares the model's arrays. */
function leading(model: AnyModel, active: number, count: number): AnyModel {
  const rows = model.stateOffsets[active];
  const transitions = model.rowOffsets[rows];
  return {
    ...model,
    stateCount: count,
    stateOffsets: model.stateOffsets.slice(0, count + 1).fill(rows, active),
    rowOffsets: model.rowOffsets.subarray(0, rows + 1),
    targets: model.targets.subarray(0, transitions),
    probabilities: model.probabilities.subarray(0, transitions),
    transitionDiscounts: model.transitionDiscounts?.subarray(0, transitions),
    rewards: model.rewards.subarray(0, rows),
    rewardErrors: model.rewardErrors?.subarray(0, rows),
    rowScales: model.rowScales.subarray(0, rows),
    rowMasses: model.rowMasses?.subarray(0, rows),
  };
}

/** Each stretch starts from the midpoints of the one before, and no step can magnify their error. */
export async function solveInCone(
  work: Work,
  model: AnyModel,
  goal: Goal,
  stages: Stages,
  cone: Cone,
): Promise<Solution> {
  const { run, engine } = work;
  const cuts = cutsOf(stages.horizon);
  const solution = { ...unbounded('converged', anyPolicy(graphOf(model))), solvedBy: undefined };
  let { terminalValues } = stages;
  for (let n = 0, error = 0; ; n++) {
    const part = leading(model, cone(cuts[n] - 1), cone(cuts[n]));
    const core = engine.core(
      new Part(run, { share: Math.max(1, part.targets.length) / model.targets.length }),
    );
    const stretch = {
      horizon: cuts[n] - cuts[n + 1],
      terminalValues: terminalValues?.subarray(0, part.stateCount),
      keepPolicies: false,
    };
    const { status, values, lower, upper, policy } = await core
      .stages(part, goal, stretch)
      .finally(() => core.release(part));
    const isLast = cuts[n + 1] === 0;
    if (status !== 'converged' || (!isLast && run.stopped(0))) return { ...solution, status: run.ending };
    let widest = 0;
    for (let state = 0; state < cone(cuts[n + 1]); state++) {
      widest = Math.max(widest, upper[state] - values[state], values[state] - lower[state]);
      if (!isLast) continue;
      solution.lower[state] = below(lower[state] - error);
      solution.upper[state] = above(upper[state] + error);
      solution.policy[state] = policy[state];
    }
    if (isLast) return narrow(solution, -Infinity, Infinity);
    error = above(error + above(widest));
    terminalValues = values;
  }
}
