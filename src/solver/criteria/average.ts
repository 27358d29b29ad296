import { componentsWith, endComponents, type Components } from '../../model/graph/end-components.js';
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

/** Gains of both signs may cancel, so a gain's own size earns it no slack. */
function isNarrow(lower: number, upper: number, { absolute, relative, typical }: Tolerance): boolean {
  return upper - lower <= Math.max(absolute, relative * typical);
}

/** The members of the components that none of the rows leaves. */
function enclosed({ graph, components }: Structure, rows: Mask): Mask {
  const { of, inner } = components;
  const leaving = maskOf(rows.length, (row) => rows[row] && !inner[row]);
  const left = componentsWith(graph, components, leaving);
  return maskOf(of.length, (state) => of[state] >= 0 && !left[of[state]]);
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
  const earnings = () => ({ rewards: new Float64Array(graph.owners.length) });
  const outline = { states: live, rows: graph.allowed, merged: components, mayStay: true, earnings, policy };
  return reduce(graph, outline, (_, quotient) => async (core, { tolerance }) => {
    const low = await once(withStayRewards(quotient, components, gains.lower))(core, { tolerance });
    const start = low.values;
    const high = await once(withStayRewards(quotient, components, gains.upper))(core, { tolerance, start });
    return { ...low, upper: high.upper };
  });
}

/** A component's own bounds hold where the policy, or every policy, stays in it. They can be far sharper. */
function applyOwnGains(structure: Structure, gains: Gains, { lower, upper }: Solution, staying: Mask): void {
  const { graph, components, live } = structure;
  const closed = enclosed(structure, graph.allowed);
  components.of.forEach((component, state) => {
    if (staying[state]) lower[state] = Math.max(lower[state], gains.lower[component]);
    if (closed[state]) upper[state] = Math.min(upper[state], gains.upper[component]);
    if (!live[state]) lower[state] = upper[state] = 0;
  });
}

/**
 * Extends the relative values from the states that stay in their component to the others: there they are the total of
 * reward less gain until the process gets to one. `rows` are those that it may take on the way.
 */
function extendRelativeValues(
  { graph, live }: Structure,
  { relativeValues }: Gains,
  { policy, values }: Solution,
  staying: Mask,
  rows: Mask,
): Solver {
  const { model, stateCount, owners } = graph;
  const states = maskOf(stateCount, (state) => live[state] && !staying[state]);
  const settled = relativeValues.map((value, state) => (staying[state] ? value : 0));
  const earnings = () => ({
    rewards: expectedNext(model, settled).rewards.map(
      (next, row) => next + model.rewards[row] - values[owners[row]] * (model.durations?.[row] ?? 1),
    ),
  });
  return reduce(graph, { states, rows, settled, policy, earnings }, once);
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
  const stay = anyPolicy(graph).map((action, state) =>
    gains.policy[state] < 0 ? action : gains.policy[state],
  );
  const oneGain = (gains.lower.length === 1 && !mayEnd) || isNarrow(least, most, tolerance);
  const solution =
    oneGain || most - least === Infinity
      ? unbounded(core, stay)
      : await chooseComponents(structure, gains, stay)(core, { tolerance });
  const taken = rowsOf(graph, solution.policy);
  const staying = enclosed(structure, taken);
  applyOwnGains(structure, gains, solution, staying);
  narrow(solution, least, most);
  // With one gain all ways to the components attain it, so the relative values may pick the best.
  const extend = extendRelativeValues(structure, gains, solution, staying, oneGain ? graph.allowed : taken);
  const { policy, values: relativeValues } = await extend(core, { tolerance });
  return { ...solution, status: core.stopped() ?? 'precision-limit', policy, relativeValues };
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
      const gains = await boundGains(core, graph, components, {
        enough,
        start,
        save,
        onWidth: core.showWidth,
      });
      return solveAverage(core, structure, gains, tolerance);
    };
  });
}
