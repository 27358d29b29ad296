import { expectations, type Expectations } from '../../model/expectation.js';
import type { AnyModel } from '../../model/model.js';
import { INPUT_ERROR } from '../../model/row-rules.js';
import { above, finite, UNIT } from '../../rounding.js';

/** Σp·x over each row, with all discounts folded into p, for a number x per state. */
export function onward(model: AnyModel, perState: Float64Array): Expectations {
  const { targets, transitionDiscounts, discount } = model;
  const terms = new Float64Array(targets.length);
  for (let t = 0; t < terms.length; t++) {
    const own = transitionDiscounts ? transitionDiscounts[t] : 1;
    // What is discounted away counts for nothing, even if it is infinite.
    if (own && discount) terms[t] = own * perState[targets[t]];
  }
  const { means, errors } = expectations(model, model, terms);
  for (let row = 0; row < means.length; row++) {
    means[row] *= discount;
    if (!errors[row]) continue;
    // The discount as read, and its product with the mean.
    errors[row] = above(above(discount * errors[row]) + (INPUT_ERROR + 2 * UNIT) * Math.abs(means[row]));
  }
  return { means, errors };
}

/** r + Σp·x for each row: rounded up on side 1, down on side −1, and to the nearest on side 0. */
export function lookAhead(model: AnyModel, perState: Float64Array, side: -1 | 0 | 1): Float64Array {
  const { rewards, rewardErrors, relativeError } = model;
  const { means, errors } = onward(model, perState);
  return rewards.map((reward, row) => {
    if (!Number.isFinite(reward)) return reward;
    const sum = reward + means[row];
    // Successors of both infinities leave the sum open.
    if (Number.isNaN(sum)) return side && side * Infinity;
    if (!side || !Number.isFinite(means[row])) return sum;
    const near = finite(sum);
    const error =
      errors[row] + (rewardErrors?.[row] ?? 0) + relativeError * Math.abs(reward) + UNIT * Math.abs(near);
    return side * above(side * near + above(error));
  });
}
