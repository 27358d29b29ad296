// Arithmetic on the bounds of properties. False and true are 0 and 1, so [0, 1] is a condition that is not decided.
import type { Expression, FilterName } from '../languages/form/types.js';
import { above, below, finite } from '../rounding.js';
import type { Bounds } from './session.js';

export type Interval = readonly [lower: number, upper: number];

export const ANYTHING: Interval = [-Infinity, Infinity];

const truth = (surely: boolean, possibly: boolean): Interval => [Number(surely), Number(possibly)];
const isPoint = ([lower, upper]: Interval) => lower === upper;

/**
 * The range of a function that is monotone in each argument, and off by `roundings` times four at most.
 * `isExact` tells from the arguments and the result that nothing was rounded.
 */
function corners(
  f: (x: number, y: number) => number,
  a: Interval,
  b: Interval,
  isExact: (x: number, y: number, z: number) => boolean,
  steps = 1,
): Interval {
  let [lower, upper] = [Infinity, -Infinity];
  for (const x of a) {
    for (const y of b) {
      let [low, high] = [f(x, y), f(x, y)];
      if (Number.isNaN(low)) return ANYTHING;
      if (Number.isFinite(x) && Number.isFinite(y) && !isExact(x, y, low)) {
        // A result that overflowed is finite all the same.
        [low, high] = [low > 0 ? finite(low) : low, high < 0 ? finite(high) : high];
        for (let step = 0; step < steps; step++) [low, high] = [below(low), above(high)];
      }
      [lower, upper] = [Math.min(lower, low), Math.max(upper, high)];
    }
  }
  return [lower, upper];
}

const areWhole = (...numbers: number[]) => numbers.every(Number.isSafeInteger);
const isPlain = (x: number, y: number, z: number) => x === 0 || y === 0 || areWhole(x, y, z);

const add = (a: Interval, b: Interval) =>
  corners(
    (x, y) => x + y,
    a,
    b,
    (x, y, z) => z === 0 || isPlain(x, y, z),
  );
const subtract = (a: Interval, [low, high]: Interval) => add(a, [-high, -low]);
const multiply = (a: Interval, b: Interval) => corners((x, y) => x * y, a, b, isPlain);
const floor = ([lower, upper]: Interval): Interval => [Math.floor(lower), Math.floor(upper)];

function divide(a: Interval, b: Interval): Interval {
  if (b[0] <= 0 && b[1] >= 0) return ANYTHING;
  return corners(
    (x, y) => x / y,
    a,
    b,
    (x, y, z) => x === 0 || (areWhole(x, y) && x % y === 0 && areWhole(z)),
  );
}

/** `Math.pow` and `Math.log` are assumed to be within two ulps. */
function power(a: Interval, b: Interval): Interval {
  const isWhole = isPoint(b) && Number.isInteger(b[0]);
  if (a[0] < 0 && !isWhole) return ANYTHING;
  if (a[0] <= 0 && a[1] >= 0 && b[0] < 0) return ANYTHING;
  const range = corners(Math.pow, a, b, (x, y) => x === 0 || x === 1 || y === 0, 2);
  return a[0] < 0 && a[1] > 0 ? [Math.min(0, range[0]), Math.max(0, range[1])] : range;
}

const naturalLog = (a: Interval) => corners(Math.log, a, a, (x) => x === 1, 2);

type Rule = (a: Interval, b: Interval, c: Interval) => Interval;

export const RULES: Partial<Record<Expression['op'], Rule>> = {
  not: ([lower, upper]) => [1 - upper, 1 - lower],
  and: (a, b) => [a[0] & b[0], a[1] & b[1]],
  or: (a, b) => [a[0] | b[0], a[1] | b[1]],
  if: (test, a, b) => (test[0] ? a : test[1] ? [Math.min(a[0], b[0]), Math.max(a[1], b[1])] : b),
  less: (a, b) => truth(a[1] < b[0], a[0] < b[1]),
  equal: (a, b) => truth(isPoint(a) && isPoint(b) && a[0] === b[0], a[0] <= b[1] && b[0] <= a[1]),
  add,
  subtract,
  multiply,
  divide,
  quotient: (a, b) => floor(divide(a, b)),
  modulo: (a, b) => (b[0] > 0 ? subtract(a, multiply(b, floor(divide(a, b)))) : ANYTHING),
  power,
  logarithm: (a, b) => divide(naturalLog(a), naturalLog(b)),
  minimum: (a, b) => [Math.min(a[0], b[0]), Math.min(a[1], b[1])],
  maximum: (a, b) => [Math.max(a[0], b[0]), Math.max(a[1], b[1])],
  floor,
  whole: ([lower, upper]) => (Math.ceil(lower) <= upper ? [Math.ceil(lower), Math.floor(upper)] : ANYTHING),
};

/** Summed in halves, so that the rounding grows only with the logarithm of the length. */
function total(bounds: Bounds, from: number, to: number): Interval {
  if (to - from <= 1) return to > from ? [bounds.lower[from], bounds.upper[from]] : [0, 0];
  const middle = (from + to) >>> 1;
  return add(total(bounds, from, middle), total(bounds, middle, to));
}

/** A filter's value, from those of its states. */
export function reduce(name: FilterName, bounds: Bounds): Interval {
  const { lower, upper } = bounds;
  const extreme = (pick: (a: number, b: number) => number, start: number): Interval => [
    lower.reduce((a, b) => pick(a, b), start),
    upper.reduce((a, b) => pick(a, b), start),
  ];
  if (name === 'min' || name === 'forall') return extreme(Math.min, name === 'min' ? Infinity : 1);
  if (name === 'max' || name === 'exists') return extreme(Math.max, name === 'max' ? -Infinity : 0);
  if (name === 'sum' || name === 'count') return total(bounds, 0, lower.length);
  return name === 'avg'
    ? divide(total(bounds, 0, lower.length), [lower.length, lower.length])
    : [lower[0], upper[0]];
}
