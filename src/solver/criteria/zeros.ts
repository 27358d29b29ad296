import { canReach, steer, surelySucceeds } from '../../model/graph/attractors.js';
import { seekEndComponents } from '../../model/graph/end-components.js';
import { freeRows } from '../../model/graph/ends.js';
import {
  maskOf,
  ownersOf,
  rowsFrom,
  takeRows,
  without,
  type Graph,
  type Mask,
} from '../../model/graph/graph.js';
import type { Steps } from '../../model/graph/steps.js';
import type { Outline } from '../components/outline.js';
import { signsOf } from './signs.js';

/** The states that can finish, or with `mayStay` go on for ever, by free rows alone. Sets the policy to do so. */
function* freeWays(graph: Graph, { states, policy }: Outline, free: Mask, mayStay: boolean): Steps<Mask> {
  const loops = mayStay ? yield* seekEndComponents(graph, free) : undefined;
  const goal = maskOf(graph.stateCount, (state) => !states[state] || (loops && loops.of[state] >= 0));
  if (loops) takeRows(graph, loops.inner, policy);
  const safe = yield* surelySucceeds(graph, without(free, rowsFrom(graph, free, goal)), goal, {
    components: loops,
  });
  const lastRows = without(safe.rows, without(safe.rows, graph.ending));
  const lastStates = ownersOf(graph, lastRows);
  takeRows(graph, lastRows, policy);
  steer(
    graph,
    safe.rows,
    maskOf(goal.length, (state) => goal[state] || lastStates[state]),
    policy,
  );
  return safe.states;
}

/** The states that can reach a reward. Unless they `mayStay`, sets the policy of the others to one that ends. */
function withinReach(
  graph: Graph,
  { states, policy }: Outline,
  rows: Mask,
  free: Mask,
  mayStay: boolean,
): Mask {
  const earning = canReach(graph, rows, ownersOf(graph, without(rows, free)));
  const idle = without(states, earning);
  if (!mayStay && idle.includes(1))
    steer(
      graph,
      rowsFrom(graph, rows, idle),
      maskOf(states.length, (state) => !states[state]),
      policy,
    );
  return earning;
}

/**
 * Settles the states that are worth exactly 0, which no relative tolerance could otherwise meet: those that can reach
 * no reward and, where nothing gains, those that can avoid every loss. The rows must lead to no other settled value.
 * Unless the process `mayStay` in a free loop, the policy ends.
 */
export function* settleZeros(graph: Graph, outline: Outline, mayStay = false): Steps<Outline> {
  const rows = rowsFrom(graph, outline.rows, outline.states);
  const free = freeRows(graph.model, rows);
  if (!free.includes(1)) return { ...outline, rows };
  yield;
  const states = signsOf(graph, rows, outline.states).gains
    ? withinReach(graph, outline, rows, free, mayStay)
    : without(outline.states, yield* freeWays(graph, outline, free, mayStay));
  return { ...outline, states, rows: rowsFrom(graph, rows, states) };
}
