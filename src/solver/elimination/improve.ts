import type { Block } from '../components/block.js';

/** A row must beat the present one by this share of the values that it meets, or rounding could pass for a gain. */
const NOISE = 2 ** -47;

/** |x(i)| + Σp·|x(j)|: what the rounding of x can do to a row's advantage is a few u of this. */
export function sizeAround(block: Block, state: number, row: number, x: Float64Array): number {
  const { rowOffsets, targets, probabilities } = block;
  let size = Math.abs(x[state]);
  for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++)
    size += probabilities[t] * Math.abs(x[targets[t]]);
  return size;
}

/** One policy iteration's problem: a reward for each row, plus `side` times a margin for each step from a state. */
export interface Aims {
  rewards: Float64Array;
  margins?: Float64Array;
  side: number;
}

/**
 * One Gauss-Seidel sweep from the policy's own values x, which switches to clearly better rows and says whether there
 * were any. x rises from the first switch on, so that news can cross the block in one sweep; or at once, if `isStale`.
 */
export function improve(
  block: Block,
  { rewards, margins, side }: Aims,
  policy: Uint32Array,
  x: Float64Array,
  backward: boolean,
  isStale: boolean,
): boolean {
  const { size, stateOffsets, rowOffsets, targets, probabilities, exits } = block;
  let switched = false;
  for (let n = 0; n < size; n++) {
    const state = backward ? size - 1 - n : n;
    const own = x[state];
    const taken = policy[state];
    let present = 0;
    let best = -Infinity;
    let bestRow = taken;
    for (
      let row = stateOffsets[state], end = stateOffsets[state + 1], t = rowOffsets[row];
      row < end;
      row++
    ) {
      let advantage = rewards[row] - exits[row] * own;
      for (const last = rowOffsets[row + 1]; t < last; t++)
        advantage += probabilities[t] * (x[targets[t]] - own);
      if (row === taken) present = advantage;
      if (advantage > best) {
        best = advantage;
        bestRow = row;
      }
    }
    const margin = margins ? margins[state] : 0;
    if (best - present > margin / 2 && best - present > NOISE * sizeAround(block, state, bestRow, x)) {
      policy[state] = bestRow;
      present = best;
      switched = true;
    }
    if ((switched || isStale) && present + side * margin > 0) x[state] = own + present + side * margin;
  }
  return switched;
}
