import { show } from '../../check.js';
import { Growable } from '../../model/builders/growable.js';
import { counted, type Content, type Reward } from '../content.js';
import { IdTable } from '../ids.js';
import { placeAt } from '../io/lines.js';
import { refusal, type Source } from '../io/source.js';
import { namedRows, type NamedRows } from '../named-rows.js';
import type { ReadOptions } from '../options.js';
import { TransitionTable } from '../table.js';
import { nameIn } from './cells.js';
import { findLayout, type Layout } from './header.js';
import { withNumbers, type NumberCells } from './numbers.js';
import { eachRecord } from './records.js';

interface Table extends Layout {
  source: Source;
}

interface Ids {
  states: IdTable;
  actions: IdTable;
}

const TRUE = /^(true|t|yes|y|1(\.0+)?)$/i;
const FALSE = /^(false|f|no|n|0(\.0+)?|)$/i;

/** The cells of one record, by meaning. */
class Cells {
  cells: string[] = [];
  line = 0;
  emptyRewards = 0;
  private readonly table: Table;
  private readonly numbers: NumberCells;

  constructor(table: Table, numbers: NumberCells) {
    this.table = table;
    this.numbers = numbers;
  }

  fail(problem: string): never {
    throw refusal(placeAt(this.table.source.name, this.line), problem);
  }

  text(column: number): string {
    return this.cells[column] ?? this.fail(`expected ${this.table.width} cells, found ${this.cells.length}`);
  }

  /** The code of a state or an action. A table without the column has one action. */
  code(ids: IdTable, column: number | undefined, what: string): number {
    if (column === undefined) return 0;
    const code = ids.codeOf(this.text(column));
    return ids.nameOf(code) === '' ? this.fail(`the ${what} is missing`) : code;
  }

  probability(column: number): number {
    const value = this.numbers.read(this.text(column), this.line, 'probability');
    return value >= 0 ? value : this.fail(`the probability ${value} is negative`);
  }

  reward(column: number): number {
    const text = this.text(column);
    if (text.trim()) return this.numbers.read(text, this.line, 'reward');
    this.emptyRewards++;
    return 0;
  }

  flag(column: number): number {
    const text = this.text(column).trim();
    return TRUE.test(text)
      ? 1
      : FALSE.test(text)
        ? 0
        : this.fail(`expected true or false, found ${show(text)}`);
  }
}

/** Visits the records of the chosen outcome. */
async function eachRow(
  table: Table,
  numbers: NumberCells,
  { outcome }: ReadOptions,
  notices: string[],
  visit: (row: Cells) => void,
): Promise<void> {
  const { source, titles, width, columns } = table;
  const row = new Cells(table, numbers);
  const outcomes = new IdTable(nameIn);
  let chosen = outcome === undefined ? undefined : outcomes.codeOf(String(outcome));
  await eachRecord(source, table, notices, (cells, line) => {
    row.cells = cells;
    row.line = line;
    // Tables that were joined repeat their header.
    if (cells[columns.state!] === titles[columns.state!] && cells.every((cell, i) => cell === titles[i]))
      return;
    if (cells.length > width && cells.slice(width).join('').trim()) {
      row.fail(
        `expected ${width} cells, found ${cells.length}; a cell with the separator in it needs quotes`,
      );
    }
    if (columns.outcome !== undefined) {
      const code = row.code(outcomes, columns.outcome, 'outcome');
      chosen ??= code;
      if (code !== chosen && outcome !== undefined) return;
      if (code !== chosen) row.fail('the outcome column holds several models; choose one with --outcome');
    }
    visit(row);
  });
  if (row.emptyRewards)
    notices.push(`Read ${counted(row.emptyRewards, 'empty reward cell')} of ${source.name} as 0.`);
  if (table.ignored.length) {
    notices.push(`Ignored these columns of ${source.name}: ${table.ignored.map(show).join(', ')}.`);
  }
}

async function readTransitions(table: Table, numbers: NumberCells, options: ReadOptions) {
  const { source, columns, rewards: rewardColumns } = table;
  const ids: Ids = { states: new IdTable(nameIn), actions: new IdTable(nameIn) };
  const transitions = new TransitionTable();
  const earned = rewardColumns.map(() => new Growable(Float64Array));
  const flags = new Growable(Uint8Array);
  const notices: string[] = [];
  await eachRow(table, numbers, options, notices, (row) => {
    const state = row.code(ids.states, columns.state, 'state');
    transitions.select(state, row.code(ids.actions, columns.action, 'action'), row.line);
    transitions.add(row.code(ids.states, columns.next, 'next state'), row.probability(columns.probability!));
    for (let i = 0; i < earned.length; i++) earned[i].push(row.reward(rewardColumns[i].index));
    if (columns.terminated !== undefined) flags.push(row.flag(columns.terminated));
  });
  if (!transitions.length) {
    const which =
      options.outcome === undefined ? 'below its header' : `with --outcome ${show(options.outcome)}`;
    throw refusal(source.name, `it has no transitions ${which}`);
  }
  const named = namedRows(source.name, transitions.finish(), ids);
  const rewards: Reward[] = rewardColumns.map(({ name, isCost }, i) => {
    return { name, isCost, transitions: named.reorder(earned[i].finish()) };
  });
  const ends = flags.length ? named.reorder(flags.finish()) : undefined;
  return { named, ids, rewards, ends, notices };
}

/** A second table, with a reward for each state and action or for each state. */
async function readRewards(
  table: Table,
  numbers: NumberCells,
  options: ReadOptions,
  named: NamedRows,
  ids: Ids,
) {
  const { columns } = table;
  const { stateOffsets } = named.content;
  const states = new Map<number, number>();
  named.stateCodes.forEach((code, state) => states.set(code, state));
  const part = columns.action === undefined ? 'states' : 'rows';
  const seen = new Uint8Array(part === 'rows' ? named.actionCodes.length : states.size);
  const values = table.rewards.map(() => new Float64Array(seen.length));
  const notices: string[] = [];
  await eachRow(table, numbers, options, notices, (row) => {
    let at =
      states.get(row.code(ids.states, columns.state, 'state')) ??
      row.fail('no transition mentions this state');
    if (part === 'rows') {
      const own = named.actionCodes.subarray(stateOffsets[at], stateOffsets[at + 1]);
      const action = own.indexOf(row.code(ids.actions, columns.action, 'action'));
      if (action < 0) row.fail('this state and action have no transitions');
      at = stateOffsets[at] + action;
    }
    if (seen[at]++) row.fail('an earlier line gives this reward already');
    table.rewards.forEach(({ index }, i) => (values[i][at] = row.reward(index)));
  });
  const missing = seen.reduce((count, mark) => count + 1 - mark, 0);
  if (missing) {
    notices.push(
      `${table.source.name} leaves out ${counted(missing, part === 'rows' ? 'action' : 'state')}: reward 0.`,
    );
  }
  const rewards = table.rewards.map(({ name, isCost }, i): Reward => ({ name, isCost, [part]: values[i] }));
  return { rewards, notices };
}

function sortTables(sources: Source[], options: ReadOptions, notices: string[]): [Table, Table | undefined] {
  const isPair = sources.length > 1;
  if (isPair && options.columns !== undefined)
    throw refusal('--columns', 'it describes one file, not several');
  const tables = sources.map((source) => ({ ...findLayout(source, options, isPair, notices), source }));
  const main = tables.find(({ columns }) => columns.next !== undefined);
  if (!main) throw refusal(sources[0].name, 'it holds only rewards; give the file of transitions too');
  const others = tables.filter((table) => table !== main);
  const extra = others.find(({ columns }, i) => i > 0 || columns.next !== undefined);
  if (extra)
    throw refusal(extra.source.name, 'a CSV model is one table of transitions and at most one of rewards');
  if (options.outcome !== undefined && main.columns.outcome === undefined) {
    throw refusal(main.source.name, '--outcome does not apply, as there is no idoutcome column');
  }
  if (!others.length || !main.rewards.length) return [main, others[0]];
  notices.push(`Ignored ${others[0].source.name}, because ${main.source.name} has rewards of its own.`);
  return [main, undefined];
}

export async function read(sources: Source[], options: ReadOptions): Promise<Content> {
  const notices: string[] = [];
  const [main, second] = sortTables(sources, options, notices);
  const readTable = <T>({ source, delimiter }: Table, readWith: (numbers: NumberCells) => Promise<T>) =>
    withNumbers(source.name, delimiter, options.decimalMark, readWith);
  const first = await readTable(main, (numbers) => readTransitions(main, numbers, options));
  const extra =
    second &&
    (await readTable(second, (numbers) => readRewards(second, numbers, options, first.named, first.ids)));
  return {
    ...first.named.content,
    rewards: (extra ?? first).rewards,
    ends: first.ends,
    notices: [...notices, ...first.notices, ...(extra?.notices ?? [])],
    sumHint: main.ignored.length
      ? 'If an ignored column matters, say what each is with --columns.'
      : undefined,
  };
}
