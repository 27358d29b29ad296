import { anyPolicy, graphOf, maskOf, ownersOf } from '../../model/graph/graph.js';
import type { Steps } from '../../model/graph/steps.js';
import type { AnyModel } from '../../model/model.js';
import { describeState } from '../../model/names.js';
import type { Solver } from '../plan.js';
import { withNotice } from '../solution.js';
import { planContracting } from './contracting.js';
import { fadesClearly } from './ends.js';
import { planLoops } from './loops.js';
import { settleZeros } from './zeros.js';

/** Adds a notice that says where the values are infinite, and why. */
export function explainInfinite(model: AnyModel, solver: Solver, reason: string): Solver {
  return async (work, goal) => {
    const solution = await solver(work, goal);
    const { lower, upper } = solution;
    if (!lower.includes(Infinity) && !upper.includes(-Infinity)) return solution;
    const infinite = maskOf(lower.length, (state) => lower[state] === Infinity || upper[state] === -Infinity);
    const more = infinite.reduce((count, member) => count + member, -1);
    const where = `${describeState(model, infinite.indexOf(1))}${more ? ` and ${more} more` : ''}`;
    return withNotice(solution, `The total is infinite at ${where}, ${reason}.`);
  };
}

/** The expected sum of all rewards. */
export function* planTotal(model: AnyModel): Steps<Solver> {
  if (model.weights || model.discount < 1 || fadesClearly(model)) return planContracting(model);
  const graph = graphOf(model);
  yield;
  const everything = {
    states: ownersOf(graph, graph.allowed),
    rows: graph.allowed,
    policy: anyPolicy(graph),
  };
  return explainInfinite(
    model,
    yield* planLoops(graph, yield* settleZeros(graph, everything, true), true),
    'where rewards go on for ever. For finite values give a discount below 1, or ask for the average reward',
  );
}
