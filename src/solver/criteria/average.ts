import { endComponents, type Components } from '../../model/graph/end-components.js';
import {
  anyPolicy,
  graphOf,
  maskOf,
  ownersOf,
  rowsOf,
  type Graph,
  type Mask,
} from '../../model/graph/graph.js';
import type { AnyModel } from '../../model/model.js';
import type { Core, Solution, Tolerance } from '../plan.js';
import { boundGains, type Gains } from './gains.js';
import { STAY, type Quotient } from './quotient.js';
import { expectedNext, reduce } from './reduction.js';
import { maximising, narrow, once, shareOf, unbounded, type Solver } from './solution.js';

/** The width comes from the components' own gains and from two solves, one for each bound. */
const SHARE = 1 / 4;

/** The graph of a model that maximises, with its end components and the states that have actions. */
interface Structure {
  graph: Graph;
  components: Components;
  live: Mask;
}

/** The quotient in which staying in a component earns its gain, once. */
function withStayRewards(
  { model, classes, origins }: Quotient,
  { of }: Components,
  gains: Float64Array,
): AnyModel {
  const rewards = new Float64Array(origins.length);
  for (let state = 0; state < of.length; state++) {
    const last = model.stateOffsets[classes[state] + 1] - 1;
    if (of[state] >= 0 && origins[last] === STAY) rewards[last] = gains[of[state]];
  }
  return { ...model, rewards };
}

/** Every policy settles in some component or ends, so its gain is the expected gain of where it settles. */
function chooseComponents({ graph, components, live }: Structure, gains: Gains, policy: Int32Array): Solver {
  const earnings = { rewards: new Float64Array(graph.owners.length) };
  const outline = { states: live, rows: graph.allowed, merged: components, mayStay: true, earnings, policy };
  return reduce(graph, outline, (_, quotient) => async (core, { tolerance }) => {
    const low = await once(withStayRewards(quotient, components, gains.lower))(core, { tolerance });
    const start = low.values;
    const high = await once(withStayRewards(quotient, components, gains.upper))(core, { tolerance, start });
    return { ...low, upper: high.upper };
  });
}

/**
 * Extends the relative values from the components where the policy stays to the other states: there they are the total
 * of reward less gain until it gets to one. `rows` are those that it may take on the way.
 */
function extendRelativeValues(
  { graph, components, live }: Structure,
  { relativeValues }: Gains,
  { policy, values }: Solution,
  rows: Mask,
): Solver {
  const { model, stateCount, stateOffsets, owners } = graph;
  const { count, of, inner } = components;
  const left = new Uint8Array(count);
  for (let state = 0; state < stateCount; state++) {
    if (of[state] >= 0 && !inner[stateOffsets[state] + policy[state]]) left[of[state]] = 1;
  }
  const states = maskOf(stateCount, (state) => live[state] && (of[state] < 0 || left[of[state]]));
  const settled = relativeValues.map((value, state) => (states[state] ? 0 : value));
  const rewards = expectedNext(model, settled).rewards.map(
    (next, row) => next + model.rewards[row] - values[owners[row]] * (model.durations?.[row] ?? 1),
  );
  return reduce(graph, { states, rows, settled, policy, earnings: { rewards } }, once);
}

async function solveAverage(
  core: Core,
  structure: Structure,
  gains: Gains,
  tolerance: Tolerance,
): Promise<Solution> {
  const { graph, live } = structure;
  const mayEnd = live.includes(0) || graph.ending.includes(1);
  const least = gains.lower.reduce((a, b) => Math.min(a, b), mayEnd ? 0 : Infinity);
  const most = gains.upper.reduce((a, b) => Math.max(a, b), mayEnd ? 0 : -Infinity);
  const policy = anyPolicy(graph).map((action, state) =>
    gains.policy[state] < 0 ? action : gains.policy[state],
  );
  const oneGain = (gains.lower.length === 1 && !mayEnd) || isNarrow(least, most, tolerance);
  const choose = !oneGain && most - least < Infinity;
  const solution = narrow(
    choose ? await chooseComponents(structure, gains, policy)(core, { tolerance }) : unbounded(core, policy),
    least,
    most,
  );
  // With one gain all ways to the components attain it, so the relative values may pick the best.
  const rows = oneGain ? graph.allowed : rowsOf(graph, solution.policy);
  const relative = await extendRelativeValues(structure, gains, solution, rows)(core, { tolerance });
  return {
    ...solution,
    status: core.stopped() ?? 'precision-limit',
    policy: oneGain ? relative.policy : solution.policy,
    relativeValues: relative.values,
  };
}

/** Gains of both signs may cancel, so a gain's own size earns it no slack. */
function isNarrow(lower: number, upper: number, { absolute, relative, typical }: Tolerance): boolean {
  return upper - lower <= Math.max(absolute, relative * typical);
}

/** The long-run reward per unit of time, which is 0 once the process has ended. */
export function planAverage(model: AnyModel): Solver {
  return maximising(model, (maximised) => {
    const graph = graphOf(maximised);
    const components = endComponents(graph, graph.allowed);
    const structure = { graph, components, live: ownersOf(graph, graph.allowed) };
    return async (core, { start, save, ...goal }) => {
      const tolerance = shareOf(goal.tolerance, SHARE);
      const enough = (lower: number, upper: number) => isNarrow(lower, upper, tolerance);
      const gains = await boundGains(core, graph, components, { enough, start, save });
      return solveAverage(core, structure, gains, tolerance);
    };
  });
}
