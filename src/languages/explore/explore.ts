import type { Rows } from '../../model/model.js';
import { StateTable } from '../../model/states/table.js';
import type { Layout } from '../compile/layout.js';
import { compile, type Program } from '../compile/program.js';
import { literal, substitute } from '../form/expression.js';
import { solutions } from '../form/solutions.js';
import type { Reward, System } from '../form/types.js';
import { constantOf } from '../form/typing.js';
import { describePlace, inState, SourceError } from '../place.js';
import type { RewardColumn } from './earnings.js';
import { Expander } from './expander.js';
import { Watch, type ExploreOptions } from './watch.js';

/** The reachable states of a system, and its rows. */
export interface Space extends Rows {
  readonly layout: Layout;
  readonly table: StateTable;
  readonly initialStates: Uint32Array;
  readonly deadlocks: Uint32Array;
  /** For each row, an index into `actionNames`, or a negative number for a row with no name of its own. */
  readonly actions: Int16Array | Int32Array;
  readonly actionNames: readonly string[];
  /** The mean time of each row, in continuous time. It is 0 for an instant action. */
  readonly durations?: Float64Array;
  readonly columns: ReadonlyMap<Reward, RewardColumn>;
  /** What the expressions add to the relative error of a model. */
  readonly relativeError: number;
  readonly notices: string[];
}

async function addInitialStates(
  { system, layout, memory }: Program,
  table: StateTable,
  watch: Watch,
): Promise<void> {
  const words = memory.slice(0, layout.width);
  const free = system.variables.filter(({ initial }) => !initial);
  const condition = substitute(
    system.initial,
    ({ variable }) => variable?.initial && literal(variable.initial, variable.type),
  );
  let work = 0;
  for (const found of solutions(condition, free)) {
    if (found) {
      free.forEach((variable, i) => layout.write(words, variable, found.values[i]));
      try {
        constantOf(found.rest, 'the initial condition');
      } catch (error) {
        throw inState(error, layout.describe(words, 0));
      }
      table.add(words);
    }
    if ((work += condition.size) < watch.batch) continue;
    work = 0;
    await watch.check({ states: table.count, rows: table.count, transitions: 0 }, 0, table.bytes);
  }
  if (!table.count) throw new SourceError(system.initial.place, 'no state meets the initial condition');
}

function noticesOf(
  { weights }: Expander,
  deadlocks: Uint32Array,
  describe: (state: number) => string,
): string[] {
  const odd = weights.filter(({ oddSum }) => oddSum !== 1);
  const notices = odd.slice(0, 1).map(({ command, oddSum }) => {
    const others = odd.length > 1 ? ` So were those of ${odd.length - 1} more.` : '';
    return `${describePlace(command.place)}: the probabilities of this command sum to ${oddSum}, and were normalised.${others}`;
  });
  const count = deadlocks.length;
  if (count) {
    const which =
      count === 1
        ? '1 state has no move, and got a self-loop:'
        : `${count} states have no move, and got a self-loop; the first is`;
    notices.push(`Deadlock: ${which} ${describe(deadlocks[0])}.`);
  }
  return notices;
}

/** Finds all that the initial states can reach, breadth first, and works out each of the rewards for every row. */
export async function explore(
  system: System,
  rewards: readonly Reward[],
  options: ExploreOptions,
): Promise<Space> {
  const watch = new Watch(options);
  const program = await compile(system, rewards);
  const { layout } = program;
  const table = new StateTable(layout.width);
  const expander = new Expander(program, table);
  const { rows } = expander;
  try {
    await addInitialStates(program, table, watch);
    const initialStates = new Uint32Array(table.count).map((_, state) => state);
    while (expander.explored < table.count) {
      expander.advance(watch.batch);
      const size = { states: table.count, rows: rows.rowCount, transitions: rows.transitionCount };
      await watch.check(size, expander.explored, table.bytes + rows.extraBytes * size.rows);
    }
    const deadlocks = expander.deadlocks.finish();
    return {
      layout,
      table,
      initialStates,
      deadlocks,
      ...rows.finish(),
      actionNames: program.actions,
      columns: new Map(rewards.map((reward, r) => [reward, rows.earnings[r].finish()])),
      notices: [
        ...system.notices,
        ...noticesOf(expander, deadlocks, (state) => layout.describe(table.words, state * table.width)),
      ],
    };
  } catch (error) {
    // A browser tells its limit only by failing to allocate.
    throw error instanceof RangeError ? watch.outOfMemory() : error;
  }
}
