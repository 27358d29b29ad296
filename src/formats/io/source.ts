import { InputError } from '../../errors.js';
import type { Chunks } from './streams.js';

/** A file to read. A browser's `File` is one. */
export interface ModelFile {
  /** Its name or path. Messages show it, and it tells apart reward files that look alike. */
  readonly name: string;
  /** Its size in bytes, if known. */
  readonly size?: number;
  /** Its bytes from the start. This is called several times, and not every stream is read to its end. */
  stream(): ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;
}

/** A file with its compression taken off. */
export interface Source {
  readonly name: string;
  /** The first bytes, by which formats are recognised. */
  readonly head: Uint8Array;
  /** The exact number of bytes, if known. */
  readonly size?: number;
  /** The most bytes that it may expand to. */
  readonly limit: number;
  readonly encoding?: string;
  /** The sheet's own name, if this is a sheet of a workbook as text with tabs. */
  readonly sheet?: string;
  chunks(): Chunks;
  /** Throws once the reading has to stop. `chunks` sees to that; other long work calls this now and then. */
  checkStop(): void;
}

export function hasMagic(bytes: Uint8Array, magic: string, offset = 0): boolean {
  return [...magic].every((char, i) => bytes[offset + i] === char.charCodeAt(0));
}

/** What a file is recognised by. */
export type Start = Pick<Source, 'name' | 'head' | 'encoding'>;

export function isTar({ head }: Start): boolean {
  return hasMagic(head, 'ustar', 257) && head.includes(0);
}

/** The error for bad input at a place: a file's name, perhaps with a line. */
export function refusal(place: string, problem: string, cause?: unknown): InputError {
  return new InputError(`${place}: ${problem}.`, cause === undefined ? undefined : { cause });
}

export function checkExpansion({ name, limit }: Pick<Source, 'name' | 'limit'>, bytes: number): void {
  if (bytes > limit) {
    throw refusal(name, `it expands to more than the limit of ${limit} bytes; --size-limit raises that`);
  }
}

/** The only source, for a format that keeps a model in one file. */
export function single(sources: Source[]): Source {
  if (sources.length > 1) throw refusal(sources[1].name, `${sources[0].name} is a whole model already`);
  return sources[0];
}
