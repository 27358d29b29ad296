import { show } from '../../check.js';
import { InputError } from '../../errors.js';
import type { ReadOptions } from '../options.js';
import { concat, decodeWith, iterate, lengthOf, type Chunks } from './streams.js';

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
  chunks(): Chunks;
}

const HEAD_SIZE = 2 ** 16;
/** Any file may expand to this much, which takes seconds at most. */
const FREE_EXPANSION = 2 ** 29;
/** Model text shrinks 5 to 30 times; a file of one repeated byte shrinks 1,000 times and more. */
const EXPANSION_RATIO = 100;

/** A compressed file this small is inflated once just to be measured, so that a bomb never reaches a parser. */
const MEASURED_UP_TO = 2 ** 24;

const GZIP_MAGIC = '\x1f\x8b\x08';
const XZ_MAGIC = '\xfd7zXZ\0';
/** The end of one xz stream and the start of another. */
const XZ_JOINT = `YZ${XZ_MAGIC}`;

export function hasMagic(bytes: Uint8Array, magic: string, offset = 0): boolean {
  return [...magic].every((char, i) => bytes[offset + i] === char.charCodeAt(0));
}

export function isTar({ head }: Source): boolean {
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

async function withHead(source: Omit<Source, 'head'>): Promise<Source> {
  let head: Uint8Array = new Uint8Array(0);
  for await (const chunk of source.chunks()) {
    head = concat(head, chunk.subarray(0, HEAD_SIZE - head.length));
    if (head.length === HEAD_SIZE) break;
  }
  return { ...source, head };
}

type Inflate = (stream: ReadableStream<Uint8Array>) => ReadableStream<Uint8Array>;

async function inflated(source: Source, kind: string, inflate: Inflate): Promise<Source> {
  const blame = (cause: unknown) => refusal(source.name, `the ${kind} data is damaged or cut short`, cause);
  async function* chunks(): Chunks {
    let bytes = 0;
    for await (const chunk of decodeWith(source.chunks(), (stream) => iterate(inflate(stream)), blame)) {
      checkExpansion(source, (bytes += chunk.length));
      yield chunk;
    }
  }
  const isSmall = source.size !== undefined && source.size <= MEASURED_UP_TO;
  return withHead({ ...source, size: isSmall ? await lengthOf(chunks()) : undefined, chunks });
}

/** The xz library stops silently after the first of several joined streams, which would lose the rest. */
async function* singleXzStream(source: Source): Chunks {
  let before: Uint8Array = new Uint8Array(0);
  for await (const chunk of source.chunks()) {
    const bytes = concat(before, chunk);
    for (
      let at = bytes.indexOf(XZ_JOINT.charCodeAt(0));
      at >= 0;
      at = bytes.indexOf(XZ_JOINT.charCodeAt(0), at + 1)
    ) {
      if (hasMagic(bytes, XZ_JOINT, at))
        throw refusal(source.name, 'it joins several xz streams; unpack it first');
    }
    // A few bytes behind, so that a joint is seen before the library gets to the end of the first stream.
    const held = Math.max(0, bytes.length - XZ_JOINT.length);
    if (held) yield bytes.subarray(0, held);
    before = bytes.subarray(held);
  }
  yield before;
}

async function uncompressed(source: Source): Promise<Source> {
  if (hasMagic(source.head, GZIP_MAGIC)) {
    type Pair = ReadableWritablePair<Uint8Array, Uint8Array>;
    return inflated(source, 'gzip', (stream) => stream.pipeThrough(new DecompressionStream('gzip') as Pair));
  }
  if (hasMagic(source.head, XZ_MAGIC)) {
    const { XzReadableStream } = (await import('xz-decompress')).default;
    const chunks = () => singleXzStream(source);
    return inflated({ ...source, chunks }, 'xz', (stream) => new XzReadableStream(stream));
  }
  return source;
}

/** Storm ships single files inside a tar. A tar of several files stays as it is: it may be UMB. */
async function unwrapped(source: Source): Promise<Source> {
  if (!isTar(source)) return source;
  const { soleMember } = await import('./tar.js');
  const chunks = await soleMember(source);
  return chunks ? withHead({ ...source, size: undefined, chunks }) : source;
}

export async function openSource(file: ModelFile, { sizeLimit, encoding }: ReadOptions): Promise<Source> {
  if (typeof file?.name !== 'string' || typeof file.stream !== 'function') {
    throw new InputError(
      `A file must have a name and a stream() method, as a File has; found ${show(file)}.`,
    );
  }
  const { name, size } = file;
  const limit = sizeLimit ?? Math.max(FREE_EXPANSION, EXPANSION_RATIO * (size ?? 0));
  const chunks = (): Chunks => {
    const stream = file.stream();
    return 'getReader' in stream ? iterate(stream) : stream;
  };
  const source = await unwrapped(await uncompressed(await withHead({ name, size, limit, encoding, chunks })));
  if (!source.head.length) throw refusal(name, 'the file is empty');
  return source;
}
