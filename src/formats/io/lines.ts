import { show } from '../../check.js';
import { counted, MAX_COUNT, MOST_COLUMNS, OUT_OF_SCOPE } from '../content.js';
import { codesOf, scanDecimal, scanned } from './decimal.js';
import { parseNumber } from './numbers.js';
import { refusal, type Source } from './source.js';
import { lineBlocks } from './text.js';

const NEWLINE = 0x0a;
const SPACE = 0x20;
const NO_BREAK_SPACE = 0xa0;
const COLON = 0x3a;
const ZERO = 0x30;

function isBlank(code: number): boolean {
  return code <= SPACE || code === NO_BREAK_SPACE;
}

function endsWord(code: number): boolean {
  return isBlank(code) || code === COLON;
}

export function placeAt(name: string, line: number): string {
  return `${name}, line ${line}`;
}

/** A cursor on one line of a file. It reads numbers in place, without making strings. */
export class Line {
  /** From 1. */
  number = 0;
  private readonly name: string;
  private text = '';
  private codes: Uint8Array = new Uint8Array(0);
  private at = 0;
  private end = 0;

  constructor(name: string) {
    this.name = name;
  }

  get place(): string {
    return placeAt(this.name, this.number);
  }

  get done(): boolean {
    return this.at >= this.end;
  }

  /** Visits each line of the block that is not blank. */
  scan(block: string, visit: (line: Line) => void): void {
    this.text = block;
    const codes = (this.codes = codesOf(block, this.codes));
    for (let at = 0; at < block.length; at++) {
      const code = codes[at];
      if (code === NEWLINE) this.number++;
      if (isBlank(code)) continue;
      this.number++;
      this.at = at;
      at = this.end = block.indexOf('\n', at);
      visit(this);
    }
  }

  fail(problem: string): never {
    throw refusal(this.place, problem);
  }

  /** The next character if it is ASCII, or "" at the end. */
  peek(): string {
    return this.done ? '' : String.fromCharCode(this.codes[this.at]);
  }

  /** Passes the ASCII `prefix`, if it comes next. */
  take(prefix: string): boolean {
    for (let i = 0; i < prefix.length; i++)
      if (this.codes[this.at + i] !== prefix.charCodeAt(i)) return false;
    this.moveTo(this.at + prefix.length);
    return true;
  }

  /** What is left of the line. The cursor stays. */
  rest(): string {
    return this.text.slice(this.at, this.end).trimEnd();
  }

  /** All of the line, with its blanks. */
  whole(): string {
    return this.text.slice(this.text.lastIndexOf('\n', this.end - 1) + 1, this.end);
  }

  /** The items of a list of this line. */
  split(list: string, separator: string | RegExp): string[] {
    const items = list.split(separator, MOST_COLUMNS + 1);
    if (items.length > MOST_COLUMNS) this.fail(`a list has more than the limit of ${MOST_COLUMNS} items`);
    return items;
  }

  /** The text up to the next blank, or up to the next colon if asked; "" at the end. */
  word(stopAtColon = false): string {
    const from = this.at;
    return this.text.slice(from, this.pass(stopAtColon));
  }

  /** The text up to `closer`, which is passed too. */
  until(closer: string): string {
    const [from, to] = [this.at, this.text.indexOf(closer, this.at)];
    if (to < 0 || to > this.end) this.fail(`a closing ${closer} is missing`);
    this.moveTo(to + 1);
    return this.text.slice(from, to);
  }

  /** Whether the next word has a colon in it. */
  wordHasColon(): boolean {
    const from = this.at;
    const found = this.codes[this.pass(true)] === COLON;
    this.at = from;
    return found;
  }

  /** A whole number, ended by a blank or a colon. `what` names it in messages. */
  index(what: string): number {
    const { codes, at: from } = this;
    let to = from;
    let value = 0;
    let code = codes[to];
    for (; (code - ZERO) >>> 0 <= 9; code = codes[++to]) value = value * 10 + (code - ZERO);
    if (to === from || !endsWord(code)) this.expected(what, this.word(true));
    if (value > MAX_COUNT) this.fail(`${what} is ${show(value)}, above the limit of ${MAX_COUNT}`);
    this.moveTo(to);
    return value;
  }

  /** A number, ended by a blank or a colon. */
  value(what: string): number {
    const decimal = scanDecimal(this.codes, this.at, this.end);
    if (!Number.isNaN(decimal) && endsWord(this.codes[scanned.end])) {
      this.moveTo(scanned.end);
      return decimal;
    }
    const word = this.word(true);
    const value = parseNumber(word);
    return Number.isNaN(value) ? this.expected(what, word) : value;
  }

  expected(what: string, found = this.rest()): never {
    if (/^\[[\d.]/.test(found)) this.fail(`${what} is an interval, but ${OUT_OF_SCOPE}`);
    this.fail(`expected ${what}, found ${found ? show(found) : 'nothing more'}`);
  }

  expectEnd(): void {
    if (!this.done) this.expected('the end of the line');
  }

  /** Passes a word and the blanks after it. Returns where the word ends. */
  private pass(stopAtColon: boolean): number {
    let to = this.at;
    for (let code; !isBlank((code = this.codes[to])) && !(stopAtColon && code === COLON);) to++;
    this.moveTo(to);
    return to;
  }

  private moveTo(position: number): void {
    while (position < this.end && isBlank(this.codes[position])) position++;
    this.at = position;
  }
}

/** Counts the lines that have one oddity, for a single notice. */
export class Oddity {
  private count = 0;
  private place = '';

  add(place: string | Line): void {
    if (!this.count++) this.place = typeof place === 'string' ? place : place.place;
  }

  /** `sentence` gets the number of lines in words, and has no full stop. */
  notices(sentence: (lines: string) => string): string[] {
    const where = `${this.count > 1 ? 'first at ' : ''}${this.place}`;
    return this.count ? [`${sentence(counted(this.count, 'line'))} (${where}).`] : [];
  }
}

/** Visits every line of a file that is not blank. Returns the cursor, so that a caller can fail at the last line. */
export async function eachLine(
  source: Source,
  notices: string[],
  visit: (line: Line) => void,
): Promise<Line> {
  const line = new Line(source.name);
  for await (const block of lineBlocks(source, notices)) line.scan(block, visit);
  return line;
}
