import { show } from '../../check.js';
import { counted } from '../content.js';
import { withHead } from '../io/open.js';
import { checkExpansion, refusal, type Source } from '../io/source.js';
import { encodeText, type Chunks } from '../io/streams.js';
import type { ReadOptions } from '../options.js';
import { SheetLines } from './cells.js';
import { Parts } from './parts.js';
import { readWorkbook, type Workbook } from './workbook.js';

function chosen(file: string, { sheets }: Workbook, list: string | undefined): Workbook['sheets'] {
  if (list === undefined) return sheets;
  const find = (wanted: string) => sheets.find(({ name }) => name === wanted || name === wanted.trim());
  return (find(list) ? [list] : list.split(',')).map((name) => {
    const sheet = find(name);
    if (sheet) return { ...sheet, isHidden: false };
    throw refusal(
      file,
      `--sheet ${show(name)} is not among its sheets: ${sheets.map((each) => show(each.name)).join(', ')}`,
    );
  });
}

/** Every row gets all its cells, as in a CSV file that the spreadsheet saves. */
function* padded({ lines, width }: SheetLines): Generator<string> {
  for (const line of lines)
    yield line === undefined ? '\n' : `${line}${'\t'.repeat(width - line.split('\t').length)}\n`;
}

/** The sheets that have anything in them, each as a file of text with tabs. A row keeps its number as a line. */
export async function sheetsOf(source: Source, options: ReadOptions, notices: string[]): Promise<Source[]> {
  const parts = await Parts.of(source);
  const book = await readWorkbook(parts);
  const sources: Source[] = [];
  for (const { name: sheet, path, isHidden } of chosen(source.name, book, options.sheet)) {
    const name = `${source.name}, sheet ${show(sheet)}`;
    if (isHidden) {
      notices.push(`Ignored ${name}, which is hidden.`);
      continue;
    }
    const own = { ...source, name, sheet, size: undefined, encoding: 'utf-8' };
    const cells = new SheetLines(own, book, options.decimalMark ?? '.');
    await parts.walk(path, cells);
    if (!cells.width) continue;
    checkExpansion(own, cells.width * cells.lines.reduce((count) => count + 1, 0));
    if (cells.hiddenRows)
      notices.push(`Read ${counted(cells.hiddenRows, 'hidden row')} of ${name} like the others.`);
    if (cells.mergedRanges)
      notices.push(`In ${name}, a cell that spans several rows counts in each of them.`);
    async function* chunks(): Chunks {
      for (const chunk of encodeText(padded(cells))) {
        source.checkStop();
        yield chunk;
      }
    }
    sources.push(await withHead({ ...own, chunks }));
  }
  if (!sources.length) throw refusal(source.name, 'its sheets are empty or hidden');
  return sources;
}
