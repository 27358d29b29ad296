import { cannotAvoid, steer, surelySucceeds, type SafeRegion } from '../../model/graph/attractors.js';
import { endComponents, type Components } from '../../model/graph/end-components.js';
import {
  anyPolicy,
  graphOf,
  maskOf,
  ownersOf,
  rowsInto,
  takeRows,
  type Graph,
  type Mask,
} from '../../model/graph/graph.js';
import type { AnyModel } from '../../model/model.js';
import { planTransient } from './ending.js';
import { expectedNext, reduce } from './reduction.js';
import { narrow, type Solver } from './solution.js';
import { explainInfinite, planOutlined } from './total.js';

/** A model in which the process stops at a target, and the policy that graph search has found so far. */
interface Pursuit {
  graph: Graph;
  target: Mask;
  /** The allowed rows of the states where the process goes on. */
  rows: Mask;
  policy: Int32Array;
}

/** Where the target is reached with positive probability, and with probability 1. */
interface Chances {
  possible: Mask;
  certain: Mask;
  merged?: Components;
}

function pursue(model: AnyModel, target: Mask, avoid?: Mask): Pursuit {
  const graph = graphOf(model);
  const { owners, allowed } = graph;
  const rows = maskOf(owners.length, (row) => allowed[row] && !target[owners[row]] && !avoid?.[owners[row]]);
  return { graph, target, rows, policy: anyPolicy(graph) };
}

/** Where some policy surely arrives. Sets the policy there to one that does. */
function surelyArrive({ graph, target, rows, policy }: Pursuit, components?: () => Components): SafeRegion {
  const lasting = maskOf(rows.length, (row) => rows[row] && !graph.ending[row]);
  const safe = surelySucceeds(graph, lasting, target, components);
  steer(graph, safe.rows, target, policy);
  return safe;
}

/** The chances under the policy that tries hardest to arrive. The loops in between only delay, so they are merged. */
function bestChances(pursuit: Pursuit): Chances {
  const { graph, target, rows, policy } = pursuit;
  let merged: Components | undefined;
  const components = () => (merged ??= endComponents(graph, rows));
  const possible = steer(graph, rows, target, policy);
  const certain = surelyArrive(pursuit, components).states;
  const undecided = possible.some((member, state) => member > certain[state]);
  return { possible, certain, merged: undecided ? components() : undefined };
}

/** The chances under the policy that tries hardest to miss. Sets the policy to one that may miss wherever one can. */
function worstChances({ graph, target, rows, policy }: Pursuit): Chances {
  const { stateCount, owners, ending } = graph;
  const possible = cannotAvoid(graph, rows, target);
  const away = maskOf(stateCount, (state) => !possible[state]);
  const fading = maskOf(rows.length, (row) => rows[row] && ending[row] && possible[owners[row]]);
  takeRows(graph, rowsInto(graph, rows, away), policy);
  takeRows(graph, fading, policy);
  const fadesAt = ownersOf(graph, fading);
  const missing = maskOf(stateCount, (state) => away[state] || fadesAt[state]);
  const mayMiss = steer(graph, rows, missing, policy);
  return { possible, certain: maskOf(stateCount, (state) => !mayMiss[state]) };
}

/** The probability of reaching the target before a state to avoid: the total of a reward of 1 for arriving. */
export function planReach(model: AnyModel, target: Mask, avoid?: Mask): Solver {
  const pursuit = pursue(model, target, avoid);
  const { graph, rows, policy } = pursuit;
  const { possible, certain, merged } = model.minimize ? worstChances(pursuit) : bestChances(pursuit);
  const states = maskOf(graph.stateCount, (state) => possible[state] && !certain[state]);
  const settled = new Float64Array(certain);
  const earnings = () => expectedNext(model, settled);
  const solver = reduce(graph, { states, rows, merged, earnings, settled, policy }, planTransient);
  return async (core, goal) => narrow(await solver(core, goal), 0, 1);
}

/** The reward until the target. Missing it counts as +∞ in both directions, so they do not mirror each other. */
export function planUntil(model: AnyModel, target: Mask): Solver {
  const pursuit = pursue(model, target);
  const { graph, policy } = pursuit;
  const finite = model.minimize
    ? surelyArrive(pursuit)
    : { states: worstChances(pursuit).certain, rows: pursuit.rows };
  const states = maskOf(graph.stateCount, (state) => finite.states[state] && !target[state]);
  const settled = new Float64Array(finite.states).map((member) => (member ? 0 : Infinity));
  const outline = { states, rows: finite.rows, settled, policy };
  return model.minimize
    ? explainInfinite(model, planOutlined(graph, outline), 'where every policy may miss the target')
    : explainInfinite(model, reduce(graph, outline, planTransient), 'where some policy may miss the target');
}
