// A backend proves one width for all states. The paper's weights make that a relative one: with each state measured
// in a scale near its own value, 1e-100 is resolved as well as ½, and a huge value blurs no other.
import type { Mask } from '../../model/graph/graph.js';
import { boundNext, rowCountOf, type Block, type Found } from './block.js';

export interface Scales {
  /** The scale of each state: 1/μ. */
  sizes: Float64Array;
  /** The rows that are proved worse than the best. Their successors may be of any scale. */
  dropped?: Mask;
  /** Whether some states' scales are only a cover for values that are still unknown. */
  isRough?: boolean;
}

/** A scale is at least this many times the width of its state, so that no good row's scaled sum is far above 1. */
const COVER = 1024;
/** The backends' proofs allow a row's probabilities to sum to 1.01. */
const MOST_ROW_SUM = 1.005;
const MOST_PASSES = 64;
/** A scale leaves room for a value of 1e-300, and its reciprocal is finite. */
const LEAST_SIZE = 2 ** -1010;
/** With scales closer than this factor, the first solve had them right. */
const LEAST_SPREAD = 16;

/** The rows whose best outcome is below their state's lower bound. The best policy takes none of them. */
function provedWorse(block: Block, { lower, upper }: Found): Mask {
  const { size, stateOffsets, high } = block;
  const worse = new Uint8Array(rowCountOf(block));
  for (let state = 0, row = 0; state < size; state++) {
    for (; row < stateOffsets[state + 1]; row++)
      worse[row] = +(boundNext(block, row, high[row], upper, 1) < lower[state]);
  }
  return worse;
}

/** Raises the scales until no row that is kept leads to larger ones on average. False if that does not end soon. */
function level(block: Block, sizes: Float64Array, dropped: Mask): boolean {
  const { size, stateOffsets, rowOffsets, targets, probabilities, high } = block;
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    let rose = false;
    for (let n = 0; n < size; n++) {
      const state = pass % 2 ? n : size - 1 - n;
      for (let row = stateOffsets[state]; row < stateOffsets[state + 1]; row++) {
        if (dropped[row]) continue;
        let onward = 0;
        for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++)
          onward += probabilities[t] * sizes[targets[t]];
        // A reward that the next value cancels sets the scale too.
        const needed = Math.max(onward, Math.abs(high[row]) / COVER);
        if (needed <= MOST_ROW_SUM * sizes[state]) continue;
        sizes[state] = needed;
        rose = true;
      }
    }
    if (!rose) return true;
  }
  return false;
}

/** Scales under which another solve would improve on these bounds, if there are any. */
export function scalesFrom(block: Block, found: Found): Scales | undefined {
  const { lower, upper } = found;
  const sizes = lower.map((low, state) => Math.max(Math.abs(low), Math.abs(upper[state])));
  let cover = 0;
  sizes.forEach((size, state) => {
    const doubt = COVER * (upper[state] - lower[state]);
    if (doubt > size) cover = Math.max(cover, doubt);
  });
  sizes.forEach((size, state) => (sizes[state] = size + cover + LEAST_SIZE));
  if (block.isFaint || !sizes.every(Number.isFinite)) return undefined;
  const dropped = provedWorse(block, found);
  if (!level(block, sizes, dropped)) return undefined;
  const largest = sizes.reduce((a, b) => Math.max(a, b));
  return sizes.some((size) => LEAST_SPREAD * size < largest)
    ? { sizes, dropped, isRough: cover > 0 }
    : undefined;
}
