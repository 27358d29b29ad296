import { Growable } from '../../model/builders/growable.js';
import { counted, type Content, type Reward } from '../content.js';
import { IdTable } from '../ids.js';
import { placeAt } from '../io/lines.js';
import { refusal } from '../io/source.js';
import { expectedLines } from '../io/text.js';
import { namedRows, type NamedRows } from '../named-rows.js';
import type { ReadOptions } from '../options.js';
import { gather } from '../reshape.js';
import { TransitionTable, type Runs } from '../table.js';
import { show } from '../../check.js';
import { nameIn } from './cells.js';
import { withNumbers, type NumberCells } from './numbers.js';
import { eachRow, type Row } from './rows.js';
import type { Table } from './table.js';

export interface Ids {
  states: IdTable;
  actions: IdTable;
}

/** What one table says. A list has a reward for each transition, and a matrix one for each run. */
interface Part {
  runs: Runs;
  earned: Float64Array[];
  ends: Uint8Array;
  notices: string[];
}

/** `action` is the code of the one action of a table that has no such column. */
async function readPart(
  table: Table,
  action: number,
  ids: Ids,
  numbers: NumberCells,
  options: ReadOptions,
): Promise<Part> {
  const { source, columns, rewards, nexts } = table;
  const expected = options.outcome === undefined && !nexts ? expectedLines(source) : undefined;
  const transitions = new TransitionTable(expected);
  const earned = rewards.map(() => new Growable(Float64Array, expected));
  const flags = new Growable(Uint8Array);
  const notices: string[] = [];
  const targets = nexts?.map(({ name }) => ids.states.codeOf(name)) ?? [];
  const seen = new Set<string>();
  const actionOf = (row: Row) =>
    columns.action === undefined ? action : row.code(ids.actions, columns.action, 'action');
  function readTransition(row: Row): void {
    transitions.select(row.code(ids.states, columns.state, 'state'), actionOf(row), row.record.line);
    transitions.add(row.code(ids.states, columns.next, 'next state'), row.probability(columns.probability));
    if (columns.terminated !== undefined) flags.push(row.flag(columns.terminated));
  }
  function readEntries(row: Row): void {
    const state =
      columns.state === undefined ? targets[row.number] : row.code(ids.states, columns.state, 'state');
    const count = seen.size;
    if (seen.add(`${state} ${actionOf(row)}`).size === count)
      row.fail(
        columns.action === undefined
          ? 'this state has a row already; a column of actions is called "action"'
          : 'this state and action have a row already',
      );
    transitions.select(state, actionOf(row), row.record.line);
    for (let k = 0; k < targets.length; k++) {
      const probability = row.entry(nexts![k].index);
      if (probability) transitions.add(targets[k], probability);
    }
  }
  await eachRow(table, numbers, options, notices, (row) => {
    if (nexts) readEntries(row);
    else readTransition(row);
    for (let i = 0; i < earned.length; i++) earned[i].push(row.reward(rewards[i].index));
  });
  if (!transitions.length) {
    const which =
      options.outcome === undefined ? 'below its header' : `with --outcome ${show(options.outcome)}`;
    throw refusal(source.name, `it has no transitions ${which}`);
  }
  if (!nexts && columns.probability === undefined)
    notices.push(`${source.name} has no probability column, so each is 1.`);
  return {
    runs: transitions.finish(),
    earned: earned.map((list) => list.finish()),
    ends: flags.finish(),
    notices,
  };
}

type Column = Uint8Array | Uint32Array | Float64Array;

function joined<T extends Column>(columns: T[]): T {
  if (columns.length === 1) return columns[0];
  const whole = new Growable(
    columns[0].constructor as new () => T,
    columns.reduce((sum, { length }) => sum + length, 0),
  );
  for (const column of columns) whole.append(column);
  return whole.finish();
}

function joinRuns(all: Runs[]): Runs {
  if (all.length === 1) return all[0];
  const column = <Key extends keyof Runs>(key: Key) => joined(all.map((runs) => runs[key]));
  const offsets = new Growable(Uint32Array);
  let total = 0;
  offsets.push(0);
  for (const runs of all) {
    offsets.append(runs.offsets.subarray(1), total);
    total += runs.targets.length;
  }
  return {
    states: column('states'),
    actions: column('actions'),
    lines: column('lines'),
    offsets: offsets.finish(),
    targets: column('targets'),
    probabilities: column('probabilities'),
  };
}

export interface Transitions extends Pick<Content, 'rewards' | 'ends' | 'notices'> {
  named: NamedRows;
  ids: Ids;
}

/** Reads one table, or one table for each of the named actions. They all have the same kind of columns. */
export async function readTransitions(
  tables: Table[],
  actions: string[],
  options: ReadOptions,
): Promise<Transitions> {
  const ids: Ids = { states: new IdTable(nameIn), actions: new IdTable(nameIn) };
  const codes = tables.length > 1 ? actions.map((name) => ids.actions.codeOf(name)) : [0];
  const parts: Part[] = [];
  for (const [k, table] of tables.entries()) {
    const read = (numbers: NumberCells) => readPart(table, codes[k], ids, numbers, options);
    parts.push(await withNumbers(table.source.name, table.delimiter, options.decimalMark, read));
  }
  const runs = joinRuns(parts.map((part) => part.runs));
  const [{ nexts, rewards: columns }] = tables;
  // A state of a matrix exists even if its column is all zeros, and comes after those that have rows.
  const headed = Uint32Array.from(
    tables.flatMap((table) => table.nexts ?? []),
    ({ name }) => ids.states.codeOf(name),
  );
  const placeOf = (line: number, action: number) =>
    placeAt(tables[Math.max(0, codes.indexOf(action))].source.name, line);
  const named = namedRows(placeOf, runs, ids, nexts && joined([runs.states, headed]));
  const runOfRow = nexts && named.perRow(runs.states.map((_, run) => run));
  const rewards = columns.map(({ name, isCost, isLooselyNamed }, i): Reward => {
    const values = joined(parts.map(({ earned }) => earned[i]));
    return runOfRow
      ? { name, isCost, isLooselyNamed, rows: gather(values, runOfRow) }
      : { name, isCost, isLooselyNamed, transitions: named.reorder(values) };
  });
  const flags = joined(parts.map(({ ends }) => ends));
  const each = `Read the ${counted(tables.length, 'table')} as one action each: ${actions.map(show).join(', ')}.`;
  const notices = [...(tables.length > 1 ? [each] : []), ...parts.flatMap((part) => part.notices)];
  return { named, ids, rewards, ends: flags.length ? named.reorder(flags) : undefined, notices };
}
