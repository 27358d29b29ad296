// Widths add up along a path of components, so each gets a share of the tolerance.
import type { Graph, Mask } from '../../model/graph/graph.js';
import type { Groups } from '../../model/graph/groups.js';

/** Up to this many states, a component is always eliminated, and adds next to nothing to any width. */
const SMALL = 46;
/** The products for one policy that all large components together may spend, and still count as cheap: about 30 ms. */
const ALLOWANCE = 2 ** 24;

export const allowanceFor = (members: Uint32Array, largeCount: number): number =>
  members.length > SMALL ? ALLOWANCE / largeCount : 0;

export function countLarge({ count, offsets }: Groups): number {
  let large = 0;
  for (let component = 0; component < count; component++)
    if (offsets[component + 1] - offsets[component] > SMALL) large++;
  return large;
}

/** For each component, the most large ones on a path from it, itself included. */
export function levelsOf(graph: Graph, rows: Mask, { count, of, offsets, members }: Groups): Uint32Array {
  const { stateOffsets, edgeOffsets, targets } = graph;
  const levels = new Uint32Array(count);
  for (let component = 0; component < count; component++) {
    let level = 0;
    for (let n = offsets[component]; n < offsets[component + 1]; n++) {
      for (let row = stateOffsets[members[n]]; row < stateOffsets[members[n] + 1]; row++) {
        for (let edge = edgeOffsets[row]; rows[row] && edge < edgeOffsets[row + 1]; edge++) {
          if (of[targets[edge]] >= 0 && levels[of[targets[edge]]] > level) level = levels[of[targets[edge]]];
        }
      }
    }
    levels[component] = level + +(offsets[component + 1] - offsets[component] > SMALL);
  }
  return levels;
}

/** A state by which another component is entered may be no wider than any state before it. */
export function passedOn(graph: Graph, rows: Mask, components: Groups, given: Float64Array): Float64Array {
  const { stateOffsets, edgeOffsets, targets } = graph;
  const { count, of, offsets, members } = components;
  const slack = given.slice();
  for (let component = count - 1; component >= 0; component--) {
    let least = Infinity;
    for (let n = offsets[component]; n < offsets[component + 1]; n++)
      least = Math.min(least, slack[members[n]]);
    for (let n = offsets[component]; n < offsets[component + 1]; n++) {
      for (let row = stateOffsets[members[n]]; row < stateOffsets[members[n] + 1]; row++) {
        for (let edge = edgeOffsets[row]; rows[row] && edge < edgeOffsets[row + 1]; edge++) {
          if (of[targets[edge]] !== component && least < slack[targets[edge]]) slack[targets[edge]] = least;
        }
      }
    }
  }
  return slack;
}
