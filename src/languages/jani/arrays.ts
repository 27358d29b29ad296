// Arrays have fixed lengths, so they are written out: an array is a list of expressions.
import { and, equal, failure, firstOf, integer, operate, TRUE } from '../form/expression.js';
import type { Expression, Variable } from '../form/types.js';
import { need } from '../form/typing.js';
import type { Budget } from '../limits.js';
import { SourceError, type Place } from '../place.js';

export type Tree<T> = T | Tree<T>[];
export type Value = Tree<Expression>;

export const OUTSIDE = 'this index is outside the array';

export function mapTree<A, B>(tree: Tree<A>, change: (leaf: A) => Tree<B>): Tree<B> {
  return Array.isArray(tree) ? tree.map((part) => mapTree(part, change)) : change(tree);
}

export function flatten<T>(tree: Tree<T>): T[] {
  return Array.isArray(tree) ? tree.flatMap((part) => flatten(part)) : [tree];
}

export function scalar(value: Value, place: Place): Expression {
  if (Array.isArray(value)) throw new SourceError(place, 'expected a single value, found an array');
  return value;
}

/** Combines values of one shape, element by element. */
export function zip(
  values: Value[],
  place: Place,
  budget: Budget,
  join: (parts: Expression[]) => Expression,
): Value {
  const [first] = values;
  budget.spend(place, values.length);
  if (!Array.isArray(first)) return join(values.map((value) => scalar(value, place)));
  if (values.some((value) => !Array.isArray(value) || value.length !== first.length)) {
    throw new SourceError(place, `expected arrays of the same length, ${first.length}`);
  }
  return first.map((_, i) =>
    zip(
      values.map((value) => (value as Value[])[i]),
      place,
      budget,
      join,
    ),
  );
}

export function wholeNumber(e: Expression, what: string, place: Place): Expression {
  return operate('whole', [need(e, 'number', what, place)], place);
}

/** The elements that an index may mean, each with its test, and whether it may also mean none. */
function candidates<T>(array: Tree<T>, given: Expression, place: Place) {
  if (!Array.isArray(array)) throw new SourceError(place, 'only an array has elements');
  const index = wholeNumber(given, 'an index', place);
  const first = Math.min(array.length - 1, Math.max(0, index.low));
  const parts = array.slice(first, Math.max(first, index.high) + 1);
  const tests = parts.map((_, i) => equal(index, integer(first + i)));
  return { parts, tests, mayMiss: index.fails || index.low < 0 || index.high >= array.length };
}

export function element(array: Value, index: Expression, place: Place, budget: Budget): Value {
  const { parts, tests, mayMiss } = candidates(array, index, place);
  return zip(parts, place, budget, (values) => {
    const cases = values.map((value, i) => [tests[i], value] as const);
    return mayMiss
      ? firstOf(cases, failure(OUTSIDE, values[0].type, place))
      : firstOf(cases.slice(0, -1), values.at(-1)!);
  });
}

/** What the left side of an assignment may mean. */
export interface Reference {
  cells: Tree<Variable>;
  when: Expression;
}

export function narrow(
  references: Reference[],
  index: Expression,
  place: Place,
  budget: Budget,
): Reference[] {
  return references.flatMap(({ cells, when }) => {
    const { parts, tests, mayMiss } = candidates(cells, index, place);
    budget.spend(place, parts.length);
    const inside = mayMiss
      ? firstOf(
          tests.map((test) => [test, TRUE]),
          failure(OUTSIDE, 'bool', place),
        )
      : TRUE;
    return parts.map((part, i) => ({ cells: part, when: and(when, i ? tests[i] : and(inside, tests[i])) }));
  });
}
