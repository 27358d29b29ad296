// From the user's options to the width that each state may have, and the solves that it takes to get there.
import { maskOfMembers } from '../model/expression.js';
import type { Mask } from '../model/graph/graph.js';
import { annotationsOf, describeState } from '../model/names.js';
import { Part } from './core/part.js';
import { withOwnFloors } from './floors.js';
import type { RunOptions } from './options.js';
import type { Goal, Plan, Solution, Solvable, Tolerance, Work } from './plan.js';
import { tighter, withNotice } from './solution.js';
import { isWithin, judge, LEAST_FLOOR, slackAt, weighted } from './tolerance.js';

/** However quick the first solve was, a probability may get this many more transitions of work: a fraction of a second. */
const LEAST_WORK = 2 ** 25;

/** The tolerance with one slack for each state, changed where the mask holds `where`. */
function withSlack(
  { stateCount, weights }: Solvable,
  tolerance: Tolerance,
  mask: Mask,
  where: number,
  slack: number,
): Tolerance {
  const old = weighted(tolerance, weights);
  const slacks = new Float64Array(stateCount);
  for (let state = 0; state < stateCount; state++)
    slacks[state] = mask[state] === where ? slack : slackAt(old, state);
  return { ...tolerance, slack: slacks };
}

export function focused(model: Solvable, tolerance: Tolerance, focus?: Mask): Tolerance {
  return focus ? withSlack(model, tolerance, focus, 0, Infinity) : tolerance;
}

/** Whether the user left both the tolerance and its floor to us. */
export function isLeftOpen({ tolerance, relativeTolerance, valueFloor }: RunOptions<unknown>): boolean {
  return (tolerance ?? relativeTolerance ?? valueFloor) === undefined;
}

/** Solves, and again for as long as the answer shows that some state's floor was too high. The status is final. */
export async function solveWithin(work: Work, model: Solvable, plan: Plan, goal: Goal): Promise<Solution> {
  const { options } = work.run;
  const stakes = options.valueFloor === undefined && goal.tolerance.relative ? plan.stakes : undefined;
  let { tolerance } = goal;
  for (let solution = await plan.run(work, goal); ;) {
    const status = judge(solution, tolerance, model.weights);
    const stricter = status === 'converged' && stakes && withOwnFloors(stakes, solution, tolerance);
    if (!stricter) return { ...solution, status };
    tolerance = stricter;
    if (work.run.stopped()) return { ...solution, status: work.run.ending };
    const again = await plan.run(work, {
      ...goal,
      tolerance,
      start: solution.relativeValues ?? solution.values,
    });
    solution = tighter(solution, again, tolerance, model.minimize);
  }
}

/**
 * Goes on from converged probabilities, for as much work again, until those of the states that matter are within the
 * relative tolerance of themselves: the focus, else the initial states, else all.
 */
export async function sharpen(
  work: Work,
  model: Solvable,
  plan: Plan,
  goal: Goal,
  first: Solution,
  focus?: Mask,
): Promise<Solution> {
  const { stateCount } = model;
  const annotations = annotationsOf(model);
  const { initialStates } = annotations;
  const { relative } = goal.tolerance;
  const wanted =
    focus ??
    (initialStates?.length ? maskOfMembers(stateCount, initialStates) : new Uint8Array(stateCount).fill(1));
  const firstVague = ({ lower, upper }: Solution) =>
    wanted.findIndex(
      (member, state) =>
        member > 0 && !isWithin(lower[state], upper[state], relative * LEAST_FLOOR, relative),
    );
  if (firstVague(first) < 0) return first;
  const run = new Part(work.run, { budget: Math.max(work.run.sweeps, LEAST_WORK / work.size) });
  const tolerance = {
    ...withSlack(model, goal.tolerance, wanted, 1, relative * LEAST_FLOOR),
    typical: LEAST_FLOOR,
  };
  const again = run.stopped() ? first : await plan.run({ ...work, run }, { ...goal, tolerance }, first);
  const isKept = judge(again, goal.tolerance, model.weights) === 'converged';
  const best: Solution = { ...(isKept ? again : first), status: 'converged' };
  const vague = firstVague(best);
  if (vague < 0) return best;
  return withNotice(
    best,
    `The probability at ${describeState(annotations, vague)} is small, and its bounds are not within ${relative} of it. ` +
      'To go on until they are, give --value-floor 0 (valueFloor: 0).',
  );
}
