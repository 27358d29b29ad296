import Papa from 'papaparse';
import { MOST_COLUMNS } from '../content.js';
import { placeAt } from '../io/lines.js';
import { refusal, type Source } from '../io/source.js';
import { countLines, lineBlocks } from '../io/text.js';
import { CsvRecord } from './record.js';

/** In order of preference. A comma comes late because it may be a decimal mark. */
export const DELIMITERS = ['\t', ';', '|', ',', ' '];

/** Room for the most columns, each with a long number. */
export const LONGEST_ROW = 2 ** 22;
export const TOO_WIDE = `the line has more than the limit of ${MOST_COLUMNS} columns`;
/** A record whose quote is still open is parsed again with each block, so it has to stay short. */
const LONGEST_RECORD = 2 ** 20;
/** A line of one cell that begins so is skipped. The backticks come with a table copied from Markdown. */
const COMMENT = /^(#|```)/;
const OPEN_QUOTE = 'a quote is opened and never closed';

type Visit = (record: CsvRecord) => void;

function parse(text: string, delimiter: string): Papa.ParseResult<string[]> & { rest: string } {
  // Spaces that align columns count as one. Papa sees a quote only at the very start of a cell.
  if (delimiter === ' ') text = text.replace(/("[^"]*")|^ +| +$|( ) +/gm, '$1$2');
  else if (text.includes(' "')) text = text.replace(/("[^"]*")|(^|[\t;|,]) +(?=")/gm, '$1$2');
  // Papa's fast mode is the slower one on short cells.
  const result = new Papa.Parser({ delimiter, newline: '\n', fastMode: false }).parse(text, 0, true);
  return { ...result, rest: text.slice(result.meta.cursor) };
}

/** Splits blocks of whole lines into records, and visits those that are not empty or a comment. */
class Splitter {
  line = 1;
  /** A record whose quoted cell is still open. */
  rest = '';
  private readonly record = new CsvRecord();
  private readonly delimiter: string;
  private readonly visit: Visit;

  constructor(delimiter: string, visit: Visit) {
    this.delimiter = delimiter;
    this.visit = visit;
  }

  /** Returns what is wrong with the quotes of the record at `line`, if that stops it. */
  split(block: string): string | undefined {
    const quoted = block.includes('"');
    if (this.rest && !quoted) this.rest += block;
    else if (!/\S/.test(block)) this.line += countLines(block);
    else if (!quoted && this.delimiter !== ' ') this.splitPlain(block);
    else if (!this.splitAny(block)) return 'a quoted cell has text after its closing quote';
    return this.rest.length > LONGEST_RECORD ? OPEN_QUOTE : undefined;
  }

  /** Without quotes there is nothing to parse, and the library's strings would take half of the reading time. */
  private splitPlain(block: string): void {
    const delimiter = this.delimiter.charCodeAt(0);
    this.record.load(block);
    for (let at = 0; at < block.length;) {
      at = this.record.split(at, delimiter);
      this.offer();
    }
  }

  private splitAny(block: string): boolean {
    const { data, errors, rest } = parse(this.rest + block, this.delimiter);
    const badRecord = errors[0]?.row;
    this.rest = rest;
    for (const cells of data.slice(0, badRecord)) {
      this.record.assign(cells);
      this.offer();
      for (const cell of cells) if (cell.includes('\n')) this.line += countLines(cell);
    }
    return badRecord === undefined;
  }

  private offer(): void {
    const { record } = this;
    record.line = this.line++;
    const first = record.startsWithDigit(0) ? '' : record.cell(0);
    // Spaces cut a comment into words.
    const isComment =
      COMMENT.test(first) && (record.isBlankFrom(1) || (first === '#' && this.delimiter === ' '));
    if (!isComment && !record.isBlankFrom(0)) this.visit(record);
  }
}

export interface SampledRecord {
  cells: string[];
  line: number;
}

/** So many lines with stray quotes are passed over in search of a header. */
const MOST_STRAY_LINES = 8;

/** The records of the start of a file, as far as the delimiter fits. A title's stray quotes hide nothing. */
export function firstRecords(head: string, delimiter: string): SampledRecord[] {
  const records: SampledRecord[] = [];
  const lines = head.split('\n');
  for (let first = 0, stray = 0; first < lines.length && stray <= MOST_STRAY_LINES; stray++) {
    const splitter = new Splitter(delimiter, (record) =>
      records.push({ cells: record.cells(), line: record.line }),
    );
    splitter.line += first;
    const problem = splitter.split(`${lines.slice(first).join('\n')}\n`);
    first = problem || splitter.rest ? splitter.line : lines.length;
  }
  return records;
}

/** Visits the records that begin at `firstLine` or later. What stands above that need not be CSV. */
export async function eachRecord(
  source: Source,
  { delimiter, firstLine }: { delimiter: string; firstLine: number },
  notices: string[],
  visit: Visit,
): Promise<void> {
  const splitter = new Splitter(delimiter, (record) => {
    if (record.length > MOST_COLUMNS) throw refusal(placeAt(source.name, record.line), TOO_WIDE);
    visit(record);
  });
  const check = (problem: string | undefined): void => {
    if (problem) throw refusal(placeAt(source.name, splitter.line), problem);
  };
  for await (let block of lineBlocks(source, notices, LONGEST_ROW)) {
    for (; splitter.line < firstLine && block; splitter.line++) block = block.slice(block.indexOf('\n') + 1);
    check(splitter.split(block));
  }
  check(splitter.rest && OPEN_QUOTE);
}
