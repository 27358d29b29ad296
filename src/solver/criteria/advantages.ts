import type { Components } from '../../model/graph/end-components.js';
import type { AnyModel } from '../../model/model.js';
import { finite, UNDERFLOW, UNIT } from '../../rounding.js';

/**
 * What one vector w proves about the gains of end components. A row's rate is (r + Σp·w − w(i)) / duration. In the
 * long run the w cancel, so no policy gains more than the largest rate, and none less than its own smallest.
 */
export interface Rates {
  /** The rate of each inner row, as computed. */
  ofRows: Float64Array;
  /** For each member of a component, the inner row with the best proved rate. */
  policy: Int32Array;
  /** For each component: that policy gains at least this. */
  lower: Float64Array;
  /** For each component: no policy gains more. */
  upper: Float64Array;
  /** For each component: how much of the width is rounding, which no better w removes. */
  noise: Float64Array;
}

/** Stores the rate of a row that sums to 1, and returns a bound on its error. */
function rateRow(model: AnyModel, state: number, row: number, w: Float64Array, rates: Float64Array): number {
  const { rowOffsets, targets, probabilities, rowScales, rewards, rewardErrors, durations } = model;
  const own = w[state];
  let change = 0;
  let magnitude = 0;
  let moves = false;
  for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) {
    // Differences, so that the error follows how w varies along the row and not its size.
    const step = w[targets[t]] - own;
    change += probabilities[t] * step;
    magnitude += probabilities[t] * Math.abs(step);
    moves ||= step !== 0;
  }
  const duration = durations ? durations[row] : 1;
  rates[row] = finite((rewards[row] + change * rowScales[row]) / duration);
  magnitude = magnitude * rowScales[row] + Math.abs(rewards[row]);
  // The model's error enters the terms and the duration. One u for each addition, and one each for the difference,
  // the product, the scale, the reward, the division, the caller's sum and the second-order terms.
  const relative = 2 * model.relativeError + (rowOffsets[row + 1] - rowOffsets[row] + 7) * UNIT;
  // Doubling covers the duration's error in the absolute part.
  const error = (relative * magnitude + 2 * (rewardErrors ? rewardErrors[row] : 0)) / duration;
  return moves || magnitude > 0 ? error + UNDERFLOW / Math.min(1, duration) : error;
}

/** The rates at w, in a model that maximises. An overflow gives infinite bounds. */
export function ratesAt(model: AnyModel, { count, of, inner }: Components, w: Float64Array): Rates {
  const { stateCount, stateOffsets, durations } = model;
  const ofRows = new Float64Array(inner.length);
  const policy = new Int32Array(stateCount).fill(-1);
  const lower = new Float64Array(count).fill(Infinity);
  const upper = new Float64Array(count).fill(-Infinity);
  const noise = new Float64Array(count);
  for (let state = 0; state < stateCount; state++) {
    const component = of[state];
    if (component < 0) continue;
    let best = -Infinity;
    let rounding = 0;
    for (let row = stateOffsets[state]; row < stateOffsets[state + 1]; row++) {
      if (!inner[row]) continue;
      const error = rateRow(model, state, row, w, ofRows);
      const low = error < Infinity ? ofRows[row] - error : -Infinity;
      upper[component] = Math.max(upper[component], error < Infinity ? ofRows[row] + error : Infinity);
      if (low <= best && policy[state] >= 0) continue;
      best = low;
      policy[state] = row - stateOffsets[state];
      rounding = error + (UNIT * Math.abs(w[state])) / (durations ? durations[row] : 1);
    }
    lower[component] = Math.min(lower[component], best);
    noise[component] = Math.max(noise[component], rounding);
  }
  return { ofRows, policy, lower, upper, noise };
}
