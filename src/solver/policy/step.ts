// What one step means under each criterion.
import { maskOf, type Mask } from '../../model/graph/graph.js';
import type { AnyModel } from '../../model/model.js';
import { statesOf } from '../criteria/index.js';
import type { Criterion } from '../options.js';
import { lookAhead } from './onward.js';

/** Where the process stops, and which of those states are the ones to reach. */
export interface Stops {
  stopped: Mask;
  target: Mask;
}

export function stopsOf(model: AnyModel, { reach, avoid, until }: Criterion<unknown>): Stops | undefined {
  if (until !== undefined) {
    const target = statesOf(model, 'until', until);
    return { target, stopped: target };
  }
  if (reach === undefined) return undefined;
  const target = statesOf(model, 'reach', reach);
  const avoided = avoid === undefined ? undefined : statesOf(model, 'avoid', avoid);
  return { target, stopped: maskOf(target.length, (state) => target[state] || avoided?.[state]) };
}

/** The model without its discounts, unless the criterion is one that has them. */
export function asAsked<Model extends AnyModel>(
  model: Model,
  { reach, until, average }: Criterion<unknown>,
): Model {
  const isDiscounted = reach === undefined && until === undefined && !average;
  return isDiscounted ? model : { ...model, discount: 1, transitionDiscounts: undefined, weights: undefined };
}

/** What a state is worth where the process stops. */
export const stopValue = ({ reach }: Criterion<unknown>, { target }: Stops, state: number) =>
  reach === undefined ? 0 : target[state];

/** The value of each row, if the states that follow have these values; rounded to a side as by `lookAhead`. */
export function rowValues(
  model: AnyModel,
  criterion: Criterion<unknown>,
  stops: Stops | undefined,
  next: Float64Array,
  side: -1 | 0 | 1,
): Float64Array {
  const { reach, until, average, horizon } = criterion;
  const { stateCount, stateOffsets, rewards, rowMasses } = model;
  const unpaid = (reach !== undefined || average) && {
    rewards: rewards.map((reward) => (Number.isFinite(reward) ? 0 : reward)),
    rewardErrors: undefined,
  };
  const values = lookAhead({ ...asAsked(model, criterion), ...unpaid }, next, side);
  for (let state = 0; stops && state < stateCount; state++) {
    for (let row = stateOffsets[state]; row < stateOffsets[state + 1]; row++) {
      if (!Number.isFinite(rewards[row])) continue;
      if (stops.stopped[state]) values[row] = stopValue(criterion, stops, state);
      else if (until === undefined) values[row] = Math.max(0, Math.min(1, values[row]));
      else if (horizon === undefined && rowMasses && rowMasses[row] < 1) values[row] = Infinity;
    }
  }
  return values;
}
