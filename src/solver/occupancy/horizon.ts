import type { Mask } from '../../model/graph/graph.js';
import type { Steps } from '../../model/graph/steps.js';
import type { AnyModel } from '../../model/model.js';
import { INPUT_ERROR } from '../../model/row-rules.js';
import { above, UNDERFLOW, UNIT } from '../../rounding.js';
import type { Run } from '../core/run.js';
import type { Estimate } from './enclosure.js';

/**
 * The expected (discounted) visits at steps 0 to horizon − 1, and the arrivals in stopped states at the last step too.
 * Nothing is subtracted, so every error stays relative.
 */
export function* horizonVisits(
  model: AnyModel,
  stages: Int32Array[],
  start: Float64Array,
  { horizon, stopped, run }: { horizon: number; stopped?: Mask; run: Run },
): Steps<Estimate> {
  const { stateCount, stateOffsets, rowOffsets, targets, probabilities, rowScales, transitionDiscounts } =
    model;
  const values = start.slice();
  const arrivals = new Uint32Array(stateCount);
  let [now, next] = [start.slice(), new Float64Array(stateCount)];
  let [error, slack] = [0, 0];
  for (let step = 1; step < horizon + Number(!!stopped) && model.discount; step++) {
    const choices = stages[stages.length > 1 ? step - 1 : 0];
    if (run.stopped(0)) {
      slack += horizon + 1 - step;
      break;
    }
    let [mostArrivals, isTiny] = [0, false];
    for (let state = 0; state < stateCount; state++) {
      if (!now[state] || choices[state] < 0 || stopped?.[state]) continue;
      const row = stateOffsets[state] + choices[state];
      const weight = now[state] * rowScales[row] * model.discount;
      for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) {
        const own = transitionDiscounts ? transitionDiscounts[t] : 1;
        if (!probabilities[t] || !own) continue;
        const flow = weight * probabilities[t] * own;
        next[targets[t]] += flow;
        mostArrivals = Math.max(mostArrivals, ++arrivals[targets[t]]);
        isTiny ||= flow < UNDERFLOW;
      }
    }
    // What underflows in one step is missing from all that follow.
    if (isTiny) slack += 8 * horizon * UNDERFLOW;
    if (!mostArrivals) break;
    // The discount as read, four products, the sum of the flows, and the addition to the visits.
    error += model.relativeError + INPUT_ERROR + (5 + mostArrivals) * UNIT;
    for (let state = 0; state < stateCount; state++)
      if (step < horizon || stopped![state]) values[state] += next[state];
    [now, next] = [next, now.fill(0)];
    arrivals.fill(0);
    run.sweeps++;
    yield;
  }
  return error < 1 / 4
    ? { values, relative: above(error * (1 + 4 * error)), slack: slack && above(2 * slack) }
    : { values, relative: 0, slack: Infinity };
}
