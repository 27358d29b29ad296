import { canReach } from '../../model/graph/attractors.js';
import { endComponents } from '../../model/graph/end-components.js';
import { earnsNothing } from '../../model/graph/ends.js';
import { anyPolicy, graphOf, maskOf, ownersOf, takeRows, type Graph } from '../../model/graph/graph.js';
import type { AnyModel } from '../../model/model.js';
import { describeRow, describeState } from '../../model/names.js';
import { fadesClearly, planContracting } from './ends.js';
import { planLoops } from './loops.js';
import { reduce, type Outline } from './reduction.js';
import { maximising, withNotice, type Solver } from './solution.js';

/** The total reward of the outlined part. Its free loops are merged first; without `mayStay` a policy must end. */
export function planOutlined(graph: Graph, outline: Omit<Outline, 'merged'>): Solver {
  const { model, owners } = graph;
  const { states, rows, policy, mayStay } = outline;
  const free = maskOf(rows.length, (row) => rows[row] && states[owners[row]] && earnsNothing(model, row));
  const merged = endComponents(graph, free);
  takeRows(graph, merged.inner, policy);
  return reduce(graph, { ...outline, merged }, (quotient, { origins }) => {
    const describe = (row: number) => describeRow(model, origins[row]);
    return maximising(quotient, (maximised) => planLoops(maximised, { describe, mustEnd: !mayStay }));
  });
}

/** Adds a notice that says where the values are infinite, and why. */
export function explainInfinite(model: AnyModel, solver: Solver, reason: string): Solver {
  return async (core, goal) => {
    const solution = await solver(core, goal);
    const { lower, upper } = solution;
    const infinite = maskOf(lower.length, (state) => lower[state] === Infinity || upper[state] === -Infinity);
    const first = infinite.indexOf(1);
    if (first < 0) return solution;
    const more = infinite.reduce((count, member) => count + member, -1);
    const where = `${describeState(model, first)}${more ? ` and ${more} more` : ''}`;
    return withNotice(solution, `The total is infinite at ${where}, ${reason}.`);
  };
}

/** The expected sum of all rewards. */
export function planTotal(model: AnyModel): Solver {
  if (fadesClearly(model)) return (core, goal) => core.total(model, goal);
  if (model.weights || model.discount < 1) return planContracting(model);
  const graph = graphOf(model);
  const { allowed } = graph;
  const earning = maskOf(allowed.length, (row) => allowed[row] && !earnsNothing(model, row));
  const states = canReach(graph, allowed, ownersOf(graph, earning));
  return explainInfinite(
    model,
    planOutlined(graph, { states, rows: allowed, mayStay: true, policy: anyPolicy(graph) }),
    'where rewards go on for ever. For finite values give a discount below 1, or ask for the average reward',
  );
}
