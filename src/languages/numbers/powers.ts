// Powers and logarithms: exact where the result is a short fraction, and enclosed elsewhere.
import { Fault } from '../place.js';
import { bitLength, exponentOf, floorOf, ratio, shifted, toFloat, type Rational } from './rational.js';
import {
  between,
  divide,
  exactly,
  isEqual,
  isExact,
  isWhole,
  MAX_EXPONENT,
  multiply,
  ONE,
  outOfRange,
  signOf,
  whole,
  ZERO,
  type Real,
} from './real.js';

/** Series are summed in fixed point, with this many bits after the point. */
const BITS = 320;
const SCALE = 1n << BigInt(BITS);
/**
 * A series has under 2⁸ terms, each off by under 4 units, and a multiple of ln 2 scales such an error by under 2¹⁷.
 * So a sum is off by under 2²⁸ units, far within this.
 */
const MARGIN = 1n << 40n;
/** A logarithm is tried as a fraction with a denominator up to this. */
const DENOMINATORS = 12;

/** z + sign·z³/3 + z⁵/5 + …, for |z| ≤ 1/3: artanh with a sign of 1, and arctan with −1. */
function oddSeries(z: bigint, sign: bigint): bigint {
  const square = (sign * z * z) / SCALE;
  let sum = 0n;
  for (let power = z, k = 1n; power !== 0n; power = (power * square) / SCALE, k += 2n) sum += power / k;
  return sum;
}

const LN2 = 2n * oddSeries(SCALE / 3n, 1n);

function enclose(fixed: bigint, exponent = 0): Real {
  const end = (n: bigint) => shifted({ n, d: SCALE }, exponent);
  return between(end(fixed - MARGIN), end(fixed + MARGIN));
}

function exponential(x: Rational): Real {
  if (x.n === 0n) return ONE;
  if (Math.abs(toFloat(x)) > MAX_EXPONENT) throw outOfRange();
  const fixed = floorOf(shifted(x, BITS));
  const rest = fixed % LN2;
  let sum = 0n;
  for (let term = SCALE, k = 1n; term !== 0n; term = (term * rest) / (SCALE * k++)) sum += term;
  return enclose(sum, Number(fixed / LN2));
}

function naturalLog(x: Rational): Real {
  if (x.n === x.d) return ZERO;
  const exponent = exponentOf(x);
  const { n, d } = shifted(x, -exponent);
  return enclose(BigInt(exponent) * LN2 + 2n * oddSeries((SCALE * (n - d)) / (n + d), 1n));
}

function increasing(f: (x: Rational) => Real, x: Real): Real {
  return isExact(x) ? f(x.low) : between(f(x.low).low, f(x.high).high);
}

export const E = exponential(ONE.low);
export const PI = enclose(16n * oddSeries(SCALE / 5n, -1n) - 4n * oddSeries(SCALE / 239n, -1n));

function wholePower(base: Real, exponent: bigint): Real {
  if (exponent < 0n) return wholePower(divide(ONE, base), -exponent);
  let result = ONE;
  for (const bit of exponent.toString(2)) {
    result = multiply(result, result);
    if (bit === '1') result = multiply(result, base);
  }
  return result;
}

/** The whole number whose k-th power is x ≥ 1, if there is one. Newton's steps fall to the root's floor. */
function wholeRoot(x: bigint, k: bigint): bigint | undefined {
  if (x === 1n) return x;
  if (k >= bitLength(x)) return undefined;
  for (let root = 1n << (BigInt(bitLength(x)) / k + 1n); ;) {
    const next = ((k - 1n) * root + x / root ** (k - 1n)) / k;
    if (next >= root) return root ** k === x ? root : undefined;
    root = next;
  }
}

export function power(base: Real, exponent: Real): Real {
  if (isWhole(exponent)) return wholePower(base, exponent.low.n);
  if (signOf(base) < 0) throw new Fault('a negative number has no fractional power');
  if (signOf(base) === 0) return signOf(exponent) > 0 ? ZERO : divide(ONE, ZERO);
  if (isExact(base) && isExact(exponent)) {
    const [n, d] = [base.low.n, base.low.d].map((term) => wholeRoot(term, exponent.low.d));
    if (n && d) return wholePower(exactly({ n, d }), exponent.low.n);
  }
  return increasing(exponential, multiply(exponent, increasing(naturalLog, base)));
}

export function logarithm(x: Real, base: Real): Real {
  if (signOf(x) <= 0 || signOf(base) <= 0 || isEqual(base, ONE)) {
    throw new Fault('a logarithm needs a positive number, and a positive base other than 1');
  }
  const result = divide(increasing(naturalLog, x), increasing(naturalLog, base));
  for (let d = 1; d <= DENOMINATORS; d++) {
    const { low, high } = multiply(result, whole(d));
    if (floorOf(low) === floorOf(high)) continue;
    const guess = exactly(ratio(floorOf(high), BigInt(d)));
    const back = power(base, guess);
    if (isExact(back) && isExact(x) && isEqual(back, x)) return guess;
  }
  return x === base ? ONE : result;
}
