// The operators and functions of both languages, with their types.
import type { Operation } from '../numbers/operations.js';
import { E } from '../numbers/powers.js';
import { describe, parseDecimal, type Real } from '../numbers/real.js';
import { at, SourceError, type Place } from '../place.js';
import { and, choose, equal, integer, literal, not, NOTHING, operate, or, retyped } from './expression.js';
import type { Expression, Type } from './types.js';

const NOUNS = { bool: 'true or false', int: 'a whole number', real: 'a real number', number: 'a number' };

/** Explicit files do not tell a Boolean variable from a number that is only ever 0 or 1. Such a one passes for both. */
export const AMBIGUOUS = new WeakSet<Expression>();

/** The expression, if it has the type. `what` completes "… must be a number". */
export function need(e: Expression, type: Type | 'number', what: string, place = e.place): Expression {
  if (type === 'bool' && AMBIGUOUS.has(e)) return not(equal(e, NOTHING));
  if (e.type === type || (type === 'number' && e.type !== 'bool')) return e;
  if (type === 'real' && e.type === 'int') return retyped(e, type);
  throw new SourceError(
    place,
    `${what} must be ${NOUNS[type === 'real' ? 'number' : type]}, but is ${NOUNS[e.type]}`,
  );
}

export function constantOf(e: Expression, what: string, place = e.place): Real {
  if (e.value) return e.value;
  throw e.problem ? new SourceError(e.place, e.problem) : new SourceError(place, `${what} must be constant`);
}

/** A constant whole number that f64 holds exactly. */
export function countOf(e: Expression, what: string, place = e.place): number {
  const value = constantOf(need(e, 'number', what, place), what, place);
  if (Number.isFinite(e.low)) return e.low;
  throw new SourceError(place, `${what} must be a whole number within ±2^53, found ${describe(value)}`);
}

export function numberLiteral(text: string, place: Place): Expression {
  return literal(
    at(place, () => parseDecimal(text)),
    /[.e]/i.test(text) ? 'real' : 'int',
    place,
  );
}

type Rule = readonly [
  operands: Type | 'number' | 'alike',
  count: number,
  make: (a: Expression, b: Expression, place: Place) => Expression,
];

const binary = (op: Operation): Rule => ['number', 2, (a, b, place) => operate(op, [a, b], place)];
const unary = (make: (a: Expression, place: Place) => Expression): Rule => [
  'number',
  1,
  (a, _, place) => make(a, place),
];

const less = (a: Expression, b: Expression, place: Place) => operate('less', [a, b], place);
const negated = (a: Expression, place: Place) => operate('subtract', [NOTHING, a], place);
const floor = (a: Expression, place: Place) => operate('floor', [a], place);
const ceil = (a: Expression, place: Place) => negated(floor(negated(a, place), place), place);
const HALF = literal(parseDecimal('0.5'), 'real');

const RULES = {
  not: ['bool', 1, not],
  and: ['bool', 2, and],
  or: ['bool', 2, or],
  implies: ['bool', 2, (a, b) => or(not(a), b)],
  iff: ['bool', 2, equal],
  '=': ['alike', 2, (a, b, place) => operate('equal', [a, b], place)],
  '!=': ['alike', 2, (a, b, place) => not(operate('equal', [a, b], place))],
  '<': ['number', 2, less],
  '>': ['number', 2, (a, b, place) => less(b, a, place)],
  '<=': ['number', 2, (a, b, place) => not(less(b, a, place))],
  '>=': ['number', 2, (a, b, place) => not(less(a, b, place))],
  '+': binary('add'),
  '-': binary('subtract'),
  '*': binary('multiply'),
  '/': binary('divide'),
  mod: binary('modulo'),
  pow: binary('power'),
  log: binary('logarithm'),
  min: binary('minimum'),
  max: binary('maximum'),
  negate: unary(negated),
  floor: unary(floor),
  ceil: unary(ceil),
  round: unary((a, place) => floor(operate('add', [a, HALF], place), place)),
  abs: unary((a, place) => operate('maximum', [a, negated(a, place)], place)),
  sgn: unary((a, place) =>
    choose(less(a, NOTHING, place), integer(-1), choose(equal(a, NOTHING), NOTHING, integer(1))),
  ),
  trc: unary((a, place) => choose(less(a, NOTHING, place), ceil(a, place), floor(a, place))),
  exp: unary((a, place) => operate('power', [literal(E, 'real'), a], place)),
} satisfies Record<string, Rule>;

export type Operator = keyof typeof RULES;

/** Applies an operator. `spelling` is how the file writes it. */
export function apply(
  name: Operator,
  args: readonly Expression[],
  place: Place,
  spelling: string = name,
): Expression {
  const [operands, count, make]: Rule = RULES[name];
  if (args.length !== count) {
    throw new SourceError(
      place,
      `${spelling} takes ${count} argument${count > 1 ? 's' : ''}, found ${args.length}`,
    );
  }
  const type = operands !== 'alike' ? operands : args.some((arg) => arg.type === 'bool') ? 'bool' : 'number';
  const [a, b] = args.map((arg) => need(arg, type, `each operand of ${spelling}`, place));
  return make(a, b, place);
}

/** Checks the branches of a conditional, which must all be numbers or all be true or false. */
export function alike(branches: readonly Expression[], place: Place): Expression[] {
  const type = branches.some((branch) => branch.type === 'bool') ? 'bool' : 'number';
  return branches.map((branch) =>
    need(branch, type, 'like the other branch, each branch of a condition', place),
  );
}
