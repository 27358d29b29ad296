import { seekEndComponents, type Components } from './end-components.js';
import { maskOf, ownersOf, rowsFrom, rowsInto, without, type Graph, type Mask } from './graph.js';
import type { Steps } from './steps.js';

const UNREACHED = 0xffffffff;

function queueOf(states: Mask): { queue: Uint32Array; size: number } {
  const queue = new Uint32Array(states.length);
  let size = 0;
  for (let state = 0; state < states.length; state++) if (states[state]) queue[size++] = state;
  return { queue, size };
}

/** The least number of steps along the rows from each state to the goal. */
function distancesTo(graph: Graph, rows: Mask, goal: Mask): Uint32Array {
  const { owners, stateCount } = graph;
  const { incomingOffsets, incoming } = graph.reversed();
  const distances = new Uint32Array(stateCount).fill(UNREACHED);
  const { queue, size: seeds } = queueOf(goal);
  for (let n = 0; n < seeds; n++) distances[queue[n]] = 0;
  for (let n = 0, size = seeds; n < size && size < stateCount; n++) {
    const state = queue[n];
    for (let edge = incomingOffsets[state]; edge < incomingOffsets[state + 1]; edge++) {
      if (!rows[incoming[edge]]) continue;
      const owner = owners[incoming[edge]];
      if (distances[owner] !== UNREACHED) continue;
      distances[owner] = distances[state] + 1;
      queue[size++] = owner;
    }
  }
  return distances;
}

function reached(distances: Uint32Array): Mask {
  const states = new Uint8Array(distances.length);
  for (let state = 0; state < states.length; state++) if (distances[state] !== UNREACHED) states[state] = 1;
  return states;
}

/** The states from which some policy on these rows reaches the goal with positive probability. */
export function canReach(graph: Graph, rows: Mask, goal: Mask): Mask {
  return reached(distancesTo(graph, rows, goal));
}

/**
 * Like `canReach`, and sets the policy of those states outside the goal to one that does it. Any row that may get
 * nearer would do; the likeliest one is taken, since a policy that mostly slips away can take astronomically long.
 */
export function steer(graph: Graph, rows: Mask, goal: Mask, policy: Int32Array): Mask {
  const { stateCount, stateOffsets, rowOffsets, targets, probabilities, transitionDiscounts } = graph.model;
  const distances = distancesTo(graph, rows, goal);
  for (let state = 0; state < stateCount; state++) {
    if (goal[state] || distances[state] === UNREACHED) continue;
    for (let row = stateOffsets[state], best = 0; row < stateOffsets[state + 1]; row++) {
      if (!rows[row]) continue;
      let nearer = 0;
      for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) {
        if (distances[targets[t]] < distances[state] && transitionDiscounts?.[t] !== 0)
          nearer += probabilities[t];
      }
      if (nearer <= best) continue;
      best = nearer;
      policy[state] = row - stateOffsets[state];
    }
  }
  return reached(distances);
}

/**
 * Grows a set: a state joins once each of its rows has an edge into the set. The states of one of the `blocks` join
 * together, and their inner rows do not count.
 */
function growUnavoidable(graph: Graph, rows: Mask, set: Mask, blocks?: Components): Mask {
  const { stateCount, owners } = graph;
  const { incomingOffsets, incoming } = graph.reversed();
  const blockOf = (state: number) =>
    blocks && blocks.of[state] >= 0 ? stateCount + blocks.of[state] : state;
  const escapes = blocks ? without(rows, blocks.inner) : rows.slice();
  const escapeCounts = new Uint32Array(stateCount + (blocks?.count ?? 0));
  for (let row = 0; row < rows.length; row++) escapeCounts[blockOf(owners[row])] += escapes[row];
  const { queue, size: seeds } = queueOf(set);
  for (let n = 0, size = seeds; n < size; n++) {
    for (let edge = incomingOffsets[queue[n]]; edge < incomingOffsets[queue[n] + 1]; edge++) {
      const row = incoming[edge];
      const owner = owners[row];
      if (!rows[row] || set[owner]) continue;
      escapeCounts[blockOf(owner)] -= escapes[row];
      escapes[row] = 0;
      // A block is strongly connected, so from its first member this reaches all others, along the inner rows.
      if (escapeCounts[blockOf(owner)] > 0) continue;
      set[owner] = 1;
      queue[size++] = owner;
    }
  }
  return set;
}

/** The states from which every policy on these rows reaches the goal with positive probability. */
export function cannotAvoid(graph: Graph, rows: Mask, goal: Mask): Mask {
  return growUnavoidable(graph, rows, goal.slice());
}

/** Where some policy succeeds with probability 1, and the rows that keep it so. */
export interface SafeRegion {
  states: Mask;
  rows: Mask;
}

/**
 * Success is to reach the goal, whose states must own none of the rows, or to end after one of the rows.
 * With each end component taken as one state no policy can linger, so it succeeds surely just when it can avoid the
 * states that have no path to success. That takes one pass, where the textbook's nested fixed point is quadratic.
 * `known` may hold the end components of the rows, and the states that have such a path.
 */
export function* surelySucceeds(
  graph: Graph,
  rows: Mask,
  goal: Mask,
  known: { components?: Components; hopeful?: Mask } = {},
): Steps<SafeRegion> {
  const { stateCount, ending } = graph;
  const exits = ownersOf(graph, without(rows, without(rows, ending)));
  const hopeful =
    known.hopeful ??
    canReach(
      graph,
      rows,
      maskOf(stateCount, (state) => goal[state] || exits[state]),
    );
  if (!hopeful.includes(0)) return { states: hopeful, rows };
  yield;
  const components = known.components ?? (yield* seekEndComponents(graph, rowsFrom(graph, rows, hopeful)));
  const all = new Uint8Array(stateCount).fill(1);
  const states = without(all, growUnavoidable(graph, rows, without(all, hopeful), components));
  yield;
  return { states, rows: rowsInto(graph, rowsFrom(graph, rows, states), states) };
}

/** The steps in which the goal can be forced, and for each state the row that decides that number, or −1. */
export interface Forcing {
  steps: Float64Array;
  witnesses: Int32Array;
}

/**
 * A row takes one step more than the nearest of its successors or, with `everyEdge`, than the farthest; such a row may
 * not end. A state takes as many as the quickest of its rows or, with `everyRow`, as the slowest.
 */
export function stepsToForce(
  graph: Graph,
  rows: Mask,
  goal: Mask,
  { everyRow, everyEdge }: { everyRow: boolean; everyEdge: boolean },
): Forcing {
  const { stateCount, owners, edgeOffsets, ending } = graph;
  const { incomingOffsets, incoming } = graph.reversed();
  const steps = new Float64Array(stateCount).map((_, state) => (goal[state] ? 0 : Infinity));
  const witnesses = new Int32Array(stateCount).fill(-1);
  const edgesLeft = new Uint32Array(rows.length);
  const rowsLeft = new Uint32Array(stateCount);
  for (let row = 0; row < rows.length; row++) {
    if (!rows[row]) continue;
    edgesLeft[row] = everyEdge ? edgeOffsets[row + 1] - edgeOffsets[row] + ending[row] : 1;
    rowsLeft[owners[row]] = everyRow ? rowsLeft[owners[row]] + 1 : 1;
  }
  const { queue, size: seeds } = queueOf(goal);
  for (let n = 0, size = seeds; n < size; n++) {
    for (let edge = incomingOffsets[queue[n]]; edge < incomingOffsets[queue[n] + 1]; edge++) {
      const row = incoming[edge];
      const owner = owners[row];
      if (!edgesLeft[row] || --edgesLeft[row] || !rowsLeft[owner] || --rowsLeft[owner]) continue;
      steps[owner] = steps[queue[n]] + 1;
      witnesses[owner] = row;
      queue[size++] = owner;
    }
  }
  for (let row = 0; everyRow && row < rows.length; row++) if (edgesLeft[row]) witnesses[owners[row]] = row;
  return { steps, witnesses };
}
