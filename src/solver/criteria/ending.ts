import { steer, surelySucceeds } from '../../model/graph/attractors.js';
import { graphOf, maskOf, ownersOf, rowsOf, takeRows, type Graph } from '../../model/graph/graph.js';
import type { AnyModel } from '../../model/model.js';
import { deepAcyclicOrder, solveInOrder } from './acyclic.js';
import { rescue } from './rescue.js';
import { mayGain, mayLose } from './signs.js';
import { maximising, narrow, type Solver } from './solution.js';

/** Where the policy may go on for ever its lower bound is −∞, so any policy that ends may take over there. */
function makeEnding(graph: Graph, policy: Int32Array): void {
  const { stateCount, owners, allowed, ending } = graph;
  const sound = surelySucceeds(graph, rowsOf(graph, policy), new Uint8Array(stateCount)).states;
  const lastRows = maskOf(owners.length, (row) => ending[row] && !sound[owners[row]]);
  const exits = ownersOf(graph, lastRows);
  const goal = maskOf(stateCount, (state) => sound[state] || exits[state]);
  steer(graph, allowed, goal, takeRows(graph, lastRows, policy));
}

/**
 * The total reward of a quotient that maximises, where some policy ends from every state and all others lose without
 * limit. The policy always ends, also after an early stop.
 */
export function planEnding(graph: Graph): Solver {
  const { model } = graph;
  const least = model.rewards.some((_, row) => mayLose(model, row)) ? -Infinity : 0;
  const most = model.rewards.some((_, row) => mayGain(model, row)) ? Infinity : 0;
  const order = deepAcyclicOrder(graph);
  if (order) return async () => narrow(solveInOrder(model, order), least, most);
  return async (core, goal) => {
    const solution = await rescue(core, graph, goal.tolerance, await core.total(model, goal));
    if (solution.lower.includes(-Infinity)) makeEnding(graph, solution.policy);
    return narrow(solution, least, most);
  };
}

/** The total reward of a quotient in which every policy ends. */
export function planTransient(model: AnyModel): Solver {
  return maximising(model, (maximised) => planEnding(graphOf(maximised)));
}
