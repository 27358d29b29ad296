import { componentsWith, seekEndComponents, type Components } from '../../model/graph/end-components.js';
import {
  anyPolicy,
  graphOf,
  maskOf,
  ownersOf,
  rowsOf,
  without,
  type Graph,
  type Mask,
} from '../../model/graph/graph.js';
import type { Steps } from '../../model/graph/steps.js';
import type { AnyModel } from '../../model/model.js';
import { planOutline } from '../components/index.js';
import type { Outline } from '../components/outline.js';
import type { Goal, Solution, Solver, Tolerance, Work } from '../plan.js';
import type { SolvedBy } from '../result.js';
import { narrow, negated, unbounded, withNotice } from '../solution.js';
import { isWithin, leastSlackOf } from '../tolerance.js';
import { boundGains, type Gains } from './gains.js';
import { signsOf } from './signs.js';

/** The components' own gains get this share of the width, and the choice among them the rest. */
const SHARE = 1 / 4;
/** Relative values carry no bounds. They are sought to this share of themselves, or of a typical reward. */
const RELATIVE_VALUES = 1e-7;

/** The graph of a model that maximises, with its end components and the states that have actions. */
interface Structure {
  graph: Graph;
  components: Components;
  live: Mask;
  typical: number;
}

/** The members of the components that none of the rows leaves. */
function enclosed({ graph, components }: Structure, rows: Mask): Mask {
  const { of, inner } = components;
  const left = componentsWith(graph, components, without(rows, inner));
  return maskOf(of.length, (state) => of[state] >= 0 && !left[of[state]]);
}

async function solveOutline(work: Work, graph: Graph, outline: Outline, goal: Goal): Promise<Solution> {
  return (await work.run.complete(planOutline(graph, outline)))(work, goal);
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
 * The relative values outside the components in which the policy stays: there they are the total of reward less gain
 * until the process gets to one. `rows` are those that it may take on the way.
 */
function onTheWay(
  { graph, live }: Structure,
  gains: Gains,
  solution: Solution,
  staying: Mask,
  rows: Mask,
): Outline {
  const { model, owners } = graph;
  const { policy, values } = solution;
  return {
    states: without(live, staying),
    rows,
    policy,
    settled: gains.relativeValues.map((value, state) => (staying[state] ? value : 0)),
    earnings: {
      rewards: model.rewards.map(
        (reward, row) => reward - values[owners[row]] * (model.durations?.[row] ?? 1),
      ),
    },
  };
}

/** The states of a component count by how its gain was found, and the others by how their way to one was. */
function countedOnce({ graph, components }: Structure, gains: SolvedBy, choice: SolvedBy): SolvedBy {
  const counts = { ...gains };
  let left = components.of.reduce((outside, component) => outside - +(component >= 0), graph.stateCount);
  for (const means of ['backend', 'exact', 'step', 'elimination', 'graph'] as const) {
    const more = means === 'graph' ? left : Math.min(left, choice[means]);
    counts[means] += more;
    left -= more;
  }
  return counts;
}

/** Every policy settles in some component or ends, so its gain is the expected gain of where it settles. */
async function chooseComponents(
  work: Work,
  structure: Structure,
  gains: Gains,
  tolerance: Tolerance,
): Promise<Solution> {
  const { graph, components, live, typical } = structure;
  const mayEnd = live.includes(0) || graph.ending.includes(1);
  const least = gains.lower.reduce((a, b) => Math.min(a, b), mayEnd ? 0 : Infinity);
  const most = gains.upper.reduce((a, b) => Math.max(a, b), mayEnd ? 0 : -Infinity);
  const policy = anyPolicy(graph).map((action, state) =>
    gains.policy[state] < 0 ? action : gains.policy[state],
  );
  const isOneGain =
    (components.count === 1 && !mayEnd) ||
    isWithin(least, most, SHARE * leastSlackOf(tolerance), SHARE * tolerance.relative);
  const earnings = { rewards: new Float64Array(graph.owners.length) };
  const choice = { states: live, rows: graph.allowed, merged: components, staying: gains, earnings, policy };
  const solution = isOneGain
    ? unbounded(work.run.ending, policy)
    : await solveOutline(work, graph, choice, { tolerance });
  const taken = rowsOf(graph, solution.policy);
  const staying = enclosed(structure, taken);
  applyOwnGains(structure, gains, solution, staying);
  narrow(solution, least, most);
  // With one gain all ways to the components attain it, so the relative values may pick the best.
  const way = onTheWay(structure, gains, solution, staying, isOneGain ? graph.allowed : taken);
  const rough = { absolute: 0, relative: RELATIVE_VALUES, typical };
  const relative = await solveOutline(work, graph, way, { tolerance: rough, isEstimate: true });
  return {
    ...solution,
    status: work.run.ending,
    policy: relative.policy,
    relativeValues: relative.values,
    solvedBy: countedOnce(structure, gains.solvedBy, solution.solvedBy!),
    obstacle: gains.obstacle ?? solution.obstacle,
  };
}

async function solveAverage(
  work: Work,
  structure: Structure,
  { start, save, tolerance }: Goal,
): Promise<Solution> {
  const { graph, components, live, typical } = structure;
  const { run } = work;
  const { gains, losses } = signsOf(graph, components.inner, live);
  // Gains of both signs may cancel, and then a gain's own size earns it no slack.
  const relative = gains && losses && components.count > 1 ? 0 : tolerance.relative;
  const slack = leastSlackOf(tolerance);
  const found = await boundGains(work, graph, components, {
    enough: (lower, upper) => isWithin(lower, upper, SHARE * slack, SHARE * relative),
    tolerance: { absolute: 0, relative: RELATIVE_VALUES, typical },
    start,
    save,
    onWidth(width) {
      run.shownWidth = width;
      if (components.count === 1) run.report({ width, proved: false, supNorm: 0, infNorm: 0 });
    },
  });
  const solution = await chooseComponents(work, structure, found, tolerance);
  if (components.count > 0) return solution;
  return withNotice(
    solution,
    'Every policy ends sooner or later, so the long-run average is 0. If the process should go on for ever, ' +
      'check for rows that sum to less than 1 and for states with no actions. If not, ask for the total reward.',
  );
}

/** The long-run reward per unit of time, which is 0 once the process has ended. `typical` is a typical reward. */
export function* planAverage(model: AnyModel, typical: number): Steps<Solver> {
  const graph = graphOf(
    model.minimize ? { ...model, minimize: false, rewards: negated(model.rewards) } : model,
  );
  const components = yield* seekEndComponents(graph, graph.allowed);
  const structure = { graph, components, live: ownersOf(graph, graph.allowed), typical };
  if (!model.minimize) return (work, goal) => solveAverage(work, structure, goal);
  return async (work, { tolerance, start, save }) => {
    const goal = {
      tolerance,
      start: start && negated(start),
      save: save && ((w: Float64Array) => save(negated(w))),
    };
    const solution = await solveAverage(work, structure, goal);
    const { values, lower, upper, relativeValues } = solution;
    return {
      ...solution,
      values: negated(values),
      lower: negated(upper),
      upper: negated(lower),
      relativeValues: negated(relativeValues!),
    };
  };
}
