import { expectations } from '../../model/expectation.js';
import { steer } from '../../model/graph/attractors.js';
import { maskOf, type Graph } from '../../model/graph/graph.js';
import type { AnyModel } from '../../model/model.js';
import type { Goal, Solution } from '../plan.js';
import { quotientOf, STAY, type Earnings, type Quotient, type Selection } from './quotient.js';
import type { Solver } from './solution.js';

/** What graph analysis found: the states that are left to solve, and the answer for the others. */
export interface Outline extends Selection {
  /** The exact value of each state that is not kept. Default 0. */
  settled?: Float64Array;
  /** The action of each state that is not kept, and of the members of a merged state that stays. */
  policy: Int32Array;
}

/** The expected value of the next state, as the reward of each row. */
export function expectedNext(model: AnyModel, values: ArrayLike<number>): Earnings {
  const perTransition = new Float64Array(model.targets.length);
  for (let t = 0; t < perTransition.length; t++) perTransition[t] = values[model.targets[t]];
  const { means, errors } = expectations(model, model, perTransition);
  return { rewards: means, rewardErrors: errors };
}

/** The values of the old states as values of the new ones. */
export function restricted({ model, classes }: Quotient, values: Float64Array): Float64Array {
  const result = new Float64Array(model.stateCount);
  for (let state = 0; state < classes.length; state++) {
    if (classes[state] >= 0) result[classes[state]] = values[state];
  }
  return result;
}

function expanded({ classes }: Quotient, values: Float64Array, settled?: Float64Array): Float64Array {
  const result = settled ? settled.slice() : new Float64Array(classes.length);
  for (let state = 0; state < classes.length; state++) {
    if (classes[state] >= 0) result[state] = values[classes[state]];
  }
  return result;
}

/** The members of a merged state walk to the owner of its chosen row, so that the policy really leaves. */
function expandedPolicy(graph: Graph, outline: Outline, quotient: Quotient, chosen: Int32Array): Int32Array {
  const { stateOffsets, owners, stateCount } = graph;
  const policy = outline.policy.slice();
  const takers = new Uint8Array(stateCount);
  for (let state = 0; state < chosen.length; state++) {
    const row = quotient.origins[quotient.model.stateOffsets[state] + chosen[state]];
    if (row === STAY) continue;
    takers[owners[row]] = 1;
    policy[owners[row]] = row - stateOffsets[owners[row]];
  }
  const { merged } = outline;
  if (merged?.count) {
    const exits = maskOf(stateCount, (state) => takers[state] && merged.of[state] >= 0);
    steer(graph, merged.inner, exits, policy);
  }
  return policy;
}

const solveNothing: Solver = async () => {
  const none = new Float64Array(0);
  return { status: 'converged', values: none, lower: none, upper: none, policy: new Int32Array(0) };
};

/** Builds the quotient, plans it, and carries goals down to it and solutions back up. */
export function reduce(
  graph: Graph,
  outline: Outline,
  plan: (model: AnyModel, quotient: Quotient) => Solver,
): Solver {
  const quotient = quotientOf(graph, outline);
  const solver = quotient.model.stateCount ? plan(quotient.model, quotient) : solveNothing;
  const expand = (values: Float64Array) => expanded(quotient, values, outline.settled);
  return async (core, { tolerance, start, save }: Goal): Promise<Solution> => {
    const { status, values, lower, upper, policy, notices } = await solver(core, {
      tolerance,
      start: start && restricted(quotient, start),
      save: save && ((saved) => save(expand(saved))),
    });
    return {
      status,
      notices,
      values: expand(values),
      lower: expand(lower),
      upper: expand(upper),
      policy: expandedPolicy(graph, outline, quotient, policy),
    };
  };
}
