import type { AnyModel } from '../model.js';

/** A set of states or of rows: 1 for a member, else 0. */
export type Mask = Uint8Array;

/** Who can follow whom in a model. Transitions of probability 0 and forbidden rows give no edges. */
export interface Graph {
  readonly model: AnyModel;
  readonly stateCount: number;
  readonly stateOffsets: Uint32Array;
  /** Row k has the edges `edgeOffsets[k]` to `edgeOffsets[k + 1] - 1`. */
  readonly edgeOffsets: Uint32Array;
  readonly targets: Uint32Array;
  /** The state of each row. */
  readonly owners: Uint32Array;
  /** The rows that are not forbidden. */
  readonly allowed: Mask;
  /** The rows after which the process may end, by discounting or by fading. */
  readonly ending: Mask;
  /** Made when first asked for. */
  reversed(): Reversed;
}

/** The rows with an edge to state i are `incoming[incomingOffsets[i]]` to `incoming[incomingOffsets[i + 1] - 1]`. */
export interface Reversed {
  readonly incomingOffsets: Uint32Array;
  readonly incoming: Uint32Array;
}

/** The indices below `length` that pass the test. */
export function maskOf(length: number, test: (index: number) => unknown): Mask {
  const mask = new Uint8Array(length);
  for (let index = 0; index < length; index++) if (test(index)) mask[index] = 1;
  return mask;
}

/** The members of the first set that are not in the second. */
export function without(members: Mask, others: Mask): Mask {
  const mask = new Uint8Array(members.length);
  for (let index = 0; index < mask.length; index++) mask[index] = members[index] & ~others[index];
  return mask;
}

/** Those of the rows that the states own. */
export function rowsFrom({ owners }: Graph, rows: Mask, states: Mask): Mask {
  const owned = new Uint8Array(rows.length);
  for (let row = 0; row < rows.length; row++) owned[row] = rows[row] & states[owners[row]];
  return owned;
}

/** The states that own one of the rows. */
export function ownersOf({ stateCount, owners }: Graph, rows: Mask): Mask {
  const states = new Uint8Array(stateCount);
  for (let row = 0; row < rows.length; row++) if (rows[row]) states[owners[row]] = 1;
  return states;
}

/** Those of the rows whose edges all lead to the states. */
export function rowsInto({ edgeOffsets, targets }: Graph, rows: Mask, states: Mask): Mask {
  const inside = rows.slice();
  for (let row = 0; row < rows.length; row++) {
    for (let edge = edgeOffsets[row]; inside[row] && edge < edgeOffsets[row + 1]; edge++) {
      inside[row] = states[targets[edge]];
    }
  }
  return inside;
}

/** Makes each state that owns some of the rows take the first of them. */
export function takeRows({ stateOffsets, owners }: Graph, rows: Mask, policy: Int32Array): Int32Array {
  for (let row = rows.length - 1; row >= 0; row--) {
    if (rows[row]) policy[owners[row]] = row - stateOffsets[owners[row]];
  }
  return policy;
}

/** The first allowed action of each state, or −1. */
export function anyPolicy(graph: Graph): Int32Array {
  return takeRows(graph, graph.allowed, new Int32Array(graph.stateCount).fill(-1));
}

/** The rows that a policy takes. */
export function rowsOf({ stateOffsets, owners }: Graph, policy: Int32Array): Mask {
  return maskOf(owners.length, (row) => policy[owners[row]] === row - stateOffsets[owners[row]]);
}

/** Whether a transition can happen and what follows it counts. */
export function isEdge({ probabilities, transitionDiscounts }: AnyModel, transition: number): boolean {
  return probabilities[transition] > 0 && (!transitionDiscounts || transitionDiscounts[transition] > 0);
}

function mayEnd(model: AnyModel, row: number): boolean {
  const { discount, rowMasses, transitionDiscounts, rowOffsets, probabilities } = model;
  if (discount < 1 || (rowMasses && rowMasses[row] < 1)) return true;
  if (!transitionDiscounts) return false;
  for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) {
    if (probabilities[t] > 0 && transitionDiscounts[t] < 1) return true;
  }
  return false;
}

function edgesOf(model: AnyModel, allowed: Mask): Pick<Graph, 'edgeOffsets' | 'targets'> {
  const { rowOffsets, probabilities, transitionDiscounts } = model;
  if (!allowed.includes(0) && !probabilities.includes(0) && !transitionDiscounts?.includes(0)) {
    return { edgeOffsets: rowOffsets, targets: model.targets };
  }
  const edgeOffsets = new Uint32Array(rowOffsets.length);
  const targets = new Uint32Array(model.targets.length);
  for (let row = 0, count = 0; row < allowed.length; row++) {
    for (let t = rowOffsets[row]; allowed[row] && t < rowOffsets[row + 1]; t++) {
      if (isEdge(model, t)) targets[count++] = model.targets[t];
    }
    edgeOffsets[row + 1] = count;
  }
  return { edgeOffsets, targets };
}

/** A counting sort of the edges by target. */
function reverse(
  stateCount: number,
  { edgeOffsets, targets }: Pick<Graph, 'edgeOffsets' | 'targets'>,
): Reversed {
  const rowCount = edgeOffsets.length - 1;
  const incoming = new Uint32Array(edgeOffsets[rowCount]);
  const incomingOffsets = new Uint32Array(stateCount + 1);
  for (let edge = 0; edge < incoming.length; edge++) incomingOffsets[targets[edge]]++;
  for (let state = 0; state < stateCount; state++) incomingOffsets[state + 1] += incomingOffsets[state];
  for (let row = rowCount - 1, edge = incoming.length - 1; row >= 0; row--) {
    for (const first = edgeOffsets[row]; edge >= first; edge--)
      incoming[--incomingOffsets[targets[edge]]] = row;
  }
  return { incomingOffsets, incoming };
}

/** The graph of a model, in time linear in its size. */
export function graphOf(model: AnyModel): Graph {
  const { stateCount, stateOffsets, rewards } = model;
  const owners = new Uint32Array(rewards.length);
  const allowed = new Uint8Array(rewards.length);
  const ending = new Uint8Array(rewards.length);
  for (let state = 0, row = 0; state < stateCount; state++) {
    for (const end = stateOffsets[state + 1]; row < end; row++) {
      owners[row] = state;
      if (!Number.isFinite(rewards[row])) continue;
      allowed[row] = 1;
      if (mayEnd(model, row)) ending[row] = 1;
    }
  }
  const edges = edgesOf(model, allowed);
  let reversed: Reversed | undefined;
  return {
    model,
    stateCount,
    stateOffsets,
    owners,
    allowed,
    ending,
    ...edges,
    reversed: () => (reversed ??= reverse(stateCount, edges)),
  };
}
