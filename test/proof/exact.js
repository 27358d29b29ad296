import { expect } from 'vitest';
import { createModel } from '../../src/model/create.js';
import { UNIT } from '../../src/rounding.js';
import { toArrays } from '../support/oracle.js';
import { between, pick, seeded } from '../support/random.js';
import { compare, exact, sum, toNumber } from '../support/rational.js';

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

/** Runs a check on each of these many seeded streams. */
export async function forSeeds(count, check) {
  for (let seed = 0; seed < count; seed++) await check(seeded(seed));
}

/** A number just above a power of two, where one rounding can cost its whole u. */
export const awkward = (random) => (1 + random() / 16) * 2 ** between(random, -8, -3);

/** Probabilities that a plain sum loses: after the first, each is just under half an ulp of it. */
export const lossy = (length, first = 0.5) =>
  times(length, (n) => (n ? first * UNIT * (1 - 2 ** -10) : first));

/** No error at all, which shows a function's own roundings; and one that dwarfs them. */
export const pickError = (random) => pick(random, [0, 0, 2 ** -40]);

/** A model that keeps its probabilities as they are, and claims just this relative error. Rows may have an `error`. */
export function claiming(relativeError, given) {
  const model = createModel({ ...toArrays(given), fading: true });
  const rewardErrors = Float64Array.from(given.states.flat(), (row) => row.error ?? 0);
  return { ...model, rowScales: model.rowScales.map(() => 1), rewardErrors, relativeError };
}

/** The highest (side 1) or lowest (side −1) that r + Σp·values can be, for a row with these errors. */
export function extremeOf({ reward, error = 0, next }, values, relativeError, side) {
  const terms = [exact(reward), ...next.map(([target, p]) => exact(p).mul(values[target]))];
  return sum(terms.map((term) => moved(term, side * term.sign * relativeError))).add(side * error);
}

export const SIDES = [1, -1];
export const signed = (random) => pick(random, SIDES) * awkward(random);
export const towards = (target, probabilities) => probabilities.map((p) => [target, p]);

/** A short row into state 1, or a long one whose sum rounds down at every step. */
export function randomRow(random) {
  return {
    reward: pick(random, [0, signed(random), 2 ** 20 * signed(random)]),
    error: pick(random, [0, 0, 0, 1e-9]),
    next: towards(1, random() < 0.1 ? lossy(32) : times(between(random, 1, 2), () => awkward(random))),
  };
}
