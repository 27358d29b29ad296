import type { Graph, Mask } from '../../model/graph/graph.js';
import { StrongComponents } from '../../model/graph/strong-components.js';
import type { Chain } from './chain.js';

/** The closed classes of a chain: the least sets of states that it neither leaves nor ends in. */
export interface Classes {
  count: number;
  /** The class of each state, or −1. */
  of: Int32Array;
}

/** Only among the reached states, if those are given. */
export function closedClasses({ size, offsets, targets, exits }: Chain, reached?: Mask): Classes {
  const of = new Int32Array(size).fill(-1);
  if (!exits.includes(0)) return { count: 0, of };
  const indices = new Uint32Array(size + 1).map((_, state) => state);
  const graph = { stateCount: size, stateOffsets: indices, owners: indices, edgeOffsets: offsets, targets };
  const components = new StrongComponents(graph as Graph);
  const states = indices.subarray(0, size).filter((state) => !reached || reached[state]);
  components.label(states, states.length, new Uint8Array(size).fill(1));
  const { leaders } = components;
  const isOpen = new Uint8Array(size);
  for (const state of states) {
    if (exits[state] > 0) isOpen[leaders[state]] = 1;
    for (let t = offsets[state]; t < offsets[state + 1]; t++) {
      if (leaders[targets[t]] !== leaders[state]) isOpen[leaders[state]] = 1;
    }
  }
  let count = 0;
  for (const state of states) if (leaders[state] === state && !isOpen[state]) of[state] = count++;
  for (const state of states) of[state] = of[leaders[state]];
  return { count, of };
}

/** The states of each class. */
export function membersOf({ count, of }: Classes): Uint32Array[] {
  const starts = new Uint32Array(count + 1);
  for (const index of of) if (index >= 0) starts[index]++;
  for (let index = 0; index < count; index++) starts[index + 1] += starts[index];
  const states = new Uint32Array(starts[count]);
  for (let state = of.length - 1; state >= 0; state--)
    if (of[state] >= 0) states[--starts[of[state]]] = state;
  return Array.from({ length: count }, (_, index) => states.subarray(starts[index], starts[index + 1]));
}
