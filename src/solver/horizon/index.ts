// A finite horizon: backward induction on the backend and, where its one error for all states is too wide for some,
// again on the host with an error for each.
import { toFloats } from '../../check.js';
import { InputError } from '../../errors.js';
import type { AnyModel } from '../../model/model.js';
import { annotationsOf, describeState } from '../../model/names.js';
import type { Stages } from '../core/stages.js';
import type { Criterion } from '../options.js';
import type { Solution, Solvable, Solver, Tolerance } from '../plan.js';
import { isWithin, slackAt, weighted } from '../tolerance.js';
import { coneOf, solveInCone } from './cone.js';
import { stagesInIntervals } from './intervals.js';

/** The most memory for the policies of all stages, and about what each array takes beside its entries. */
const POLICY_BYTES = 2 ** 31;
const ARRAY_BYTES = 256;
/** An error of its own can help a state whose value is this many times below the largest. */
const LEAST_GAIN = 16;

export function stagesOf(model: Solvable, horizon: number, criterion: Criterion<unknown>): Stages {
  const given = criterion.terminalValues;
  const terminalValues =
    given === undefined ? undefined : toFloats('terminalValues', given, model.stateCount);
  const bad = terminalValues?.findIndex((value) => !Number.isFinite(value)) ?? -1;
  if (bad >= 0) {
    throw new InputError(
      `The terminal value of ${describeState(annotationsOf(model), bad)} must be finite, found ${given![bad]}.`,
    );
  }
  const keepPolicies = criterion.stagePolicies ?? false;
  const mostStages = Math.floor(
    POLICY_BYTES / (Int32Array.BYTES_PER_ELEMENT * model.stateCount + ARRAY_BYTES),
  );
  if (keepPolicies && horizon > mostStages) {
    throw new InputError(
      `stagePolicies can hold ${mostStages} stages of this model, found a horizon of ${horizon}.`,
    );
  }
  return { horizon, terminalValues, keepPolicies };
}

/** Whether some state misses the tolerance through the error of far larger numbers. */
function isBlurred(
  { rewards }: AnyModel,
  { terminalValues }: Stages,
  { lower, upper }: Solution,
  tolerance: Tolerance,
): boolean {
  const most = (largest: number, x: number) =>
    Number.isFinite(x) ? Math.max(largest, Math.abs(x)) : largest;
  let smallest = Infinity;
  lower.forEach((low, state) => {
    if (isWithin(low, upper[state], slackAt(tolerance, state), tolerance.relative)) return;
    smallest = Math.min(smallest, Math.max(low, -upper[state], 0));
  });
  if (smallest === Infinity) return false;
  return [lower, upper, rewards, terminalValues].some(
    (numbers) => numbers && LEAST_GAIN * smallest < numbers.reduce(most, 0),
  );
}

/** `settle` puts in what graph search knows exactly. */
export function planHorizon(
  model: Solvable,
  stages: Stages,
  settle = (solution: Solution) => solution,
): Solver {
  return async (work, goal, earlier) => {
    const { run, engine, size } = work;
    if (model.kind === 'formula') return engine.core(run).stages(model, goal, stages);
    const cone = coneOf(model, stages, goal.tolerance.slack);
    const first =
      earlier ??
      settle(
        await (cone
          ? solveInCone(work, model, goal, stages, cone)
          : engine.core(run).stages(model, goal, stages)),
      );
    if (first.status !== 'converged' && !earlier) return first;
    if (!isBlurred(model, stages, first, weighted(goal.tolerance, model.weights))) return first;
    const second = await run.follow(stagesInIntervals(model, stages, cone), size);
    return second ? settle({ ...first, ...second }) : { ...first, status: run.ending };
  };
}
