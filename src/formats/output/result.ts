import { checkChoice } from '../../check.js';
import type { Described, Findings } from '../../presentation/findings.js';
import { toStream, type Chunks } from '../io/streams.js';
import { resultCsv } from './csv.js';
import { resultJson } from './json.js';
import { checkFindings, tabulate, type ResultTable } from './table.js';

/** The formats in which a result can be written. */
export type ResultFormat = 'csv' | 'json' | 'npz';

async function* resultNpz(table: ResultTable): Chunks {
  const { resultArchive } = await import('../numpy/write.js');
  yield* resultArchive(table);
}

const WRITERS = { csv: resultCsv, json: resultJson, npz: resultNpz };

/** @internal */
export function writeTable(table: ResultTable, format: keyof typeof WRITERS): ReadableStream<Uint8Array> {
  return toStream(WRITERS[format](table));
}

/** A result of `solve` as the bytes of a file, with the model's own names. Every number reads back exactly. */
export function writeResult(
  model: Described,
  result: Findings,
  format: ResultFormat,
): ReadableStream<Uint8Array> {
  checkChoice('The format', format ?? null, Object.keys(WRITERS));
  checkFindings(model, result);
  return writeTable(tabulate(model, result), format);
}
