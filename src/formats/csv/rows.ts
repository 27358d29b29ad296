import { show } from '../../check.js';
import { counted, listed } from '../content.js';
import { IdTable } from '../ids.js';
import { placeAt } from '../io/lines.js';
import { refusal } from '../io/source.js';
import type { ReadOptions } from '../options.js';
import { nameIn } from './cells.js';
import type { NumberCells } from './numbers.js';
import type { CsvRecord } from './record.js';
import { eachRecord } from './records.js';
import { FALSE, TRUE } from './roles.js';
import type { Table } from './table.js';

/** What a spreadsheet shows for a formula that has failed. */
const SHEET_ERROR = /^#(N\/A|[A-Z/0 ]+[!?])$/;
/** Any of the ignored columns may be the one that matters. */
const MOST_NAMED = 30;

/** The cells of one record, by meaning. */
export class Row {
  record!: CsvRecord;
  /** Its position among the rows, from 0. */
  number = -1;
  readonly empty = { reward: 0, probability: 0 };
  private readonly mayCount: boolean;
  private readonly table: Table;
  private readonly numbers: NumberCells;

  constructor(table: Table, numbers: NumberCells, { normalize = false }: ReadOptions) {
    this.mayCount = normalize;
    this.table = table;
    this.numbers = numbers;
  }

  fail(problem: string): never {
    throw refusal(placeAt(this.table.source.name, this.record.line), problem);
  }

  /** The code of a state or an action. A table without the column has one action. */
  code(ids: IdTable, column: number | undefined, what: string): number {
    if (column === undefined) return 0;
    const id = this.record.index(this.present(column));
    if (id >= 0 && id <= Number.MAX_SAFE_INTEGER) return ids.codeOfName(id);
    const code = ids.codeOf(this.record.cell(column));
    const name = ids.nameOf(code);
    if (typeof name === 'string' && name[0] === '#' && SHEET_ERROR.test(name))
      this.fail(`the ${what} is the error ${name}`);
    return name === '' ? this.fail(`the ${what} is missing`) : code;
  }

  /** A table without the column is deterministic. */
  probability(column: number | undefined): number {
    if (column === undefined) return 1;
    const value = this.numbers.read(this.record, this.present(column), 'probability', !this.mayCount);
    return value >= 0
      ? value
      : this.fail(
          `the probability ${value} is negative${this.table.nexts ? '; rates must be turned into probabilities first' : ''}`,
        );
  }

  /** A probability in a matrix, where people leave the zeros out. */
  entry(column: number): number {
    if (!this.record.isEmpty(this.present(column))) return this.probability(column);
    this.empty.probability++;
    return 0;
  }

  reward(column: number): number {
    if (!this.record.isEmpty(this.present(column))) return this.numbers.read(this.record, column, 'reward');
    this.empty.reward++;
    return 0;
  }

  flag(column: number): number {
    const text = this.record.cell(this.present(column)).trim();
    return TRUE.test(text)
      ? 1
      : FALSE.test(text)
        ? 0
        : this.fail(`expected true or false, found ${show(text)}`);
  }

  private present(column: number): number {
    const { length } = this.record;
    return column < length ? column : this.fail(`expected ${this.table.width} cells, found ${length}`);
  }
}

/** Tables that were joined repeat their header. */
function isHeader(record: CsvRecord, { titles, columns }: Table): boolean {
  const column = columns.state ?? 0;
  return (
    !record.startsWithDigit(column) &&
    record.cell(column) === titles[column] &&
    record.cells().join() === titles.join()
  );
}

/** Visits the records of the chosen outcome. */
export async function eachRow(
  table: Table,
  numbers: NumberCells,
  options: ReadOptions,
  notices: string[],
  visit: (row: Row) => void,
): Promise<void> {
  const { source, width, columns, ignored } = table;
  const row = new Row(table, numbers, options);
  const { outcome } = options;
  const used = new Set<number>();
  const outcomes = new IdTable(nameIn);
  let chosen = outcome === undefined ? undefined : outcomes.codeOf(String(outcome));
  await eachRecord(source, table, notices, (record) => {
    row.record = record;
    if (record.line === table.totalsLine || (record.length === width && isHeader(record, table))) return;
    row.number++;
    for (const index of ignored) if (index < record.length && !record.isEmpty(index)) used.add(index);
    if (!record.isBlankFrom(width)) {
      row.fail(
        `expected ${width} cells, found ${record.length}; a cell with the separator in it needs quotes`,
      );
    }
    const code = row.code(outcomes, columns.outcome, 'outcome');
    if (columns.outcome === undefined || code === (chosen ??= code)) visit(row);
    else if (outcome === undefined)
      row.fail('the outcome column holds several models; choose one with --outcome');
  });
  for (const [what, count] of Object.entries(row.empty))
    if (count) notices.push(`Read ${counted(count, `empty ${what} cell`)} of ${source.name} as 0.`);
  const titles = ignored.flatMap(
    (index) => nameIn(table.titles[index] ?? '') || (used.has(index) ? index + 1 : []),
  );
  if (titles.length) notices.push(`Ignored these columns of ${source.name}: ${listed(titles, MOST_NAMED)}.`);
}
