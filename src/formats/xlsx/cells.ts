import { show } from '../../check.js';
import { checkExpansion, refusal, type Source } from '../io/source.js';
import { detached } from '../io/text.js';
import { RichText, type Visitor } from './parts.js';
import type { Workbook } from './workbook.js';

/** Excel's own limits. */
const MOST_ROWS = 2 ** 20;
const MOST_COLUMNS = 2 ** 14;
const DAY_MS = 86_400_000;
/** In the style of a spreadsheet's own errors, so that it is refused wherever it matters. */
const NO_VALUE = '#FORMULA WITHOUT A SAVED VALUE!';

/** "C7" as a row and a column, from 0. */
function addressOf(reference: string): [row: number, column: number] {
  const [, letters = '', digits] = /^([A-Z]{1,3})(\d+)$/.exec(reference) ?? [];
  return [
    Number(digits) - 1,
    [...letters].reduce((sum, letter) => 26 * sum + parseInt(letter, 36) - 9, 0) - 1,
  ];
}

/** Turns a sheet's XML into lines of cells with tabs between them, one line for each row. */
export class SheetLines implements Visitor {
  /** With holes for the empty rows. */
  readonly lines: string[] = [];
  width = 0;
  hiddenRows = 0;
  mergedRanges = 0;
  private readonly source: Source;
  private readonly book: Workbook;
  private readonly mark: string;
  private readonly value = new RichText();
  private row = -1;
  private isHidden = false;
  private cells: string[] = [];
  private cell = { column: -1, type: '', style: 0, hasFormula: false };
  private size = 0;

  /** `mark` is the decimal mark that the lines will be read with. */
  constructor(source: Source, book: Workbook, mark: string) {
    this.source = source;
    this.book = book;
    this.mark = mark;
  }

  open(tag: string, attribute: (name: string) => string | undefined): void {
    this.value.mark(tag, true);
    if (tag === 'row') {
      const row = Number(attribute('r') ?? this.row + 2) - 1;
      if (!(Number.isInteger(row) && row > this.row && row < MOST_ROWS))
        this.fail('the next row is out of place');
      [this.row, this.cells, this.cell.column] = [row, [], -1];
      this.isHidden = /^(1|true)$/.test(attribute('hidden') ?? '');
    } else if (tag === 'c') {
      const reference = attribute('r');
      const [row, column] = reference === undefined ? [this.row, this.cell.column + 1] : addressOf(reference);
      if (row !== this.row || column <= this.cell.column || column >= MOST_COLUMNS)
        this.fail('a cell is out of place');
      this.cell = {
        column,
        type: attribute('t') ?? 'n',
        style: Number(attribute('s') ?? 0),
        hasFormula: false,
      };
    } else if (tag === 'f') {
      this.cell.hasFormula = true;
    } else if (tag === 'mergeCell') {
      this.fillDown(attribute('ref') ?? '');
    }
  }

  text(text: string): void {
    this.value.add(text);
  }

  close(tag: string): void {
    this.value.mark(tag, false);
    if (tag === 'c') {
      const text = this.textOf(this.value.take()).replace(/[\t\r\n\0]/g, ' ');
      if (text) this.cells[this.cell.column] = text.includes('"') ? `"${text.replaceAll('"', '""')}"` : text;
      this.grow(text.length);
    } else if (tag === 'row' && this.cells.length) {
      this.lines[this.row] = detached(this.cells.join('\t'));
      this.width = Math.max(this.width, this.cells.length);
      this.hiddenRows += Number(this.isHidden);
      this.grow(this.cells.length);
    }
  }

  private textOf(value: string): string {
    const { type, style, hasFormula } = this.cell;
    if (!value) return hasFormula && type !== 'str' ? NO_VALUE : '';
    if (type === 's')
      return this.book.strings[Number(value)] ?? this.fail('a cell refers to a text that is missing');
    if (type === 'b') return value === '1' || value === 'true' ? 'TRUE' : 'FALSE';
    if (type !== 'n') return value;
    const number = Number(value);
    if (!Number.isFinite(number)) this.fail(`a number is damaged: ${show(value)}`);
    // Excel turns a typed 1/2 into a date, whose count of days must not pass for the number meant.
    if (this.book.isDate[style])
      return (
        new Date(this.book.epoch + Math.round(number * DAY_MS))
          .toJSON()
          ?.replace(/T00:00:00.000Z|.000Z/, '') ?? '#DATE!'
      );
    // A fourth decimal keeps 1.234 from being a thousand and more.
    return String(number)
      .replace(/^-?[1-9]\d{0,2}\.\d{3}$/, '$&0')
      .replace('.', this.mark);
  }

  /** A cell that spans several rows counts in each of them. */
  private fillDown(range: string): void {
    const corners = range.split(':').map(addressOf);
    const [[top, column], [bottom]] = [corners[0], corners.at(-1)!];
    const text = this.lines[top]?.split('\t')[column];
    if (!text || !(bottom > top)) return;
    this.mergedRanges++;
    for (let row = top + 1; row <= Math.min(bottom, this.lines.length - 1); row++) {
      const cells = this.lines[row]?.split('\t');
      this.grow(1 + (cells ? this.lines[row].length + column + text.length : 0));
      if (!cells) continue;
      cells[column] = text;
      this.lines[row] = cells.join('\t');
    }
  }

  private grow(size: number): void {
    checkExpansion(this.source, (this.size += size));
  }

  private fail(problem: string): never {
    throw refusal(`${this.source.name}, row ${this.row + 1}`, problem);
  }
}
