import { codesOf, scanDecimal, scanned } from '../io/decimal.js';

const NEWLINE = 0x0a;
const SPACE = 0x20;
const ZERO = 0x30;

/** The record at hand, as stretches of one text, so that numbers are read without making strings. */
export class CsvRecord {
  /** The line on which it begins. */
  line = 0;
  /** The number of cells. */
  length = 0;
  private text = '';
  private codes: Uint8Array = new Uint8Array(0);
  /** Cell k lies between positions `bounds[k]` and `bounds[k + 1]`, both left out. */
  private readonly bounds: number[] = [];

  /** Takes a text in which `split` will find records. */
  load(text: string): void {
    this.text = text;
    this.codes = codesOf(text, this.codes);
  }

  /** Becomes the line that begins at `from` and has no quotes. Returns where the next line begins. */
  split(from: number, delimiter: number): number {
    const { codes, bounds } = this;
    let count = 0;
    let at = from;
    bounds[0] = from - 1;
    for (let code = codes[at]; code !== NEWLINE; code = codes[++at])
      if (code === delimiter) bounds[++count] = at;
    bounds[(this.length = count + 1)] = at;
    return at + 1;
  }

  /** Becomes a record whose cells are known. */
  assign(cells: string[]): void {
    this.load(cells.join('\n'));
    this.length = cells.length;
    this.bounds[0] = -1;
    for (let k = 0; k < cells.length; k++) this.bounds[k + 1] = this.bounds[k] + cells[k].length + 1;
  }

  cell(k: number): string {
    return this.text.slice(this.bounds[k] + 1, this.bounds[k + 1]);
  }

  cells(): string[] {
    return Array.from({ length: this.length }, (_, k) => this.cell(k));
  }

  /** A quick way to tell most cells from a blank, a comment or a title. */
  startsWithDigit(k: number): boolean {
    return (this.codes[this.bounds[k] + 1] - ZERO) >>> 0 <= 9 && this.bounds[k] + 1 < this.bounds[k + 1];
  }

  isEmpty(k: number): boolean {
    return this.start(k) === this.bounds[k + 1];
  }

  /** Whether the cells from `first` on are all blank. */
  isBlankFrom(first: number): boolean {
    for (let k = first; k < this.length; k++)
      if (this.startsWithDigit(k) || this.cell(k).trim()) return false;
    return true;
  }

  /** The whole number in a cell of digits alone that has no leading zero, else −1. */
  index(k: number): number {
    const { codes } = this;
    const from = this.start(k);
    const to = this.bounds[k + 1];
    let value = 0;
    for (let at = from; at < to; at++) {
      if ((codes[at] - ZERO) >>> 0 > 9) return -1;
      value = value * 10 + (codes[at] - ZERO);
    }
    return from === to || (codes[from] === ZERO && to - from > 1) ? -1 : value;
  }

  /** The number in a cell that is a plain decimal with the given mark, else NaN. */
  decimal(k: number, mark: number): number {
    const value = scanDecimal(this.codes, this.start(k), this.bounds[k + 1], mark);
    return scanned.end === this.bounds[k + 1] ? value : NaN;
  }

  private start(k: number): number {
    let at = this.bounds[k] + 1;
    while (at < this.bounds[k + 1] && this.codes[at] === SPACE) at++;
    return at;
  }
}
