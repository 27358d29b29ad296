// A matrix that names its rows or its columns at most, and is known by its shape and its sums.
import { nameIn } from './cells.js';
import { roughNumber } from './numbers.js';
import { eachRecord, type SampledRecord } from './records.js';
import { noMeaning } from './roles.js';
import { filled, isBlank, isId, isNumber, MOST_TITLES, type Sample } from './sample.js';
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

/** One way to see the records: as a body of numbers, perhaps with names above it or in the column `key`. */
interface Reading {
  body: SampledRecord[];
  indices: number[];
  header?: SampledRecord;
  key?: number;
}

function* readings(
  above: SampledRecord | undefined,
  rest: SampledRecord[],
  isKnown: boolean,
): Generator<Reading> {
  const from = rest.reduce(
    (least, { cells }) =>
      Math.min(
        least,
        cells.findIndex((cell) => !isBlank(cell)),
      ),
    Infinity,
  );
  const to = rest.reduce((most, { cells }) => Math.max(most, filled(cells)), 0);
  const indices = range(from, to);
  const firsts = rest.map(({ cells }) => cells[from]);
  const areNames = !firsts.some(isEntry);
  if (!areNames) {
    if (above && filled(above.cells) === to && !indices.some((index) => isBlank(above.cells[index])))
      yield { header: above, body: rest, indices };
    if (countsUp(indices.map((index) => rest[0].cells[index])))
      yield { header: rest[0], body: rest.slice(1), indices };
    yield { body: rest, indices };
  }
  if (areNames || ((isKnown || to > LIST_WIDTH) && countsUp(firsts)))
    yield { body: rest, indices: indices.slice(1), key: from };
}

async function tableOf(sample: Sample, { body, indices, header, key }: Reading): Promise<Table | undefined> {
  const guess = header
    ? 'the rows were read as the states of the header, in its order'
    : key === undefined
      ? 'which has no header, the rows and columns of the matrix were read as states from 0'
      : 'which has no header, the columns were read as the states of the rows, in their order';
  const meaning = { ...noMeaning(), columns: key === undefined ? {} : { state: key }, guesses: [guess] };
  const table = tableAt(sample, header ?? body[0], !!header, meaning, indices.at(-1)! + 1);
  const labels = await firstCells(table, key ?? 0, indices.length);
  if (labels.length !== indices.length) return undefined;
  const nexts = indices.map((index, k) => ({
    index,
    name: nameIn(header ? header.cells[index] : key === undefined ? `${k}` : labels[k]),
  }));
  return new Set(nexts.map(({ name }) => name)).size === nexts.length ? { ...table, nexts } : undefined;
}

/** `isKnown` says that the user has called it a matrix, so that its sums need not show it. */
export async function squareMatrix(sample: Sample, isKnown: boolean): Promise<Table | undefined> {
  const { records, isWhole } = sample;
  for (const [at, { cells }] of records.slice(0, MOST_TITLES).entries()) {
    const texts = cells.filter((cell) => !isEntry(cell)).length;
    if (cells.length < 2 || texts > 1 || !cells.some(isNumber)) continue;
    for (const reading of readings(records[at - 1], records.slice(at), isKnown)) {
      const { body, indices } = reading;
      const isSquare =
        indices.length > 1 && (isWhole ? body.length === indices.length : body.length <= indices.length);
      const table =
        isSquare && (isKnown || hasSums(body, indices, isWhole)) && (await tableOf(sample, reading));
      if (table) return table;
    }
    // A title may have a number in it, but a row of numbers is never passed over.
    if (cells.filter(isNumber).length > texts) break;
  }
  return undefined;
}
