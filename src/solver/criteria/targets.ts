import { cannotAvoid, canReach, steer, surelySucceeds } from '../../model/graph/attractors.js';
import { seekEndComponents, type Components } from '../../model/graph/end-components.js';
import {
  anyPolicy,
  graphOf,
  maskOf,
  ownersOf,
  rowsFrom,
  rowsInto,
  takeRows,
  without,
  type Graph,
  type Mask,
} from '../../model/graph/graph.js';
import type { Steps } from '../../model/graph/steps.js';
import type { AnyModel } from '../../model/model.js';
import { planOutline } from '../components/index.js';
import type { Solver } from '../plan.js';
import { planLoops } from './loops.js';
import { explainInfinite } from './total.js';
import { settleZeros } from './zeros.js';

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

export function pursue(model: AnyModel, target: Mask, avoid?: Mask): Pursuit {
  const graph = graphOf(model);
  const goingOn = maskOf(graph.stateCount, (state) => !target[state] && !avoid?.[state]);
  return { graph, target, rows: rowsFrom(graph, graph.allowed, goingOn), policy: anyPolicy(graph) };
}

/** The chances under the policy that tries hardest to arrive. The loops in between only delay, so they are merged. */
function* bestChances({ graph, target, rows, policy }: Pursuit): Steps<Chances> {
  const possible = canReach(graph, rows, target);
  const fades = graph.ending.includes(1);
  const merged =
    fades || possible.includes(0)
      ? yield* seekEndComponents(graph, rowsFrom(graph, rows, possible))
      : undefined;
  const safe = yield* surelySucceeds(graph, without(rows, graph.ending), target, {
    components: merged,
    hopeful: fades ? undefined : possible,
  });
  yield;
  steer(graph, safe.rows, target, policy);
  return { possible, certain: safe.states, merged };
}

/** The chances under the policy that tries hardest to miss. Sets the policy to one that may miss wherever one can. */
function* worstChances({ graph, target, rows, policy }: Pursuit): Steps<Chances> {
  const { stateCount, ending } = graph;
  const possible = cannotAvoid(graph, rows, target);
  if (!possible.includes(0) && !ending.includes(1)) return { possible, certain: possible };
  yield;
  const away = maskOf(stateCount, (state) => !possible[state]);
  const fading = rowsFrom(graph, without(rows, without(rows, ending)), possible);
  takeRows(graph, rowsInto(graph, rows, away), policy);
  takeRows(graph, fading, policy);
  const fadesAt = ownersOf(graph, fading);
  const missing = maskOf(stateCount, (state) => away[state] || fadesAt[state]);
  yield;
  return { possible, certain: without(possible, steer(graph, rows, missing, policy)) };
}

/** The probability of reaching the target before a state to avoid: a total with no rewards, where arriving is worth 1. */
export function* planReach(model: AnyModel, target: Mask, avoid?: Mask): Steps<Solver> {
  const pursuit = pursue(model, target, avoid);
  const { graph, rows, policy } = pursuit;
  yield;
  const { possible, certain, merged } = yield* (model.minimize ? worstChances : bestChances)(pursuit);
  const earnings = { rewards: new Float64Array(rows.length) };
  const states = without(possible, certain);
  return yield* planOutline(graph, {
    states,
    rows,
    merged,
    earnings,
    settled: new Float64Array(certain),
    policy,
  });
}

/** The reward until the target. Missing it counts as +∞ in both directions, so they do not mirror each other. */
export function* planUntil(model: AnyModel, target: Mask): Steps<Solver> {
  const pursuit = pursue(model, target);
  const { graph, policy } = pursuit;
  yield;
  const finite = model.minimize
    ? yield* surelySucceeds(graph, without(pursuit.rows, graph.ending), target)
    : { states: (yield* worstChances(pursuit)).certain, rows: pursuit.rows };
  const settled = new Float64Array(graph.stateCount);
  for (let state = 0; state < settled.length; state++) if (!finite.states[state]) settled[state] = Infinity;
  const outline = yield* settleZeros(graph, {
    states: without(finite.states, target),
    rows: finite.rows,
    settled,
    policy,
  });
  return model.minimize
    ? explainInfinite(
        model,
        yield* planLoops(graph, outline, false),
        'where every policy may miss the target',
      )
    : explainInfinite(model, yield* planOutline(graph, outline), 'where some policy may miss the target');
}
