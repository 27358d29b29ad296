import { checkChoice, checkKeys, checkType } from '../../check.js';
import type { Caption, Described, Findings } from '../../presentation/findings.js';
import { encodeText, toStream, type Chunks } from '../io/streams.js';
import { resultCsv } from './csv.js';
import { resultJson } from './json.js';
import { checkFindings, tabulate, type ResultTable } from './table.js';

/** The formats that hold a result whole. */
export type ResultFormat = 'csv' | 'json' | 'npz';

async function* resultNpz(table: ResultTable): Chunks {
  const { resultArchive } = await import('../numpy/write.js');
  yield* resultArchive(table);
}

const WRITERS = { csv: resultCsv, json: resultJson, npz: resultNpz };

/** @internal */
export function writeTable(table: ResultTable, format: ResultFormat): ReadableStream<Uint8Array> {
  return toStream(WRITERS[format](table));
}

async function* reportChunks(model: Described, result: Findings, caption: Caption): Chunks {
  const { reportPage } = await import('../../report/page.js');
  yield* encodeText([await reportPage(model, result, caption)]);
}

/**
 * A result of `solve` as the bytes of a file, with the model's own names. Every number reads back exactly, except
 * from `html`: that is a report to look at, headed with the caption. Add `occupancy` or `actionValues` to the result,
 * and they are written too.
 */
export function writeResult(
  model: Described,
  result: Findings,
  format: ResultFormat | 'html',
  caption: Caption = {},
): ReadableStream<Uint8Array> {
  checkChoice('The format', format ?? null, [...Object.keys(WRITERS), 'html']);
  checkKeys(caption, ['title', 'question'], 'writeResult');
  for (const [name, text] of Object.entries(caption)) checkType(name, text, 'string');
  checkFindings(model, result);
  if (format === 'html') return toStream(reportChunks(model, result, caption));
  return writeTable(tabulate(model, result), format);
}
