import { above, below, finite } from '../../rounding.js';
import { rowCountOf, type Block } from '../components/block.js';
import { boundAdvantage } from '../elimination/advantage.js';

/** An end component: no row leaves it, and each lasts some time, with the block's relative error. */
export interface Loop extends Block {
  readonly durations: Float64Array;
}

/**
 * What one vector w proves about a loop's gain. A row's rate is (r + Σp·w − w(i)) / duration. In the long run the w
 * cancel, so no policy gains more than the largest rate, and none less than its own smallest.
 */
export interface Rates {
  /** At least the rate of each row. */
  ofRows: Float64Array;
  /** For each state, the row with the best proved rate. */
  policy: Uint32Array;
  /** That policy gains at least this. */
  lower: number;
  /** No policy gains more. */
  upper: number;
  /** How much of the width is rounding, which no better w removes. */
  noise: number;
}

function boundRate(loop: Loop, state: number, row: number, w: Float64Array, side: 1 | -1): number {
  const advantage = boundAdvantage(loop, state, row, (side > 0 ? loop.high : loop.low)[row], w, side);
  if (advantage === 0 || !Number.isFinite(advantage)) return advantage === 0 ? 0 : side * Infinity;
  // A quotient that overflows is still beyond the largest finite number.
  const rate = finite(advantage / loop.durations[row]);
  return (side > 0 ? above : below)(rate + side * 2 * loop.relativeError * Math.abs(rate));
}

/** An overflow gives infinite bounds. */
export function ratesAt(loop: Loop, w: Float64Array): Rates {
  const { size, stateOffsets, durations } = loop;
  const ofRows = new Float64Array(rowCountOf(loop));
  const policy = stateOffsets.slice(0, size);
  let lower = Infinity;
  let upper = -Infinity;
  let noise = 0;
  for (let state = 0, row = 0; state < size; state++) {
    let best = -Infinity;
    for (; row < stateOffsets[state + 1]; row++) {
      const high = (ofRows[row] = boundRate(loop, state, row, w, 1));
      if (high > upper) upper = high;
      const low = high > best ? boundRate(loop, state, row, w, -1) : best;
      if (low <= best) continue;
      best = low;
      policy[state] = row;
    }
    lower = Math.min(lower, best);
    const taken = policy[state];
    noise = Math.max(
      noise,
      (ofRows[taken] - best + (Number.EPSILON * Math.abs(w[state])) / durations[taken]) / 2,
    );
  }
  return { ofRows, policy, lower, upper, noise };
}
