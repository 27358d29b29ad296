import type { Components } from './end-components.js';
import type { Graph, Mask } from './graph.js';

/** The sets of states that the rows tie together, in whichever direction. The rows are their inner ones. */
export function clustersOf({ stateCount, edgeOffsets, targets, owners }: Graph, rows: Mask): Components {
  const parents = new Uint32Array(stateCount).map((_, state) => state);
  const rootOf = (state: number): number => {
    while (parents[state] !== state) state = parents[state] = parents[parents[state]];
    return state;
  };
  for (let row = 0; row < rows.length; row++) {
    for (let edge = edgeOffsets[row]; rows[row] && edge < edgeOffsets[row + 1]; edge++) {
      parents[rootOf(targets[edge])] = rootOf(owners[row]);
    }
  }
  const ofRoot = new Int32Array(stateCount).fill(-1);
  let count = 0;
  for (let row = 0; row < rows.length; row++) {
    if (rows[row] && ofRoot[rootOf(owners[row])] < 0) ofRoot[rootOf(owners[row])] = count++;
  }
  return { count, of: ofRoot.map((_, state) => ofRoot[rootOf(state)]), inner: rows };
}
