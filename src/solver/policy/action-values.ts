import { show } from '../../check.js';
import { InputError } from '../../errors.js';
import type { AnyModel, Model } from '../../model/model.js';
import { above, UNIT } from '../../rounding.js';
import type { Result } from '../result.js';
import { checkModel } from '../solve.js';
import { onward } from './onward.js';

/** A number per row of a model: action k of state i stands at `model.stateOffsets[i] + k`. */
export interface ActionValues {
  /** The estimate. It is −∞ (+∞ when minimising) for a forbidden action. */
  values: Float64Array;
  /** A proved lower bound. */
  lower: Float64Array;
  /** A proved upper bound. */
  upper: Float64Array;
}

/** r + Σp·x for each row: rounded up on side 1, down on side −1, and to the nearest on side 0. */
function lookAhead(model: AnyModel, perState: Float64Array, side: -1 | 0 | 1): Float64Array {
  const { rewards, rewardErrors, relativeError } = model;
  const { means, errors } = onward(model, perState);
  return rewards.map((reward, row) => {
    if (!Number.isFinite(reward)) return reward;
    const sum = reward + means[row];
    // Successors of both infinities leave the sum open.
    if (Number.isNaN(sum)) return side && side * Infinity;
    if (!side || !Number.isFinite(sum)) return sum;
    const error =
      errors[row] + (rewardErrors?.[row] ?? 0) + relativeError * Math.abs(reward) + UNIT * Math.abs(sum);
    return side * above(side * sum + above(error));
  });
}

/**
 * The action values Q = r + Σp·V of a solved model, with proved bounds. After `evaluatePolicy` they are those of
 * taking the action once and then following that policy. The result must be of this model's total reward.
 */
export function actionValues<State, Action>(
  model: Model<State, Action>,
  result: Result<State, Action>,
): ActionValues {
  checkModel(model);
  if (!(result?.lower instanceof Float64Array)) {
    throw new InputError(`actionValues needs the result of a solve, found ${show(result)}.`);
  }
  if (result.criterion !== 'total') {
    throw new InputError(
      `Action values need a result for the total reward, found one for ${show(result.criterion)}.`,
    );
  }
  if (result.lower.length !== model.stateCount) {
    throw new InputError(
      `The result has ${result.lower.length} states, but the model has ${model.stateCount}.`,
    );
  }
  return {
    values: lookAhead(model, result.values, 0),
    lower: lookAhead(model, result.lower, -1),
    upper: lookAhead(model, result.upper, 1),
  };
}
