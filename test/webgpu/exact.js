import { expect } from 'vitest';
import { rowsOf } from './systems.js';

// Numbers here are BigInts that count 2^-BITS, which is fine enough for products of a few of the tests' f64s.
const BITS = 2400n;
const view = new DataView(new ArrayBuffer(8));

/** A finite f64 as mantissa and exponent. */
function split(x) {
  if (!Number.isFinite(x)) throw new RangeError(`${x} is not finite`);
  view.setFloat64(0, Math.abs(x));
  const bits = view.getBigUint64(0);
  const field = bits >> 52n;
  const mantissa = BigInt.asUintN(52, bits) + (field ? 1n << 52n : 0n);
  return [x < 0 ? -mantissa : mantissa, (field || 1n) - 1075n];
}

export function times(big, x) {
  const [mantissa, exponent] = split(x);
  return (big * mantissa) << exponent;
}

export const big = (x) => times(1n << BITS, x);
const abs = (x) => (x < 0n ? -x : x);
const sum = (row, read) => row.next.reduce((total, [state, p]) => total + times(read(state), p), 0n);

/** The least and the greatest A and g that each row can have, given the errors of its input. */
export function enclose({ states, relativeError }, values, gauge) {
  const w = Array.from(values, big);
  const xi = Array.from(gauge ?? values.map(() => 1), big);
  return states.map((own, i) =>
    rowsOf(own).map((row) => {
      if (row.reward === -Infinity) return undefined;
      const advantage = big(row.reward) + sum(row, (j) => w[j]) - w[i];
      const size = abs(big(row.reward)) + sum(row, (j) => abs(w[j]));
      const error = times(size, relativeError) + big(row.error ?? 0);
      const carried = sum(row, (j) => xi[j]);
      const driftError = times(carried, relativeError);
      return {
        advantage,
        advantages: [advantage - error, advantage + error],
        drifts: [xi[i] - carried - driftError, xi[i] - carried + driftError],
      };
    }),
  );
}

const corners = (row, holds) => row.advantages.every((a) => row.drifts.every((g) => holds(a, g)));

/** Checks the three proved claims. A row need not fall, so it may answer either to `upper` or to `cap`. */
export function expectSound({ upper, cap, lower }, policy, rows) {
  const under = (h) => (a, g) => a <= times(g, h);
  const covered = (row) =>
    (row.drifts[0] > 0n && upper > -Infinity && corners(row, under(upper))) ||
    cap < 0 ||
    (cap < Infinity && corners(row, under(0)) && corners(row, under(cap)));
  expect(rows.flat().findIndex((row) => row && !covered(row))).toBe(-1);
  if (lower === -Infinity) return;
  const attained = (row) => row.drifts[0] > 0n && corners(row, (a, g) => a >= times(g, lower));
  expect(rows.findIndex((own, i) => !attained(own[Math.max(0, policy[i])]))).toBe(-1);
}

/** The nearest f64, more or less. */
export function toNumber(x) {
  const drop = Math.max(0, 4 * abs(x).toString(16).length - 64);
  const half = (drop - Number(BITS)) / 2;
  return Number(x >> BigInt(drop)) * 2 ** Math.floor(half) * 2 ** Math.ceil(half);
}

/** The bounds that exact arithmetic would give, where every row falls. */
export function sharpest(rows) {
  const ratios = (row) => row.advantages.flatMap((a) => row.drifts.map((g) => toNumber(a) / toNumber(g)));
  const best = (own, end) =>
    own.reduce((most, row) => (row ? Math.max(most, end(...ratios(row))) : most), -Infinity);
  return {
    upper: Math.max(...rows.map((own) => best(own, Math.max))),
    lower: Math.min(...rows.map((own) => best(own, Math.min))),
  };
}
