import { InputError } from '../errors.js';
import { sumError, sumRange, SUM_RUN, UNIT } from '../rounding.js';
import type { Annotations, Rows } from './model.js';
import { describeRow } from './names.js';
import { sumProblem } from './sum-problem.js';

export { sumProblem };

/** A row this close to 1 is normalised. It is the tolerance of PRISM and of pomdp-solve, whose files we read. */
const ROW_TOLERANCE = 1e-5;
/** Rows off by less than this come from printing ten digits, and deserve no notice. */
export const NOTICE_ABOVE = 1e-9;
/** An input number may be a quotient of two decimals: three roundings. */
export const INPUT_ERROR = 3 * UNIT;

/** Bad input at a known row, so that a file reader can add the line. */
export class RowError extends InputError {
  readonly row: number;

  constructor(model: Rows & Annotations<unknown, unknown>, row: number, problem: string) {
    super(`At ${describeRow(model, row)}: ${problem}.`);
    this.row = row;
  }
}

/** A row that does not sum to 1. A caller with other names for the settings can word the advice again. */
export class SumError extends RowError {
  readonly sum: number;

  constructor(model: Rows & Annotations<unknown, unknown>, row: number, sum: number) {
    super(model, row, sumProblem(sum));
    this.sum = sum;
  }
}

/** The sum of two parts of a row's reward. An overflow must not pass for the infinity that forbids an action. */
export function addRewards(rows: Rows, row: number, first: number, second: number): number {
  const sum = first + second;
  if (Number.isFinite(sum) || !Number.isFinite(first) || !Number.isFinite(second)) return sum;
  throw new RowError(rows, row, `the parts of the reward, ${first} and ${second}, overflow when added`);
}

export interface CheckedRows {
  rowScales: Float64Array;
  rowMasses?: Float64Array;
  /** The relative error of `probabilities[t] * rowScales[k]`. */
  relativeError: number;
  notices: string[];
}

/** Whether a row with this computed sum is below 1 by more than rounding. */
export function fades(sum: number, length: number): boolean {
  return sum < 1 - (INPUT_ERROR + sumError(length));
}

/** Whether a row with this computed sum is normalised, unless it fades. */
export function isNearOne(sum: number, length: number): boolean {
  return Math.abs(sum - 1) <= ROW_TOLERANCE + sumError(length);
}

/** The input error enters once in the probability and once in the sum; then come the reciprocal and the product. */
export function normalisedError(longest: number): number {
  return 2 * INPUT_ERROR + sumError(longest) + 2 * UNIT;
}

function refuseTransitions(rows: Rows, row: number): never {
  const { stateOffsets, rowOffsets, targets, probabilities } = rows;
  const last = stateOffsets.length - 2;
  let t = rowOffsets[row];
  while (targets[t] <= last && probabilities[t] >= 0) t++;
  throw new RowError(
    rows,
    row,
    targets[t] > last
      ? `target ${targets[t]} is not a state, as the last state is ${last}`
      : `probability ${probabilities[t]} is not between 0 and 1`,
  );
}

/** The sum of each row, after a check of its transitions. This loop is most of `createModel`'s time. */
export function sumRows(rows: Rows): Float64Array {
  const { rowOffsets, targets, probabilities } = rows;
  const count = rows.stateOffsets.length - 1;
  const sums = new Float64Array(rowOffsets.length - 1);
  for (let row = 0; row < sums.length; row++) {
    const from = rowOffsets[row];
    const to = rowOffsets[row + 1];
    let sum = 0;
    let t = from;
    // Four at a time, which saves a third of the time.
    for (; t + 3 < to; t += 4) {
      const a = probabilities[t];
      const b = probabilities[t + 1];
      const c = probabilities[t + 2];
      const d = probabilities[t + 3];
      const inRange =
        targets[t] < count && targets[t + 1] < count && targets[t + 2] < count && targets[t + 3] < count;
      if (!(inRange && a >= 0 && b >= 0 && c >= 0 && d >= 0)) refuseTransitions(rows, row);
      sum += a + b + (c + d);
    }
    for (; t < to; t++) {
      if (!(targets[t] < count && probabilities[t] >= 0)) refuseTransitions(rows, row);
      sum += probabilities[t];
    }
    sums[row] = to - from > SUM_RUN ? sumRange(probabilities, from, to) : sum;
  }
  return sums;
}

export function normalisedNotice(
  rows: Rows & Annotations<unknown, unknown>,
  count: number,
  worstRow: number,
  worstSum: number,
): string[] {
  if (!count) return [];
  return [
    `Normalised ${count} ${count === 1 ? 'row' : 'rows'} that did not sum to 1; ` +
      `the furthest, at ${describeRow(rows, worstRow)}, summed to ${worstSum}.`,
  ];
}

/** Applies the row rules. A forbidden row may have any sum, as people leave such rows empty. */
export function checkRows(
  rows: Rows & Annotations<unknown, unknown>,
  fading: boolean,
  isForbidden: (row: number) => boolean,
): CheckedRows {
  const { rowOffsets } = rows;
  const rowScales = sumRows(rows);
  let rowMasses: Float64Array | undefined;
  let longest = 0;
  let adjusted = 0;
  let worstRow = 0;
  let worstSum = 1;
  for (let row = 0; row < rowScales.length; row++) {
    const sum = rowScales[row];
    const length = rowOffsets[row + 1] - rowOffsets[row];
    const gap = Math.abs(sum - 1);
    if (length > longest) longest = length;
    if (fading && fades(sum, length)) {
      rowMasses ??= new Float64Array(rowScales.length).fill(1);
      rowMasses[row] = sum;
      rowScales[row] = 1;
    } else if (isNearOne(sum, length)) {
      rowScales[row] = 1 / sum;
      if (gap > NOTICE_ABOVE) {
        adjusted++;
        if (gap > Math.abs(worstSum - 1)) [worstRow, worstSum] = [row, sum];
      }
    } else if (isForbidden(row) && sum < Infinity) {
      rowScales[row] = 0;
    } else {
      throw new SumError(rows, row, sum);
    }
  }
  const notices = normalisedNotice(rows, adjusted, worstRow, worstSum);
  return { rowScales, rowMasses, relativeError: normalisedError(longest), notices };
}
