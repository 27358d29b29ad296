import { show } from '../../check.js';
import { counted } from '../content.js';
import { IdTable } from '../ids.js';
import { placeAt } from '../io/lines.js';
import { refusal, type Source } from '../io/source.js';
import type { ReadOptions } from '../options.js';
import { nameIn } from './cells.js';
import type { Layout } from './header.js';
import type { NumberCells } from './numbers.js';
import type { CsvRecord } from './record.js';
import { eachRecord } from './records.js';

export interface Table extends Layout {
  source: Source;
}

const TRUE = /^(true|t|yes|y|1(\.0+)?)$/i;
const FALSE = /^(false|f|no|n|0(\.0+)?|)$/i;

/** The cells of one record, by meaning. */
class Row {
  record!: CsvRecord;
  emptyRewards = 0;
  private readonly table: Table;
  private readonly numbers: NumberCells;

  constructor(table: Table, numbers: NumberCells) {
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
    return ids.nameOf(code) === '' ? this.fail(`the ${what} is missing`) : code;
  }

  /** A table without the column is deterministic. */
  probability(column: number | undefined): number {
    if (column === undefined) return 1;
    const value = this.numbers.read(this.record, this.present(column), 'probability');
    return value >= 0 ? value : this.fail(`the probability ${value} is negative`);
  }

  reward(column: number): number {
    if (!this.record.isEmpty(this.present(column))) return this.numbers.read(this.record, column, 'reward');
    this.emptyRewards++;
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
  const column = columns.state!;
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
  { outcome }: ReadOptions,
  notices: string[],
  visit: (row: Row) => void,
): Promise<void> {
  const { source, width, columns, ignored } = table;
  const row = new Row(table, numbers);
  const outcomes = new IdTable(nameIn);
  let chosen = outcome === undefined ? undefined : outcomes.codeOf(String(outcome));
  await eachRecord(source, table, notices, (record) => {
    row.record = record;
    if (record.length === width && isHeader(record, table)) return;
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
  if (row.emptyRewards)
    notices.push(`Read ${counted(row.emptyRewards, 'empty reward cell')} of ${source.name} as 0.`);
  if (ignored.length)
    notices.push(`Ignored these columns of ${source.name}: ${ignored.map(show).join(', ')}.`);
}
