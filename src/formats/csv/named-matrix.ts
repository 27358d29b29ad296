// A matrix, or a row for each state and action, whose header names the next states.
import { listed } from '../content.js';
import { IdTable } from '../ids.js';
import { placeAt } from '../io/lines.js';
import { refusal } from '../io/source.js';
import type { ReadOptions } from '../options.js';
import { nameIn } from './cells.js';
import { isListHeader } from './header.js';
import { roughNumber } from './numbers.js';
import { eachRecord, type SampledRecord } from './records.js';
import { rewardIn, roleOf, withLooseNames, type Meaning } from './roles.js';
import { filled, isBlank, isId, isNumber, type Sample } from './sample.js';
import { isWholeSum } from './square.js';
import { tableAt, type NamedColumn, type Table } from './table.js';

/** So many lines may stand above the header. */
export const MOST_TITLES = 20;
const TOTAL = /^((grand|row|column) )?(totals?|sum|all)$/i;
/** "to_sun", "P(sun)", and R's "V1" and "X1". */
const PREFIXED = /^(?:(?:to|next|p|pr|prob|probability)[\s_:.(]+|[vxp](?=\d+$))(.*?)\)?$/i;
const SPELLINGS = [(title: string) => title, (title: string) => PREFIXED.exec(title)?.[1] ?? title];

/** A header, lined up with the rows below it. */
interface Grid {
  titles: string[];
  /** The state that each title would be. */
  names: string[];
  /** The column of states. */
  key: number;
  body: string[][];
  ids: IdTable;
}

const columnOf = ({ body }: Pick<Grid, 'body'>, index: number) => body.map((cells) => cells[index] ?? '');

/** The evidence for a matrix: most rows begin with one of the titles, and numbers stand below those. */
function gridAt(header: SampledRecord, below: SampledRecord[]): Grid | undefined {
  const body = below.map(({ cells }) => cells);
  const start = body[0].findIndex((cell) => !isBlank(cell));
  // R, and columns that spaces align, have no cell above the names of the rows.
  const isShifted =
    !isBlank(header.cells[start]) &&
    header.cells.length + 1 === body[0].length &&
    filled(body[0]) > filled(header.cells);
  const titles = [...(isShifted ? [''] : []), ...header.cells.map(nameIn)];
  const named = titles.findIndex((title) => title.length > 2 && roleOf(title) === 'state');
  const key = named < 0 ? start : named;
  if (isNumber(titles[key]) || filled(titles) < key + 2) return undefined;
  const ids = new IdTable(nameIn);
  const labels = new Set(columnOf({ body }, key).map((cell) => ids.codeOf(cell)));
  if (
    !isBlank(titles[key]) &&
    labels.has(ids.codeOf(titles[key])) &&
    !body.some((cells) => String(cells) === String(header.cells))
  )
    return undefined;
  for (const spelling of SPELLINGS) {
    const names = titles.map(spelling);
    const isLabel = names.map((name, index) => index !== key && name !== '' && labels.has(ids.codeOf(name)));
    const areNumbers = isLabel.every(
      (is, index) => !is || isBlank(body[0][index]) || isNumber(body[0][index]),
    );
    const isList = titles.some(
      (title, index) => !isLabel[index] && roleOf(title) === 'next' && columnOf({ body }, index).every(isId),
    );
    const matches = isLabel.filter(Boolean).length;
    if (matches && 2 * matches >= labels.size && areNumbers && !isList)
      return { titles, names, key, body, ids };
  }
  return undefined;
}

/** The states that have a row anywhere in the file, and the line of a last row of totals. */
async function labelsOf(table: Table, { key, ids }: Grid) {
  const labels = new Set<number>();
  let totalsLine: number | undefined;
  let totals = -1;
  await eachRecord(table.source, table, [], (record) => {
    const cell = key < record.length ? record.cell(key) : '';
    const code = ids.codeOf(cell);
    [totals, totalsLine] =
      TOTAL.test(cell.trim()) && !labels.has(code) ? [code, record.line] : [-1, undefined];
    if (!isBlank(cell) && cell !== table.titles[key]) labels.add(code);
  });
  labels.delete(totals);
  return { labels, totalsLine };
}

/** A title that is the name of a row is a next state, whatever else it could mean: S, I and R are states. */
function meaningOf(
  grid: Grid,
  labels: Set<number>,
  options: ReadOptions,
): Meaning & { nexts: NamedColumn[] } {
  const { titles, names, key, body, ids } = grid;
  const meaning: Meaning = { columns: { state: key }, rewards: [], ignored: [], guesses: [] };
  const isLabel = names.map((name, index) => index !== key && name !== '' && labels.has(ids.codeOf(name)));
  const sumWithout = (cells: string[], left: number) =>
    cells.reduce(
      (sum, cell, index) =>
        sum + ((index !== left && index > key && index !== meaning.columns.action && roughNumber(cell)) || 0),
      0,
    );
  titles.forEach((title, index) => {
    if (index === key || isLabel[index]) return;
    const cells = columnOf(grid, index);
    const reward = rewardIn(index, title, options.reward);
    // One letter is as likely a state that has no row. Then the rows need it to sum to 1.
    const isSure = title.length > 1 || title === options.reward;
    const repeats = new Set(columnOf(grid, key)).size < body.length;
    const isAction =
      roleOf(title) === 'action' && (isSure || (cells.every(isId) && (repeats || !cells.every(isNumber))));
    if (isAction && meaning.columns.action === undefined) meaning.columns.action = index;
    else if (reward && (isSure || body.every((row) => isWholeSum(sumWithout(row, index)))))
      meaning.rewards.push(reward);
    else meaning.ignored.push(index);
  });
  const { rewards, ignored, guesses } = withLooseNames(
    { ...meaning, columns: { terminated: -1 } },
    titles,
    (index) => columnOf(grid, index),
  );
  const isAbsorbing = (index: number) =>
    index > key &&
    titles[index] !== '' &&
    !TOTAL.test(titles[index]) &&
    isNumber(columnOf(grid, index).find((cell) => !isBlank(cell)) ?? '0');
  const absorbing = new Set(ignored.filter(isAbsorbing));
  const nexts = names.flatMap((name, index) =>
    isLabel[index] || absorbing.has(index) ? { index, name } : [],
  );
  return { ...meaning, rewards, guesses, nexts, ignored: ignored.filter((index) => !absorbing.has(index)) };
}

function checkNames(place: string, nexts: NamedColumn[], labels: Set<number>, ids: IdTable): void {
  const codes = nexts.map(({ name }) => ids.codeOf(name));
  const columns = new Set<number>();
  const twice = codes.filter((code) => columns.has(code) || !columns.add(code));
  const show = (some: number[]) => listed(some.map((code) => ids.nameOf(code)));
  if (twice.length) throw refusal(place, `these states have two columns: ${show(twice)}`);
  const [rowless, columnless] = [
    codes.filter((code) => !labels.has(code)),
    [...labels].filter((code) => !columns.has(code)),
  ];
  if (!rowless.length || !columnless.length) return;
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
    const start = tableAt(
      sample,
      header,
      true,
      { columns: {}, rewards: [], ignored: [], guesses: [] },
      grid.titles.length,
    );
    const titles = [...(grid.titles.length > header.cells.length ? [''] : []), ...header.cells];
    const { labels, totalsLine } = await labelsOf({ ...start, titles }, grid);
    const body = grid.body.filter((_, row) => records[at + 1 + row].line !== totalsLine);
    const meaning = meaningOf({ ...grid, body }, labels, options);
    checkNames(placeAt(sample.source.name, header.line), meaning.nexts, labels, grid.ids);
    return { ...start, ...meaning, titles, totalsLine };
  }
  return undefined;
}
