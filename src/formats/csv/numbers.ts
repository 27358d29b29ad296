import { show } from '../../check.js';
import { placeAt } from '../io/lines.js';
import { parseNumber } from '../io/numbers.js';
import { refusal } from '../io/source.js';
import type { CsvRecord } from './record.js';

type Mark = '.' | ',';

/** Either three decimals, or a group of thousands. */
const TWO_READINGS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
/** Thousands grouped by anything but the decimal mark; in India the upper groups have two digits. */
const GROUPED = {
  '.': /^[+-]?[1-9]\d{0,2}([,'’\s]\d{2,3})*[,'’\s]\d{3}(\.\d*)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([.'’\s]\d{3})+(,\d*)?$/,
};

/** Takes off what a spreadsheet's cell format adds: currency signs, typeset minus signs, brackets for losses. */
function bare(cell: string): string {
  return cell
    .replace(/[！-～]/g, (fullWidth) => fullWidth.normalize('NFKC'))
    .trim()
    .replace(/(?<=^[-−+(]?)\p{Sc}\s*|\s?\p{Sc}(?=\)?$)/u, '')
    .replace(/^'/, '')
    .replace(/[−–]/g, '-')
    .replace(/^\((.*)\)$|^(.*\d)-$/, '-$1$2')
    .replace(/ ?\/ ?/, '/');
}

function parseWith(mark: Mark, text: string): number {
  if (text.endsWith('%')) return parseWith(mark, `${text.slice(0, -1).trimEnd()}e-2`);
  if (GROUPED[mark].test(text)) text = text.replace(mark === '.' ? /[^\d.+-]/g : /[^\d,+-]/g, '');
  if (mark === '.') return parseNumber(text);
  return text.includes('.') ? NaN : parseNumber(text.replaceAll(',', '.'));
}

/** The number in a cell under either decimal mark, or NaN. It is good enough to recognise a table by. */
export function roughNumber(cell = ''): number {
  const plain = parseNumber(cell);
  if (!Number.isNaN(plain) || !/[\d０-９∞]|inf/i.test(cell)) return plain;
  const text = bare(cell);
  const value = parseWith(/^-?0,/.test(text) ? ',' : '.', text);
  return Number.isNaN(value) ? parseWith(',', text) : value;
}

/** Reads the numbers of one table, and learns its decimal mark from those that can be read in one way only. */
export class NumberCells {
  private readonly file: string;
  private readonly mark: Mark;
  private readonly isGiven: boolean;
  private readonly shown = new Set<Mark>();
  /** The character code of the mark once it is certain. Until then, only whole numbers take the short way. */
  private certainMark: number;
  private doubt?: { text: string; line: number };

  constructor(file: string, mark: Mark, isGiven: boolean) {
    this.file = file;
    this.mark = mark;
    this.isGiven = isGiven;
    this.certainMark = isGiven ? mark.charCodeAt(0) : -1;
  }

  /** `what` names the column. `isSmall` says that the number cannot be in the thousands. */
  read(record: CsvRecord, column: number, what: string, isSmall = false): number {
    const plain = record.decimal(column, this.certainMark);
    if (!Number.isNaN(plain)) return plain;
    const cell = record.cell(column);
    const value = this.readFormatted(bare(cell), record.line, isSmall);
    if (!Number.isNaN(value)) return value;
    const found = cell.trim() ? show(cell) : 'an empty cell';
    throw refusal(placeAt(this.file, record.line), `the ${what} must be a number, found ${found}`);
  }

  /** The mark with which the numbers in doubt must be read. `usual` is taken if no number shows one. */
  settledMark(usual: Mark | undefined): Mark {
    const { doubt, shown } = this;
    if (!doubt) return this.mark;
    if (shown.size === 1) return [...shown][0];
    if (shown.size && doubt.text.includes(this.mark)) return this.mark;
    if (!shown.size && usual && doubt.text.includes(usual)) return usual;
    const readings = [parseWith('.', doubt.text), parseWith(',', doubt.text)].join(' or ');
    const problem = `${show(doubt.text)} may mean ${readings}; settle it with --decimal-mark . or --decimal-mark ,`;
    throw refusal(placeAt(this.file, doubt.line), `${problem} (a point or a comma)`);
  }

  private readFormatted(text: string, line: number, isSmall: boolean): number {
    if (this.isGiven) return parseWith(this.mark, text);
    const twoReadings = TWO_READINGS.test(text);
    if (twoReadings && !isSmall) {
      if (!this.doubt || !text.includes(this.mark)) this.doubt = { text, line };
      return parseWith(this.mark, text);
    }
    const mark = (twoReadings ? text.includes(',') : Number.isNaN(parseWith('.', text))) ? ',' : '.';
    if (/[.,]/.test(text)) this.shown.add(mark);
    if (this.shown.has(this.mark)) this.certainMark = this.mark.charCodeAt(0);
    return parseWith(mark, text);
  }
}

/** Runs `read`, and runs it again if the table turns out to have the other decimal mark. */
export async function withNumbers<T>(
  file: string,
  delimiter: string,
  given: Mark | undefined,
  read: (numbers: NumberCells) => Promise<T>,
): Promise<T> {
  // Spreadsheets separate cells by semicolons where the decimal mark is a comma, but so do people who prefer them.
  const usual = delimiter === ';' ? undefined : '.';
  const assumed = given ?? usual ?? ',';
  const numbers = new NumberCells(file, assumed, given !== undefined);
  const result = await read(numbers);
  const mark = numbers.settledMark(usual);
  return mark === assumed ? result : read(new NumberCells(file, mark, true));
}
