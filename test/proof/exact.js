import { expect } from 'vitest';
import { UNIT } from '../../src/rounding.js';
import { compare, exact, toNumber } from '../support/rational.js';

export const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));

/** Fails unless lower ≤ value ≤ upper, exactly. */
export function expectWithin(value, lower, upper) {
  if (compare(lower, value) <= 0 && compare(value, upper) <= 0) return;
  expect.fail(`${toNumber(value)} lies outside [${toNumber(lower)}, ${toNumber(upper)}]`);
}

export const expectAtMost = (value, upper) => expectWithin(value, -Infinity, upper);

/** x, moved by this share of itself. */
export const moved = (x, share) => exact(x).mul(exact(share).add(1));

/** What the user may have meant by x: 3u larger in magnitude on side 1, and smaller on side −1. */
export const meant = (x, side) => moved(x, 3 * side * UNIT);

/** Fails unless the computed number is within a relative and an absolute error of the true one. */
export function expectNear(truth, computed, relative, absolute = 0) {
  const center = exact(computed);
  const error = center.mul(center.sign * relative).add(absolute);
  expectWithin(truth, center.sub(error), center.add(error));
}
