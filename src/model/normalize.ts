import { UNIT } from '../rounding.js';
import type { Annotations, Rows } from './model.js';
import {
  checkRows,
  normalisedNotice,
  NOTICE_ABOVE,
  RowError,
  sumRows,
  type CheckedRows,
} from './row-rules.js';

/** Below this a quotient loses digits, and at 0 its transition. */
const LEAST_NORMAL = 2 ** -1022;

/**
 * Applies the row rules to a copy of the probabilities in which every row has been divided by its sum. A row of zeros
 * has no such form, and is refused as usual.
 */
export function normalizeRows(
  rows: Rows & Annotations<unknown, unknown>,
  isForbidden: (row: number) => boolean,
): CheckedRows & Pick<Rows, 'probabilities'> {
  const { rowOffsets } = rows;
  const sums = sumRows(rows);
  let { probabilities } = rows;
  let [count, worstRow, worstSum] = [0, 0, 1];
  for (let row = 0; row < sums.length; row++) {
    const sum = sums[row];
    if (Math.abs(sum - 1) <= NOTICE_ABOVE || !(sum > 0 && sum < Infinity) || isForbidden(row)) continue;
    if (!count++) probabilities = probabilities.slice();
    if (Math.abs(sum - 1) > Math.abs(worstSum - 1)) [worstRow, worstSum] = [row, sum];
    for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) {
      const weight = probabilities[t];
      probabilities[t] = weight / sum;
      if (weight > 0 && probabilities[t] < LEAST_NORMAL)
        throw new RowError(rows, row, `${weight} is too small a share of ${sum} to be a probability`);
    }
  }
  const checked = checkRows({ ...rows, probabilities }, false, isForbidden);
  // The error of the divisor is common to a row, so the row's scale takes it out again. The division's own rounding
  // enters once in the probability and once in the new sum.
  const relativeError = checked.relativeError + (count ? 2 * UNIT : 0);
  return {
    ...checked,
    probabilities,
    relativeError,
    notices: normalisedNotice(rows, count, worstRow, worstSum),
  };
}
