import { Fault } from '../place.js';
import {
  exponentOf,
  floorOf,
  inverse,
  isBelow,
  isSame,
  opposite,
  plus,
  ratio,
  shifted,
  times,
  toFloat,
  type Rational,
} from './rational.js';

/** A number between two fractions. They are one object unless it is irrational, or too long to write out. */
export interface Real {
  readonly low: Rational;
  readonly high: Rational;
}

/** A fraction with longer terms is enclosed instead. Every f64 fits. */
const LONGEST = 1n << 2048n;
/** The significant bits of the ends of an enclosure. */
const PRECISION = 256;
/** Sizes stay between 2 to these powers, so that no number takes much memory. */
export const MAX_EXPONENT = 2 ** 15;
/** A model's numbers, and their products, stay this far from where f64 loses bits. */
export const TINY = 1e-300;

export const exactly = (x: Rational): Real => ({ low: x, high: x });
export const whole = (x: number | bigint): Real => exactly(ratio(BigInt(x)));
export const [ZERO, ONE] = [whole(0), whole(1)];

export const isExact = (x: Real) => x.low === x.high;
export const isWhole = (x: Real) => isExact(x) && x.low.d === 1n;
export const isZero = (x: Real) => isExact(x) && x.low.n === 0n;
export const describe = (x: Real) => String(toFloat(x.low));

export const outOfRange = () => new Fault(`a number's size must stay within 2^±${MAX_EXPONENT}`);

function roundDown(x: Rational): Rational {
  const exponent = exponentOf(x);
  if (Math.abs(exponent) > MAX_EXPONENT) throw outOfRange();
  const { n, d } = shifted(ratio(floorOf(shifted(x, PRECISION - exponent))), exponent - PRECISION);
  return ratio(n, d);
}

export function between(low: Rational, high: Rational): Real {
  const isShort = low.d < LONGEST && low.n < LONGEST && low.n > -LONGEST;
  if (isShort && isSame(low, high)) return exactly(low);
  return { low: roundDown(low), high: opposite(roundDown(opposite(high))) };
}

const undecided = () =>
  new Fault('two irrational or very long numbers are too close to tell apart, and rounding may not decide');

/** The exact value of a decimal, such as 1.5e-3. */
export function parseDecimal(text: string): Real {
  const [, digits, decimals = '', exponent = '0'] = /^([+-]?\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(text)!;
  const power = Number(exponent) - decimals.length;
  if (Math.abs(power) + text.length > MAX_EXPONENT / 4) throw outOfRange();
  const [n, scale] = [BigInt(digits + decimals), 10n ** BigInt(Math.abs(power))];
  const value = power < 0 ? ratio(n, scale) : ratio(n * scale);
  return between(value, value);
}

export function add(a: Real, b: Real): Real {
  const low = plus(a.low, b.low);
  return between(low, isExact(a) && isExact(b) ? low : plus(a.high, b.high));
}

export function negate(x: Real): Real {
  return isExact(x) ? exactly(opposite(x.low)) : { low: opposite(x.high), high: opposite(x.low) };
}

const least = (a: Rational, b: Rational) => (isBelow(b, a) ? b : a);
const most = (a: Rational, b: Rational) => (isBelow(a, b) ? b : a);

export function multiply(a: Real, b: Real): Real {
  const first = times(a.low, b.low);
  if (isExact(a) && isExact(b)) return between(first, first);
  const corners = [first, times(a.low, b.high), times(a.high, b.low), times(a.high, b.high)];
  return between(corners.reduce(least), corners.reduce(most));
}

export function signOf(x: Real): number {
  if (x.low.n > 0n) return 1;
  if (x.high.n < 0n) return -1;
  if (isExact(x)) return 0;
  throw undecided();
}

export function divide(a: Real, b: Real): Real {
  if (signOf(b) === 0) throw new Fault('division by zero');
  return multiply(a, isExact(b) ? exactly(inverse(b.low)) : { low: inverse(b.high), high: inverse(b.low) });
}

export const minimum = (a: Real, b: Real) => between(least(a.low, b.low), least(a.high, b.high));
export const maximum = (a: Real, b: Real) => between(most(a.low, b.low), most(a.high, b.high));

export function isLess(a: Real, b: Real): boolean {
  if (isBelow(a.high, b.low)) return true;
  if (a === b || !isBelow(a.low, b.high)) return false;
  throw undecided();
}

export const isEqual = (a: Real, b: Real) => !isLess(a, b) && !isLess(b, a);

export function floor(x: Real): Real {
  const result = floorOf(x.low);
  if (!isExact(x) && result !== floorOf(x.high)) throw undecided();
  return whole(result);
}

export const beyondFloats = (x: number) =>
  new Fault(
    `a probability, rate or reward must be 0, or of a size from 1e-300 to 1e300, found ${x || 'less'}`,
  );

/** An f64 of the same sign, off by one rounding. An enclosure adds 2⁻¹²⁸ of the value at most. */
export function approximate(x: Real): number {
  if (signOf(x) === 0) return 0;
  if (!isExact(x) && exponentOf(plus(x.high, opposite(x.low))) > exponentOf(x.low) - PRECISION / 2 - 2) {
    throw undecided();
  }
  const value = toFloat(x.low);
  if (!(Math.abs(value) >= TINY && Math.abs(value) <= 1 / TINY)) throw beyondFloats(value);
  return value;
}
