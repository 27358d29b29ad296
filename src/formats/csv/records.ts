import Papa from 'papaparse';
import { placeAt } from '../io/lines.js';
import { refusal, type Source } from '../io/source.js';
import { countLines, lineBlocks, LONGEST_LINE } from '../io/text.js';

/** In order of preference. A comma comes late because it may be a decimal mark. */
export const DELIMITERS = ['\t', ';', '|', ',', ' '];

type Visit = (cells: string[], line: number) => void;

function parse(text: string, delimiter: string): Papa.ParseResult<string[]> & { rest: string } {
  // Spaces that align columns count as one. Papa sees a quote only at the very start of a cell.
  if (delimiter === ' ') text = text.replace(/("[^"]*")|^ +| +$|( ) +/gm, '$1$2');
  else if (text.includes(' "')) text = text.replace(/("[^"]*")|(^|[\t;|,]) +(?=")/gm, '$1$2');
  // Papa's fast mode is the slower one on short cells.
  const result = new Papa.Parser({ delimiter, newline: '\n', fastMode: false }).parse(text, 0, true);
  return { ...result, rest: text.slice(result.meta.cursor) };
}

function isEmpty(cells: string[]): boolean {
  for (const cell of cells) if (cell.trim()) return false;
  return true;
}

/** Splits blocks of whole lines into records, and visits those that are not empty or a comment. */
class Splitter {
  line = 1;
  /** A record whose quoted cell is still open. */
  rest = '';
  private readonly name: string;
  private readonly delimiter: string;

  constructor(name: string, delimiter: string) {
    this.name = name;
    this.delimiter = delimiter;
  }

  split(block: string, visit: Visit, strict: boolean): void {
    const quoted = block.includes('"');
    if (this.rest && !quoted) {
      this.rest += block;
    } else if (!/\S/.test(block)) {
      this.line += countLines(block);
    } else {
      const { data, errors, rest } = parse(this.rest + block, this.delimiter);
      const badRecord = strict ? errors[0]?.row : undefined;
      this.rest = rest;
      for (let i = 0; i < data.length && i !== badRecord; i++) {
        const cells = data[i];
        if (!isEmpty(cells) && !(cells.length === 1 && cells[0].startsWith('#'))) visit(cells, this.line);
        this.line++;
        if (quoted) for (const cell of cells) if (cell.includes('\n')) this.line += countLines(cell);
      }
      if (badRecord !== undefined) this.fail('a quoted cell has text after its closing quote');
    }
    if (this.rest.length > LONGEST_LINE) this.finish();
  }

  finish(): void {
    if (this.rest) this.fail('a quote is opened and never closed');
  }

  private fail(problem: string): never {
    throw refusal(placeAt(this.name, this.line), problem);
  }
}

export interface CsvRecord {
  cells: string[];
  line: number;
}

/** The records of the start of a file, however badly the delimiter fits. */
export function firstRecords(head: string, delimiter: string): CsvRecord[] {
  const records: CsvRecord[] = [];
  new Splitter('', delimiter).split(`${head}\n`, (cells, line) => records.push({ cells, line }), false);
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
