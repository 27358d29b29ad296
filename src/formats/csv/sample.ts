import { MOST_COLUMNS } from '../content.js';
import { placeAt } from '../io/lines.js';
import { refusal, type Source } from '../io/source.js';
import { countLines, lineBlocks } from '../io/text.js';
import { roughNumber } from './numbers.js';
import { DELIMITERS, firstRecords, LONGEST_ROW, TOO_WIDE, type SampledRecord } from './records.js';

/** The start of a table, split at one delimiter. */
export interface Sample {
  source: Source;
  delimiter: string;
  records: SampledRecord[];
  /** Whether the file has no more. */
  isWhole: boolean;
}

/** So many lines may stand above a matrix. */
export const MOST_TITLES = 20;
const SAMPLE_LENGTH = 2 ** 16;
/** The lines of a large matrix are long, so this many more are taken: a header and a row below it at least. */
const MORE_LINES = 2;

function checkWidth(source: Source, text: string): void {
  text.split('\n').forEach((line, index) => {
    const isTooWide = (between: string | RegExp) =>
      line.trim().split(between, MOST_COLUMNS + 1).length > MOST_COLUMNS;
    if (line.length >= MOST_COLUMNS && DELIMITERS.some((mark) => isTooWide(mark === ' ' ? / +/ : mark)))
      throw refusal(placeAt(source.name, index + 1), TOO_WIDE);
  });
}

/** The first whole lines of a file, under each delimiter that it may have. */
export async function samplesOf(source: Source): Promise<Sample[]> {
  let [text, more, isWhole] = ['', 0, true];
  for await (const block of lineBlocks(source, [], LONGEST_ROW)) {
    isWhole = more < MORE_LINES;
    if (!isWhole) break;
    text += block;
    if (text.length >= SAMPLE_LENGTH) more += countLines(block);
  }
  checkWidth(source, text);
  const delimiters = source.sheet === undefined ? DELIMITERS : ['\t'];
  return delimiters.map((delimiter) => ({
    source,
    delimiter,
    isWhole,
    records: firstRecords(text, delimiter),
  }));
}

export const isBlank = (cell = '') => !cell.trim();
export const isNumber = (cell?: string) => !Number.isNaN(roughNumber(cell));
/** Whether a cell could be a state or an action: a name, or a whole number. */
export const isId = (cell?: string) => !isNumber(cell) || Number.isInteger(roughNumber(cell));

/** The number of cells up to the last that is not blank. */
export function filled(cells: string[]): number {
  return cells.findLastIndex((cell) => !isBlank(cell)) + 1;
}

/** The sample that splits into the most cells, with the number of them. */
export function widest(samples: Sample[]): Sample & { width: number } {
  return samples
    .map((sample) => ({ ...sample, width: filled(sample.records[sample.records.length >> 1]?.cells ?? []) }))
    .reduce((best, sample) => (sample.width > best.width && best.width < 3 ? sample : best));
}
