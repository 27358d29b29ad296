import { Fault } from '../place.js';
import { logarithm, power } from './powers.js';
import {
  add,
  describe,
  divide,
  floor,
  isEqual,
  isLess,
  isWhole,
  maximum,
  minimum,
  multiply,
  negate,
  ONE,
  signOf,
  ZERO,
  type Real,
} from './real.js';

const truth = (holds: boolean) => (holds ? ONE : ZERO);
const quotient = (a: Real, b: Real) => floor(divide(a, b));

/** What each operation means, both when constants are folded and in a state. False and true are 0 and 1. */
export const OPERATIONS = {
  equal: (a, b) => truth(isEqual(a, b)),
  less: (a, b) => truth(isLess(a, b)),
  add,
  subtract: (a, b) => add(a, negate(b)),
  multiply,
  divide,
  quotient,
  modulo(a, b) {
    if (signOf(b) <= 0) throw new Fault(`a remainder needs a positive divisor, found ${describe(b)}`);
    return add(a, negate(multiply(b, quotient(a, b))));
  },
  power,
  logarithm,
  minimum,
  maximum,
  floor,
  whole(a) {
    if (!isWhole(a)) throw new Fault(`expected a whole number, found ${describe(a)}`);
    return a;
  },
} satisfies Record<string, (a: Real, b: Real) => Real>;

export type Operation = keyof typeof OPERATIONS;
