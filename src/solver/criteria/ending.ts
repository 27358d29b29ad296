import { steer, surelySucceeds } from '../../model/graph/attractors.js';
import { endComponents } from '../../model/graph/end-components.js';
import { graphOf, maskOf, ownersOf, rowsOf, takeRows, type Graph } from '../../model/graph/graph.js';
import type { AnyModel } from '../../model/model.js';
import type { Core, Goal, Solution } from '../plan.js';
import { judge } from '../tolerance.js';
import { deepAcyclicOrder, solveInOrder } from './acyclic.js';
import { reduce } from './reduction.js';
import { mayGain, mayLose } from './signs.js';
import { maximising, narrow, once, shareOf, type Solver } from './solution.js';

/** A cost this far below the values can hide in the rounding of the core's proof, and of a search in f32. */
const NEGLIGIBLE = [2 ** -40, 2 ** -20];

/** Where the policy may go on for ever its lower bound is −∞, so any policy that ends may take over there. */
function makeEnding(graph: Graph, policy: Int32Array): void {
  const { stateCount, owners, allowed, ending } = graph;
  const sound = surelySucceeds(graph, rowsOf(graph, policy), new Uint8Array(stateCount)).states;
  const lastRows = maskOf(owners.length, (row) => ending[row] && !sound[owners[row]]);
  const exits = ownersOf(graph, lastRows);
  const goal = maskOf(stateCount, (state) => sound[state] || exits[state]);
  steer(graph, allowed, goal, takeRows(graph, lastRows, policy));
}

function totalWidth({ lower, upper }: Pick<Solution, 'lower' | 'upper'>): number {
  return upper.reduce((sum, high, state) => sum + (high - lower[state]), 0);
}

/**
 * The core cannot tell a loop that costs almost nothing from a free one, so it finds no upper bound. Making such
 * loops free can only raise the values, and then they can be merged. The policy that results is valued at the true costs.
 */
async function mergeCheapLoops(
  core: Core,
  goal: Goal,
  graph: Graph,
  first: Solution,
  negligible: number,
): Promise<Solution> {
  const { model, stateCount, stateOffsets, allowed } = graph;
  // A search that failed may have left its values anywhere, so each state's best reward speaks for the scale too.
  const sizes = first.lower.map((low, state) => {
    const best = model.rewards
      .subarray(stateOffsets[state], stateOffsets[state + 1])
      .reduce((a, b) => Math.max(a, b));
    return Math.max(Math.abs(best), Math.abs(low > -Infinity ? low : first.values[state]));
  });
  const floor = -negligible * sizes.reduce((a, b) => Math.max(a, b), goal.tolerance.typical);
  const cheap = maskOf(allowed.length, (row) => model.rewards[row] >= floor && !mayGain(model, row));
  const merged = endComponents(graph, cheap);
  if (merged.count === 0) return first;
  const whole = { states: new Uint8Array(stateCount).fill(1), policy: first.policy };
  const tolerance = shareOf(goal.tolerance, 1 / 4);
  const relaxed = await reduce(graph, { ...whole, rows: allowed, merged }, once)(core, { tolerance });
  const rows = rowsOf(graph, relaxed.policy);
  const attained = await reduce(graph, { ...whole, rows }, once)(core, { tolerance, start: relaxed.values });
  const upper = first.upper.map((high, state) => Math.min(high, relaxed.upper[state]));
  const [before, after] = [first, attained].map((solution) => ({ ...solution, upper }));
  return totalWidth(before) < totalWidth(after) ? before : after;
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
    let solution = await core.total(model, goal);
    for (const negligible of NEGLIGIBLE) {
      if (core.stopped() || judge(solution, goal.tolerance) === 'converged') break;
      solution = await mergeCheapLoops(core, goal, graph, solution, negligible);
    }
    if (solution.lower.includes(-Infinity)) makeEnding(graph, solution.policy);
    return narrow(solution, least, most);
  };
}

/** The total reward of a quotient in which every policy ends. */
export function planTransient(model: AnyModel): Solver {
  return maximising(model, (maximised) => planEnding(graphOf(maximised)));
}
