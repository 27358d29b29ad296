import { integer, leavesOf, read, retyped, substitute } from './expression.js';
import type { Expression, Variable } from './types.js';

export interface Solution {
  /** The value of each variable. The array is used again for the next solution. */
  values: number[];
  /** What remains of the condition: true, or a condition on other variables. */
  rest: Expression;
}

interface Branch {
  condition: Expression;
  position: number;
  low: number;
  high: number;
}

/**
 * The values of whole variables for which a condition may hold, in ascending order. Ranges are halved, and folding
 * drops a half at once, so wide ranges cost little. It yields nothing at each range, to let the caller count or stop.
 */
export function* solutions(
  condition: Expression,
  variables: readonly Variable[],
): Generator<Solution | undefined> {
  const values = variables.map(() => 0);
  const used = new Set(leavesOf(condition).map(({ variable }) => variable));
  const open: Branch[] = [];
  function* descend(rest: Expression, position: number): Generator<Solution> {
    if (position === variables.length) yield { values, rest };
    else
      open.push({ condition: rest, position, low: variables[position].low, high: variables[position].high });
  }
  if (!condition.value || condition.low) yield* descend(condition, 0);
  while (open.length) {
    const branch = open.pop()!;
    const { position, low, high } = branch;
    const variable = variables[position];
    let rest = branch.condition;
    if (!rest.value && used.has(variable)) {
      const narrowed = low === high ? retyped(integer(low), variable.type) : { ...read(variable), low, high };
      rest = substitute(rest, (leaf) => (leaf.variable === variable ? narrowed : undefined));
      yield undefined;
    }
    if (rest.value && !rest.low) continue;
    if (low === high) {
      values[position] = low;
      yield* descend(rest, position + 1);
    } else {
      const middle = Math.floor(low / 2 + high / 2);
      open.push(
        { condition: rest, position, low: middle + 1, high },
        { condition: rest, position, low, high: middle },
      );
    }
  }
}
