import Papa from 'papaparse';
import { placeAt } from '../io/lines.js';
import { refusal, type Source } from '../io/source.js';
import { countLines, lineBlocks, LONGEST_LINE } from '../io/text.js';
import { CsvRecord } from './record.js';

/** In order of preference. A comma comes late because it may be a decimal mark. */
export const DELIMITERS = ['\t', ';', '|', ',', ' '];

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
  private readonly name: string;
  private readonly delimiter: string;

  constructor(name: string, delimiter: string) {
    this.name = name;
    this.delimiter = delimiter;
  }

  split(block: string, visit: Visit, strict: boolean): void {
    const quoted = block.includes('"');
    if (this.rest && !quoted) this.rest += block;
    else if (!/\S/.test(block)) this.line += countLines(block);
    else if (quoted || this.delimiter === ' ') this.splitAny(block, visit, strict);
    else this.splitPlain(block, visit);
    if (this.rest.length > LONGEST_LINE) this.finish();
  }

  /** Without quotes there is nothing to parse, and the library's strings would take half of the reading time. */
  private splitPlain(block: string, visit: Visit): void {
    const delimiter = this.delimiter.charCodeAt(0);
    this.record.load(block);
    for (let at = 0; at < block.length;) {
      at = this.record.split(at, delimiter);
      this.offer(visit);
    }
  }

  private splitAny(block: string, visit: Visit, strict: boolean): void {
    const { data, errors, rest } = parse(this.rest + block, this.delimiter);
    const badRecord = strict ? errors[0]?.row : undefined;
    this.rest = rest;
    for (const cells of data.slice(0, badRecord)) {
      this.record.assign(cells);
      this.offer(visit);
      for (const cell of cells) if (cell.includes('\n')) this.line += countLines(cell);
    }
    if (badRecord !== undefined) this.fail('a quoted cell has text after its closing quote');
  }

  private offer(visit: Visit): void {
    const { record } = this;
    record.line = this.line++;
    const isComment = record.index(0) < 0 && record.cell(0).startsWith('#') && record.isBlankFrom(1);
    if (!isComment && !record.isBlankFrom(0)) visit(record);
  }

  finish(): void {
    if (this.rest) this.fail('a quote is opened and never closed');
  }

  private fail(problem: string): never {
    throw refusal(placeAt(this.name, this.line), problem);
  }
}

export interface SampledRecord {
  cells: string[];
  line: number;
}

/** The records of the start of a file, however badly the delimiter fits. */
export function firstRecords(head: string, delimiter: string): SampledRecord[] {
  const records: SampledRecord[] = [];
  new Splitter('', delimiter).split(
    `${head}\n`,
    (record) => records.push({ cells: record.cells(), line: record.line }),
    false,
  );
  return records;
}

/** Visits the records that begin at `firstLine` or later. What stands above that need not be CSV. */
export async function eachRecord(
  source: Source,
  { delimiter, firstLine }: { delimiter: string; firstLine: number },
  notices: string[],
  visit: Visit,
): Promise<void> {
  const splitter = new Splitter(source.name, delimiter);
  for await (let block of lineBlocks(source, notices)) {
    for (; splitter.line < firstLine && block; splitter.line++) block = block.slice(block.indexOf('\n') + 1);
    splitter.split(block, visit, true);
  }
  splitter.finish();
}
