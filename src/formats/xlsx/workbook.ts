import { detached } from '../io/text.js';
import { RichText, type Parts } from './parts.js';

export interface Workbook {
  sheets: { name: string; path: string; isHidden: boolean }[];
  strings: string[];
  /** For each style, whether it shows a number as a date or a time. */
  isDate: boolean[];
  /** The time of day 0, in milliseconds. */
  epoch: number;
}

/** The built-in formats of dates and times, East Asian ones included. */
const DATE_FORMAT_IDS = /^(1[4-9]|2[0-27-9]|3[0-6]|4[5-7]|5[0-8])$/;
/** Excel allows this many texts in a sheet's million rows of 16 columns; more would only fill the memory. */
const MOST_STRINGS = 2 ** 24;

/** Letters count only outside quotes, escapes, and brackets such as [Red]. */
function showsDate(code: string): boolean {
  return /[ymdhs]/i.test(code.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]/gi, ''));
}

async function readStyles(parts: Parts, path: string): Promise<boolean[]> {
  const codes = new Map<string | undefined, string>();
  const isDate: boolean[] = [];
  let isInside = false;
  await parts.walk(path, {
    open(tag, attribute) {
      if (tag === 'numFmt') codes.set(attribute('numFmtId'), attribute('formatCode') ?? '');
      if (tag === 'cellXfs') isInside = true;
      if (tag !== 'xf' || !isInside) return;
      const id = attribute('numFmtId') ?? '';
      isDate.push(codes.has(id) ? showsDate(codes.get(id)!) : DATE_FORMAT_IDS.test(id));
    },
    close: (tag) => void (isInside &&= tag !== 'cellXfs'),
  });
  return isDate;
}

async function readStrings(parts: Parts, path: string): Promise<string[]> {
  const [strings, text] = [[] as string[], new RichText()];
  await parts.walk(path, {
    open: (tag) => text.mark(tag, true),
    text: (piece) => text.add(piece),
    close(tag) {
      text.mark(tag, false);
      if (tag === 'si' && strings.push(detached(text.take())) > MOST_STRINGS)
        parts.fail(`it has more than the limit of ${MOST_STRINGS} different texts`);
    },
  });
  return strings;
}

export async function readWorkbook(parts: Parts): Promise<Workbook> {
  const pathOf = (relations: Awaited<ReturnType<Parts['relations']>>, wanted: string) =>
    [...relations.values()].find(({ type }) => type === wanted)?.path;
  const path = pathOf(await parts.relations(''), 'officeDocument');
  if (!path?.endsWith('workbook.xml')) parts.fail('it is not an .xlsx workbook; save it as one');
  const relations = await parts.relations(path);
  const book: Workbook = { sheets: [], strings: [], isDate: [], epoch: Date.UTC(1899, 11, 30) };
  await parts.walk(path, {
    open(tag, attribute) {
      if (tag === 'workbookPr' && /^(1|true)$/.test(attribute('date1904') ?? ''))
        book.epoch = Date.UTC(1904, 0, 1);
      const part = tag === 'sheet' ? relations.get(attribute('id') ?? '') : undefined;
      if (tag === 'sheet' && !part) parts.fail('the list of its sheets is damaged');
      const isHidden = /hidden/i.test((part && attribute('state')) ?? '');
      if (part?.type === 'worksheet')
        book.sheets.push({ name: attribute('name') ?? '', path: part.path, isHidden });
    },
  });
  const [strings, styles] = [pathOf(relations, 'sharedStrings'), pathOf(relations, 'styles')];
  if (strings) book.strings = await readStrings(parts, strings);
  if (styles) book.isDate = await readStyles(parts, styles);
  return book;
}
