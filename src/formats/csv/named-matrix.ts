// A matrix, or a row for each state and action, whose header names the next states.
import { listed } from '../content.js';
import { placeAt } from '../io/lines.js';
import { refusal } from '../io/source.js';
import type { ReadOptions } from '../options.js';
import { columnOf, gridAt, type Grid } from './grid.js';
import { isListHeader } from './header.js';
import { roughNumber } from './numbers.js';
import { eachRecord } from './records.js';
import { noMeaning, rewardIn, roleOf, withLooseRewards, type Meaning } from './roles.js';
import { isBlank, isId, isNumber, MOST_TITLES, type Sample } from './sample.js';
import { isWholeSum } from './square.js';
import { tableAt, type NamedColumn, type Table } from './table.js';

const TOTAL = /^((grand|row|column) )?(totals?|sum|all)$/i;

/** The states that have a row anywhere in the file, and the line of a last row of totals. */
async function labelsOf(table: Table, { key, ids }: Grid) {
  const labels = new Set<number>();
  let totals: { code: number; line: number } | undefined;
  await eachRecord(table.source, table, [], (record) => {
    const cell = key < record.length ? record.cell(key) : '';
    const code = ids.codeOf(cell);
    totals = TOTAL.test(cell.trim()) && !labels.has(code) ? { code, line: record.line } : undefined;
    if (!isBlank(cell) && cell !== table.titles[key]) labels.add(code);
  });
  if (totals) labels.delete(totals.code);
  return { labels, totalsLine: totals?.line };
}

/** A title that is the name of a row is a next state, whatever else it could mean: S, I and R are states. */
function meaningOf(
  grid: Grid,
  labels: Set<number>,
  options: ReadOptions,
): Meaning & { nexts: NamedColumn[] } {
  const { titles, names, key, body, ids } = grid;
  const plain: Meaning = { ...noMeaning(), columns: { state: key } };
  const isLabel = names.map((name, index) => index !== key && name !== '' && labels.has(ids.codeOf(name)));
  const side = Math.sign(isLabel.indexOf(true) - key);
  const isAmongEntries = (index: number) => Math.sign(index - key) === side && index !== plain.columns.action;
  const sumWithout = (cells: string[], left: number) =>
    cells.reduce(
      (sum, cell, index) => sum + ((index !== left && isAmongEntries(index) && roughNumber(cell)) || 0),
      0,
    );
  const statesRepeat = new Set(columnOf(grid, key)).size < body.length;
  titles.forEach((title, index) => {
    if (index === key || isLabel[index]) return;
    const cells = columnOf(grid, index);
    const reward = rewardIn(index, title, options.reward);
    // One letter is as likely a state that has no row. Then the rows need it to sum to 1.
    const isSure = title.length > 1 || title === options.reward;
    const isAction =
      roleOf(title) === 'action' &&
      (isSure || (cells.every(isId) && (statesRepeat || !cells.every(isNumber))));
    if (isAction && plain.columns.action === undefined) plain.columns.action = index;
    else if (reward && (isSure || body.every((row) => isWholeSum(sumWithout(row, index)))))
      plain.rewards.push(reward);
    else plain.ignored.push(index);
  });
  const meaning = withLooseRewards(plain, titles, (index) => columnOf(grid, index));
  const isRowless = (index: number) =>
    isAmongEntries(index) &&
    titles[index] !== '' &&
    !TOTAL.test(titles[index]) &&
    isNumber(columnOf(grid, index).find((cell) => !isBlank(cell)) ?? '0');
  const rowless = new Set(meaning.ignored.filter(isRowless));
  const nexts = names.flatMap((name, index) => (isLabel[index] || rowless.has(index) ? { index, name } : []));
  return { ...meaning, nexts, ignored: meaning.ignored.filter((index) => !rowless.has(index)) };
}

/** Refuses rows and columns that do not match. Returns what is odd about those that do. */
function checkNames(place: string, nexts: NamedColumn[], labels: Set<number>, { ids }: Grid): string[] {
  const codes = nexts.map(({ name }) => ids.codeOf(name));
  const columns = new Set<number>();
  const twice = codes.filter((code) => columns.has(code) || !columns.add(code));
  const show = (some: number[]) => listed(some.map((code) => ids.nameOf(code)));
  if (twice.length) throw refusal(place, `these states have two columns: ${show(twice)}`);
  const rowless = codes.filter((code) => !labels.has(code));
  const columnless = [...labels].filter((code) => !columns.has(code));
  if (!columnless.length) return [];
  if (!rowless.length)
    return [`nothing leads to these states, as they have a row and no column: ${show(columnless)}`];
  throw refusal(
    place,
    `some states have a row and no column (${show(columnless)}), and some a column and no row (${show(rowless)}). ` +
      'If they are the same states, spell them alike; if not, add a column of zeros for each of the first',
  );
}

export async function namedMatrix(sample: Sample, options: ReadOptions): Promise<Table | undefined> {
  const { records } = sample;
  for (let at = 0; at < Math.min(MOST_TITLES, records.length - 1); at++) {
    const header = records[at];
    const grid = gridAt(header, records.slice(at + 1));
    if (!grid && (header.cells.filter(isNumber).length > 1 || isListHeader(header.cells))) break;
    if (!grid) continue;
    const titles = [...(grid.titles.length > header.cells.length ? [''] : []), ...header.cells];
    const table = { ...tableAt(sample, header, true, noMeaning(), titles.length), titles };
    const { labels, totalsLine } = await labelsOf(table, grid);
    const body = grid.body.filter((_, row) => records[at + 1 + row].line !== totalsLine);
    const meaning = meaningOf({ ...grid, body }, labels, options);
    const oddities = checkNames(placeAt(sample.source.name, header.line), meaning.nexts, labels, grid);
    return { ...table, ...meaning, guesses: [...meaning.guesses, ...oddities], totalsLine };
  }
  return undefined;
}
