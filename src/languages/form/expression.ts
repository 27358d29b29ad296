// Makes expressions, and folds what is constant. Operands have the right types already.
import { LIMITS, tooDeep } from '../limits.js';
import { OPERATIONS, type Operation } from '../numbers/operations.js';
import { isWhole, isZero, ONE, whole, ZERO, type Real } from '../numbers/real.js';
import { Fault, SourceError, type Place } from '../place.js';
import type { Expression, Query, Type, Variable } from './types.js';

type Range = readonly [low: number, high: number];
type Details = Pick<Expression, 'value' | 'variable' | 'problem' | 'query'>;

const ANY: Range = [-Infinity, Infinity];
const TRUTH: Range = [0, 1];
const NO_ARGS: readonly Expression[] = [];

/** The place of what no file says. */
export const BUILT_IN: Place = { source: { name: 'the model', text: '' }, offset: 0 };

function node(
  op: Expression['op'],
  type: Type,
  args: readonly Expression[],
  place: Place,
  range: Range,
  { value, variable, problem, query }: Details = {},
): Expression {
  let [depth, size, fails, asks] = [1, 1, op === 'fail', op === 'query'];
  for (const arg of args) {
    depth = Math.max(depth, arg.depth + 1);
    size += arg.size;
    fails ||= arg.fails;
    asks ||= arg.asks;
  }
  if (depth > LIMITS.depth) throw tooDeep(place);
  if (size > LIMITS.size) {
    throw new SourceError(place, `written out, an expression may have at most ${LIMITS.size} operations`);
  }
  const [low, high] = op === 'fail' || range.every(Number.isSafeInteger) ? range : ANY;
  return { op, type, args, place, low, high, depth, size, fails, asks, value, variable, problem, query };
}

/** Whether machine integers compute it exactly. */
export const isSmall = (e: Expression) => e.low > -Infinity;

export function literal(value: Real, type: Type, place = BUILT_IN): Expression {
  const x = isWhole(value) ? Number(value.low.n) : NaN;
  return node('value', type, NO_ARGS, place, [x, x], { value });
}

export const integer = (x: number, place?: Place) => literal(whole(x), 'int', place);
export const [FALSE, TRUE, NOTHING] = [literal(ZERO, 'bool'), literal(ONE, 'bool'), literal(ZERO, 'int')];
export const isNothing = (e: Expression) => e.value !== undefined && isZero(e.value);

export function read(variable: Variable, op: 'before' | 'after' = 'before'): Expression {
  return node(op, variable.type, NO_ARGS, variable.place, [variable.low, variable.high], { variable });
}

/** A mistake that counts only if a state evaluates it. Its range is empty. */
export function failure(problem: string, type: Type, place: Place): Expression {
  return node('fail', type, NO_ARGS, place, [Infinity, -Infinity], { problem });
}

export function asking(query: Query, type: Type, place: Place): Expression {
  return node('query', type, NO_ARGS, place, ANY, { query });
}

export function not(e: Expression): Expression {
  if (e.value) return e.low ? FALSE : TRUE;
  if (e.op === 'fail') return e;
  return e.op === 'not' ? e.args[0] : node('not', 'bool', [e], e.place, TRUTH);
}

function connect(op: 'and' | 'or', a: Expression, b: Expression): Expression {
  const decisive = Number(op === 'or');
  if (a.value) return a.low === decisive ? a : b;
  if (b.value && b.low !== decisive) return a;
  return b.value && !a.fails ? b : node(op, 'bool', [a, b], a.place, TRUTH);
}

/** The right operand is evaluated only if the left one leaves the result open. */
export const and = (a: Expression, b: Expression) => connect('and', a, b);
export const or = (a: Expression, b: Expression) => connect('or', a, b);

/** Joins the items of an associative operation in their order, in a tree of the least depth. */
export function joined<T>(items: readonly T[], join: (a: T, b: T) => T, from = 0, to = items.length): T {
  if (to - from === 1) return items[from];
  const middle = (from + to + 1) >>> 1;
  return join(joined(items, join, from, middle), joined(items, join, middle, to));
}

export const all = (items: readonly Expression[]) => joined([TRUE, ...items], and);
export const any = (items: readonly Expression[]) => joined([FALSE, ...items], or);

const widerType = (a: Expression, b: Expression): Type => (a.type === b.type ? a.type : 'real');

export function choose(condition: Expression, a: Expression, b: Expression): Expression {
  const type = widerType(a, b);
  if (condition.value) return retyped(condition.low ? a : b, type);
  if (condition.op === 'fail') return retyped(condition, type);
  const range: Range = type === 'bool' ? TRUTH : [Math.min(a.low, b.low), Math.max(a.high, b.high)];
  return node('if', type, [condition, a, b], condition.place, range);
}

/** The value of the first case that holds, else `otherwise`. Many cases are halved, to stay shallow. */
export function firstOf(
  cases: readonly (readonly [Expression, Expression])[],
  otherwise: Expression,
): Expression {
  const few = 32;
  if (cases.length <= few)
    return cases.reduceRight((rest, [test, value]) => choose(test, value, rest), otherwise);
  const early = cases.slice(0, cases.length >>> 1);
  const first = firstOf(early.slice(0, -1), early.at(-1)![1]);
  return choose(any(early.map(([test]) => test)), first, firstOf(cases.slice(early.length), otherwise));
}

export const retyped = (e: Expression, type: Type): Expression => (e.type === type ? e : { ...e, type });

function rangeOf(op: Operation, a: Expression, b: Expression): Range {
  if (op === 'equal' || op === 'less') return TRUTH;
  if (!isSmall(a) || !isSmall(b)) return ANY;
  if (op === 'add') return [a.low + b.low, a.high + b.high];
  if (op === 'subtract') return [a.low - b.high, a.high - b.low];
  if (op === 'minimum') return [Math.min(a.low, b.low), Math.min(a.high, b.high)];
  if (op === 'maximum') return [Math.max(a.low, b.low), Math.max(a.high, b.high)];
  if (op === 'modulo' && b.low > 0) return [0, b.high - 1];
  if (op === 'quotient' && b.low > 0) return [Math.min(a.low, 0), Math.max(a.high, 0)];
  if (op !== 'multiply') return ANY;
  const corners = [a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high];
  return [Math.min(...corners), Math.max(...corners)];
}

function typeOf(op: Operation, a: Expression, b: Expression): Type {
  if (op === 'equal' || op === 'less') return 'bool';
  if (op === 'floor' || op === 'whole' || op === 'quotient') return 'int';
  return op === 'divide' || op === 'power' || op === 'logarithm' ? 'real' : widerType(a, b);
}

/** A comparison that the ranges of its operands decide. */
function decided(op: Operation, a: Expression, b: Expression): Expression | undefined {
  if (a.fails || b.fails) return undefined;
  if (op === 'less') return a.high < b.low ? TRUE : a.low >= b.high ? FALSE : undefined;
  return op === 'equal' && (a.high < b.low || b.high < a.low) ? FALSE : undefined;
}

export function operate(op: Operation, args: readonly Expression[], place: Place): Expression {
  const [a, b = a] = args;
  const type = typeOf(op, a, b);
  const failed = args.find((arg) => arg.op === 'fail');
  if (failed) return retyped(failed, type);
  if (a.value && b.value) {
    try {
      return literal(OPERATIONS[op](a.value, b.value), type, place);
    } catch (error) {
      if (error instanceof Fault) return failure(error.message, type, place);
      throw error;
    }
  }
  if ((op === 'floor' || op === 'whole') && (isSmall(a) || a.type === 'int')) return retyped(a, type);
  if (op === 'floor' && a.op === 'divide') return operate('quotient', a.args, a.place);
  if ((op === 'add' || op === 'subtract') && isNothing(b)) return retyped(a, type);
  if (op === 'add' && isNothing(a)) return retyped(b, type);
  return decided(op, a, b) ?? node(op, type, args, place, rangeOf(op, a, b));
}

export const equal = (a: Expression, b: Expression) => operate('equal', [a, b], a.place);
export const sum = (items: readonly Expression[]) =>
  joined([NOTHING, ...items], (a, b) => operate('add', [a, b], b.place));

/** The expression with some of its leaves replaced, and folded again. */
export function substitute(
  root: Expression,
  replace: (leaf: Expression) => Expression | undefined,
): Expression {
  const done = new Map<Expression, Expression>();
  function visit(e: Expression): Expression {
    if (!e.args.length) return replace(e) ?? e;
    let result = done.get(e);
    if (result) return result;
    const args = e.args.map(visit);
    const [a, b, c] = args;
    if (args.every((arg, i) => arg === e.args[i])) result = e;
    else if (e.op === 'and' || e.op === 'or') result = connect(e.op, a, b);
    else if (e.op === 'not') result = not(a);
    else result = e.op === 'if' ? choose(a, b, c) : operate(e.op as Operation, args, e.place);
    done.set(e, result);
    return result;
  }
  return visit(root);
}

/** Each distinct leaf of an expression. */
export function leavesOf(root: Expression): Expression[] {
  const seen = new Set([root]);
  for (const e of seen) for (const arg of e.args) seen.add(arg);
  return [...seen].filter((e) => !e.args.length);
}

/** The distinct operands of a chain of `and`, in their order. */
export function conjunctsOf(root: Expression): Expression[] {
  const seen = new Set<Expression>();
  function visit(e: Expression): void {
    if (seen.size < seen.add(e).size && e.op === 'and') e.args.forEach(visit);
  }
  visit(root);
  return [...seen].filter(({ op }) => op !== 'and');
}
