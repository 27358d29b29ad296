import { show } from '../../check.js';
import { Growable } from '../../model/builders/growable.js';
import { counted, type Content, type Reward } from '../content.js';
import { IdTable } from '../ids.js';
import { refusal, type Source } from '../io/source.js';
import { expectedLines } from '../io/text.js';
import { namedRows, type NamedRows } from '../named-rows.js';
import type { ReadOptions } from '../options.js';
import { TransitionTable } from '../table.js';
import { nameIn } from './cells.js';
import { findLayout } from './header.js';
import { withNumbers, type NumberCells } from './numbers.js';
import { likelySlips } from './slips.js';
import { eachRow, type Table } from './rows.js';

interface Ids {
  states: IdTable;
  actions: IdTable;
}

async function readTransitions(table: Table, numbers: NumberCells, options: ReadOptions) {
  const { source, columns, rewards: rewardColumns } = table;
  const ids: Ids = { states: new IdTable(nameIn), actions: new IdTable(nameIn) };
  const expected = options.outcome === undefined ? expectedLines(source) : undefined;
  const transitions = new TransitionTable(expected);
  const earned = rewardColumns.map(() => new Growable(Float64Array, expected));
  const flags = new Growable(Uint8Array);
  const notices: string[] = [];
  await eachRow(table, numbers, options, notices, (row) => {
    const state = row.code(ids.states, columns.state, 'state');
    transitions.select(state, row.code(ids.actions, columns.action, 'action'), row.record.line);
    transitions.add(row.code(ids.states, columns.next, 'next state'), row.probability(columns.probability));
    for (let i = 0; i < earned.length; i++) earned[i].push(row.reward(rewardColumns[i].index));
    if (columns.terminated !== undefined) flags.push(row.flag(columns.terminated));
  });
  if (!transitions.length) {
    const which =
      options.outcome === undefined ? 'below its header' : `with --outcome ${show(options.outcome)}`;
    throw refusal(source.name, `it has no transitions ${which}`);
  }
  if (columns.probability === undefined)
    notices.push(`${source.name} has no probability column, so each is 1.`);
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
  const slips = likelySlips(first.named.content);
  const ignoring = main.ignored.length
    ? ['If an ignored column matters, say what each is with --columns.']
    : [];
  return {
    ...first.named.content,
    rewards: (extra ?? first).rewards,
    ends: first.ends,
    notices: [...notices, ...first.notices, ...(extra?.notices ?? []), ...slips],
    sumHint: [...ignoring, ...slips].join(' '),
  };
}
