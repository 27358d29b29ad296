// A matrix that names its rows or its columns at most, and is known by its shape and its sums.
import { nameIn } from './cells.js';
import { roughNumber } from './numbers.js';
import { eachRecord, type SampledRecord } from './records.js';
import { filled, isBlank, isId, isNumber, type Sample } from './sample.js';
import { tableAt, type Table } from './table.js';

/** Rounded numbers may miss their sum by this share. */
const NEAR = 0.05;

/** Lines that would also do as a list of transitions have to come this near. */
const VERY_NEAR = 0.002;

export const isWholeSum = (sum: number, near = NEAR) =>
  [1, 100].some((whole) => Math.abs(sum / whole - 1) <= near);

/** A list with no header has at most this many columns. */
const LIST_WIDTH = 5;

const total = (numbers: number[]) => numbers.reduce((sum, number) => sum + number, 0);
const isEntry = (cell?: string) => isBlank(cell) || isNumber(cell);
const range = (from: number, to: number) => Array.from({ length: to - from }, (_, k) => from + k);
const countsUp = (cells: string[]) =>
  [0, 1].some((first) => cells.every((cell, k) => roughNumber(cell) === first + k));

function hasSums(body: SampledRecord[], indices: number[], isWhole: boolean): boolean {
  const rows = body.map(({ cells }) => indices.map((index) => roughNumber(cells[index]) || 0));
  const mayBeList = indices.at(-1)! < LIST_WIDTH && body.every(({ cells }) => cells.slice(0, 2).every(isId));
  const fits = (sum: number) => isWholeSum(sum, mayBeList ? VERY_NEAR : NEAR);
  const sums = rows.map(total);
  // One wrong row must not hide a matrix, unless it could be a list.
  const misses = sums.filter((sum) => sum !== 0 && !fits(sum)).length;
  const byRows = sums.some(fits) && misses <= (mayBeList ? 0 : rows.length / 2);
  return byRows || (isWhole && indices.every((_, k) => fits(total(rows.map((row) => row[k])))));
}

/** The first cell of each row, for up to one row more than a square has. */
async function firstCells(table: Table, column: number, size: number): Promise<string[]> {
  const cells: string[] = [];
  await eachRecord(table.source, table, [], (record) => {
    if (cells.length <= size) cells.push(column < record.length ? record.cell(column) : '');
  });
  return cells;
}

/** `isKnown` says that the user has called it a matrix, so that its sums need not show it. */
export async function squareMatrix(sample: Sample, isKnown: boolean): Promise<Table | undefined> {
  const { records, isWhole } = sample;
  const at = records.findIndex(
    ({ cells }) =>
      filled(cells) > 1 && cells.some(isNumber) && cells.filter((cell) => !isEntry(cell)).length <= 1,
  );
  if (at < 0) return undefined;
  const rest = records.slice(at);
  const from = Math.min(...rest.map(({ cells }) => cells.findIndex((cell) => !isBlank(cell))));
  const to = Math.max(...rest.map(({ cells }) => filled(cells)));
  const stretch = ({ cells }: SampledRecord) => range(from, to).map((index) => nameIn(cells[index] ?? ''));
  const above = records[at - 1];
  const isNamed = rest.every(({ cells }) => !isEntry(cells[from]));
  const readings = [
    !isNamed &&
      above &&
      filled(above.cells) === to &&
      !stretch(above).includes('') && { header: above, body: rest },
    !isNamed && countsUp(stretch(rest[0])) && { header: rest[0], body: rest.slice(1) },
    !isNamed && { body: rest },
    (isNamed || ((isKnown || to - from > LIST_WIDTH) && countsUp(rest.map(({ cells }) => cells[from])))) && {
      body: rest,
      key: from,
    },
  ] as ({ header?: SampledRecord; body: SampledRecord[]; key?: number } | false | undefined)[];
  for (const reading of readings) {
    if (!reading) continue;
    const { header, body, key } = reading;
    const indices = range(key === undefined ? from : from + 1, to);
    const size = indices.length;
    if (size < 2 || (isWhole ? body.length !== size : body.length > size)) continue;
    if (!body[0] || !indices.every((index) => isEntry(body[0].cells[index]))) continue;
    if (!isKnown && !hasSums(body, indices, isWhole)) continue;
    const guess = header
      ? 'the rows were read as the states of the header, in its order'
      : key === undefined
        ? 'which has no header, the rows and columns of the matrix were read as states from 0'
        : 'which has no header, the columns were read as the states of the rows, in their order';
    const meaning = {
      columns: key === undefined ? {} : { state: key },
      rewards: [],
      ignored: [],
      guesses: [guess],
    };
    const table = tableAt(sample, header ?? body[0], !!header, meaning, to);
    const labels = await firstCells(table, from, size);
    const names = header
      ? stretch(header)
      : key === undefined
        ? range(0, size).map(String)
        : labels.map(nameIn);
    if (labels.length === size && new Set(names).size === size)
      return { ...table, nexts: indices.map((index, k) => ({ index, name: names[k] })) };
  }
  return undefined;
}
