// The evidence that a header names next states: most rows begin with one of its titles, and numbers stand below those.
import { IdTable } from '../ids.js';
import { nameIn } from './cells.js';
import type { SampledRecord } from './records.js';
import { roleOf } from './roles.js';
import { filled, isBlank, isId, isNumber } from './sample.js';

/** "to_sun", "P(sun)", and R's "V1" and "X1". */
const PREFIXED = /^(?:(?:to|next|p|pr|prob|probability)[\s_:.(]+|[vxp](?=\d+$))(.*?)\)?$/i;
/** So many rows show what a column holds. */
const TELLING_ROWS = 8;

/** A header, lined up with the rows below it. */
export interface Grid {
  titles: string[];
  /** The state that each title would be. */
  names: string[];
  /** The column of states. */
  key: number;
  body: string[][];
  ids: IdTable;
}

export const columnOf = ({ body }: Pick<Grid, 'body'>, index: number) =>
  body.map((cells) => cells[index] ?? '');

const isText = (cell: string) => !isBlank(cell) && !isNumber(cell);

/** The ways in which titles may spell the states of the rows, the plainest first. */
function spellings(titles: string[], labels: string[]): string[][] {
  const byCase = new Map(labels.map((label) => [label.toLowerCase(), label]));
  const exact = new Set(labels);
  const recased = (title: string) => (exact.has(title) ? title : (byCase.get(title.toLowerCase()) ?? title));
  const bare = titles.map((title) => PREFIXED.exec(title)?.[1] ?? title);
  return byCase.size === exact.size ? [titles.map(recased), bare.map(recased)] : [titles, bare];
}

function gridBy(titles: string[], key: number, body: string[][]): Grid | undefined {
  const ids = new IdTable(nameIn);
  const cells = columnOf({ body }, key).map(nameIn);
  const rows = cells.filter(
    (cell, row) => cell && (cell !== titles[key] || String(body[row].map(nameIn)) !== String(titles)),
  );
  const labels = new Set(rows.map((cell) => ids.codeOf(cell)));
  // A row of a list is no header.
  if (isNumber(titles[key]) || (titles[key] && labels.has(ids.codeOf(titles[key])))) return undefined;
  const top = { body: body.slice(0, TELLING_ROWS) };
  for (const names of spellings(titles, rows)) {
    const isLabel = names.map((name, index) => index !== key && name !== '' && labels.has(ids.codeOf(name)));
    const matches = isLabel.filter(Boolean).length;
    if (!matches || matches < labels.size * (titles.every(isId) ? 0.5 : 1)) continue;
    const areNumbers = isLabel.every(
      (is, index) => !is || 2 * columnOf(top, index).filter(isText).length <= top.body.length,
    );
    const isList = titles.some(
      (title, index) => !isLabel[index] && roleOf(title) === 'next' && columnOf({ body }, index).every(isId),
    );
    if (areNumbers && !isList) return { titles, names, key, body, ids };
  }
  return undefined;
}

export function gridAt(header: SampledRecord, below: SampledRecord[]): Grid | undefined {
  const body = below.map(({ cells }) => cells);
  const [start, end] = [body[0].findIndex((cell) => !isBlank(cell)), filled(body[0])];
  // R, and columns that spaces align, have no cell above the names of the rows.
  const isShifted =
    !isBlank(header.cells[start]) && header.cells.length + 1 === body[0].length && end > filled(header.cells);
  const titles = [...(isShifted ? [''] : []), ...header.cells.map(nameIn)];
  if (titles.length < 2) return undefined;
  const named = titles.findIndex((title) => title.length > 2 && roleOf(title) === 'state');
  if (named >= 0) return gridBy(titles, named, body);
  return gridBy(titles, start, body) ?? (titles[end - 1] === '' ? gridBy(titles, end - 1, body) : undefined);
}
