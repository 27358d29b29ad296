import { finite, sumError, sumRange, UNDERFLOW, UNIT } from '../rounding.js';
import type { Rows } from './model.js';
import { INPUT_ERROR, type CheckedRows } from './row-rules.js';

export interface Expectations {
  means: Float64Array;
  /** Absolute error bounds. They follow Σp·|x|, so they stay right when the terms cancel. */
  errors: Float64Array;
}

/** Σp·x over each row, for a number x per transition. A transition of probability 0 does not count. */
export function expectations(
  { rowOffsets, probabilities }: Rows,
  { rowScales, relativeError }: Pick<CheckedRows, 'rowScales' | 'relativeError'>,
  perTransition: Float64Array,
): Expectations {
  const means = new Float64Array(rowScales.length);
  const errors = new Float64Array(rowScales.length);
  let terms = new Float64Array(0);
  for (let row = 0; row < means.length; row++) {
    const from = rowOffsets[row];
    const length = rowOffsets[row + 1] - from;
    if (length > terms.length) terms = new Float64Array(2 * length);
    let magnitude = 0;
    let plain = 0;
    let allZero = true;
    for (let n = 0; n < length; n++) {
      const p = probabilities[from + n];
      const x = p === 0 ? 0 : perTransition[from + n];
      // Halved, so that finite numbers cannot overflow in their sum.
      terms[n] = p * rowScales[row] * (x / 2);
      magnitude += Math.abs(terms[n]);
      plain += x;
      allZero &&= x === 0;
    }
    if (!Number.isFinite(magnitude)) {
      means[row] = plain;
    } else if (!allZero) {
      means[row] = finite(2 * sumRange(terms, 0, length));
      // One u for the product, and one for the second-order terms and the rounding of this line.
      errors[row] = 2 * (relativeError + INPUT_ERROR + sumError(length) + 2 * UNIT) * magnitude + UNDERFLOW;
    }
  }
  return { means, errors };
}
