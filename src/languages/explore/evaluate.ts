import { maskOfMembers } from '../../model/expression.js';
import { Emitter } from '../compile/emitter.js';
import { link } from '../compile/kernel.js';
import { Layout } from '../compile/layout.js';
import { leavesOf } from '../form/expression.js';
import { DEADLOCK, INITIAL } from '../form/queries.js';
import type { Expression, Variable } from '../form/types.js';
import { parseDecimal } from '../numbers/real.js';
import { inState } from '../place.js';
import type { Space } from './explore.js';

const BATCH = 2 ** 12;

/** The states of a model, as expressions see them. */
export interface States {
  readonly count: number;
  /** The packed states, for a model that was explored. */
  readonly packed?: Pick<Space, 'layout' | 'table'>;
  /** The value in each state of a variable that is not packed. */
  column(variable: Variable): ArrayLike<number> | undefined;
  describe(state: number): string;
  /** Called now and then during an evaluation, which it may end by throwing. */
  breathe?: () => Promise<void>;
}

export function statesOf(space: Space): States {
  const { layout, table } = space;
  const members = new Map([
    [INITIAL, space.initialStates],
    [DEADLOCK, space.deadlocks],
  ]);
  return {
    count: table.count,
    packed: space,
    column: (variable) => members.get(variable) && maskOfMembers(table.count, members.get(variable)!),
    describe: (state) => layout.describe(table.words, state * table.width),
  };
}

/** Fills `into` with an expression's value in each of the `chosen` states, or in all. A number is off by one rounding. */
export async function evaluate<Values extends Uint8Array | Float64Array>(
  e: Expression,
  { packed, column, describe, breathe }: States,
  into: Values,
  chosen?: Uint32Array,
): Promise<Values> {
  if (e.value && Number.isFinite(e.low)) return into.fill(e.low) as Values;
  const variables = new Set(leavesOf(e).flatMap(({ variable }) => variable ?? []));
  const given = [...variables]
    .map((variable) => ({ variable, values: column(variable)! }))
    .filter(({ values }) => values);
  const layout = new Layout(
    packed?.layout.variables ?? [],
    given.map(({ variable }) => variable),
    packed?.layout.numbers,
  );
  const emitter = new Emitter(layout);
  const entry = emitter.measure(e);
  const { memory, run } = await link(emitter, layout);
  const { words, width } = packed?.table ?? { words: memory, width: 0 };
  const { numbers } = layout;
  function fill(from: number, to: number): void {
    let state = 0;
    try {
      for (let i = from; i < to; i++) {
        state = chosen ? chosen[i] : i;
        numbers.tidy();
        for (let word = 0; word < width; word++) memory[word] = words[state * width + word];
        for (let g = 0; g < given.length; g++) {
          const { variable, values } = given[g];
          const value = values[state];
          layout.write(
            memory,
            variable,
            variable.type === 'real' ? numbers.pass(parseDecimal(String(value))) : value,
          );
        }
        into[i] = run(entry);
      }
    } catch (error) {
      throw inState(error, describe(state));
    }
  }
  for (let from = 0; from < into.length; from += BATCH) {
    fill(from, Math.min(into.length, from + BATCH));
    await breathe?.();
  }
  return into;
}
