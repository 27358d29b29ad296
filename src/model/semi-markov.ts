import { checkNumber, toFloats } from '../check.js';
import { InputError } from '../errors.js';
import { UNIT } from '../rounding.js';
import { expectations } from './expectation.js';
import type { Model, Rows } from './model.js';
import { ownerOf } from './names.js';
import { INPUT_ERROR, RowError, type CheckedRows } from './row-rules.js';

/** How long steps last, and what waiting costs. Rewards are received at the start of a step. */
export interface Timing {
  /** A discount factor from 0 to 1 per transition, on top of `discount`. */
  transitionDiscounts?: ArrayLike<number>;
  /** A positive duration per transition or per row. It needs `discountRate`, or the average-reward criterion. */
  durations?: ArrayLike<number>;
  /** A transition of duration τ is discounted by exp(−discountRate·τ). */
  discountRate?: number;
}

/** @internal */
type Timed = Pick<Model, 'transitionDiscounts' | 'durations' | 'relativeError'>;

/** exp(−x) is 0 in f64 beyond this. */
const EXP_UNDERFLOW = 746;
/** The expected duration of a row is then far above what underflow can cost it. */
const LEAST_DURATION = 1e-280;

function checkEach(rows: Rows, values: Float64Array, what: string, accepts: (x: number) => boolean): void {
  const bad = values.findIndex((x) => !accepts(x));
  if (bad >= 0) throw new RowError(rows, ownerOf(rows.rowOffsets, bad), `${what}, found ${values[bad]}`);
}

function durationsPerTransition(rows: Rows, given: ArrayLike<number>): Float64Array {
  const { rowOffsets, targets } = rows;
  const rowCount = rowOffsets.length - 1;
  let durations = toFloats('durations', given);
  if (rowCount === targets.length && rowOffsets.some((offset, row) => offset !== row)) {
    throw new InputError(
      `durations could be per row or per transition, as there are ${rowCount} of each. ` +
        'Add a transition of probability 0 to any row, to tell them apart.',
    );
  }
  if (durations.length !== targets.length) {
    if (durations.length !== rowCount) {
      throw new InputError(
        `durations must have one entry per row (${rowCount}) or per transition (${targets.length}), ` +
          `found ${durations.length}.`,
      );
    }
    const perRow = durations;
    durations = new Float64Array(targets.length);
    perRow.forEach((duration, row) => durations.fill(duration, rowOffsets[row], rowOffsets[row + 1]));
  }
  checkEach(
    rows,
    durations,
    `a duration must be positive (at least ${LEAST_DURATION}) and finite`,
    (x) => x >= LEAST_DURATION && x < Infinity,
  );
  return durations;
}

/**
 * Turns a semi-Markov model's timing into a discount per transition or, without a rate, a duration per row.
 * @internal
 */
export function resolveTiming(rows: Rows, checked: CheckedRows, timing: Timing): Timed {
  const { relativeError } = checked;
  const { discountRate } = timing;
  checkNumber('discountRate', discountRate, 'a finite number, at least 0', (x) => x >= 0 && x < Infinity);
  if (timing.transitionDiscounts) {
    if (timing.durations || discountRate !== undefined) {
      throw new InputError('Give either transitionDiscounts, or durations with a discountRate, not both.');
    }
    const transitionDiscounts = toFloats(
      'transitionDiscounts',
      timing.transitionDiscounts,
      rows.targets.length,
    );
    checkEach(rows, transitionDiscounts, 'a discount must be from 0 to 1', (x) => x >= 0 && x <= 1);
    return { transitionDiscounts, relativeError: relativeError + INPUT_ERROR + UNIT };
  }
  if (!timing.durations) {
    if (discountRate !== undefined) throw new InputError('discountRate needs durations.');
    return { relativeError };
  }
  const durations = durationsPerTransition(rows, timing.durations);
  if (!discountRate) {
    const { means, errors } = expectations(rows, checked, durations);
    const worst = means.reduce((most, mean, row) => (mean ? Math.max(most, errors[row] / mean) : most), 0);
    return { durations: means, relativeError: Math.max(relativeError, worst) };
  }
  const exponent = Math.min(EXP_UNDERFLOW, discountRate * durations.reduce((a, b) => Math.max(a, b), 0));
  // exp turns the absolute error of its argument into a relative one, and adds under two ulps (4u) of its own.
  const expError = exponent * (2 * INPUT_ERROR + UNIT) + 4 * UNIT;
  return {
    // A discount of exactly 1 would let a loop go on for ever, and make its value infinite.
    transitionDiscounts: durations.map((duration) => Math.min(1 - UNIT, Math.exp(-discountRate * duration))),
    relativeError: relativeError + expError + UNIT,
  };
}
