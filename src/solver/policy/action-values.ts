import { show } from '../../check.js';
import { InputError } from '../../errors.js';
import type { Model } from '../../model/model.js';
import type { Result } from '../result.js';
import { checkModel } from '../solve.js';
import { lookAhead } from './onward.js';

/** A number per row of a model: action k of state i stands at `model.stateOffsets[i] + k`. */
export interface ActionValues {
  /** The estimate. It is −∞ (+∞ when minimising) for a forbidden action. */
  values: Float64Array;
  /** A proved lower bound. */
  lower: Float64Array;
  /** A proved upper bound. */
  upper: Float64Array;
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
