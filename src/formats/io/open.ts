import { show } from '../../check.js';
import { InputError } from '../../errors.js';
import { checkExpansion, hasMagic, isTar, refusal, type ModelFile, type Source } from './source.js';
import { concat, iterate, lengthOf, type Chunks } from './streams.js';
import { Watch } from './watch.js';

const HEAD_SIZE = 2 ** 16;
/** Any file may expand to this much, which takes seconds at most. */
const FREE_EXPANSION = 2 ** 29;
/** Model text shrinks 5 to 30 times; a file of one repeated byte shrinks 1,000 times and more. */
const EXPANSION_RATIO = 100;
/** A compressed file this small is inflated once just to be measured, so that a bomb never reaches a parser. */
const MEASURED_UP_TO = 2 ** 24;

const COMPRESSIONS = [
  { magic: '\x1f\x8b\x08', load: () => import('./gzip.js') },
  { magic: '\xfd7zXZ\0', load: () => import('./xz.js') },
];

export async function withHead(source: Omit<Source, 'head'>): Promise<Source> {
  let head: Uint8Array = new Uint8Array(0);
  for await (const chunk of source.chunks()) {
    head = concat(head, chunk.subarray(0, HEAD_SIZE - head.length));
    if (head.length === HEAD_SIZE) break;
  }
  return { ...source, head };
}

async function uncompressed(source: Source, watch: Watch): Promise<Source> {
  const compression = COMPRESSIONS.find(({ magic }) => hasMagic(source.head, magic));
  if (!compression) return source;
  const { inflate } = await compression.load();
  async function* chunks(): Chunks {
    let bytes = 0;
    for await (const chunk of watch.over(inflate(source.name, source.chunks()))) {
      checkExpansion(source, (bytes += chunk.length));
      yield chunk;
    }
  }
  const isSmall = source.size !== undefined && source.size <= MEASURED_UP_TO;
  return withHead({ ...source, size: isSmall ? await lengthOf(chunks()) : undefined, chunks });
}

/** Storm ships single files inside a tar. A tar of several files stays as it is: it may be UMB. */
async function unwrapped(source: Source): Promise<Source> {
  if (!isTar(source)) return source;
  const { soleMember } = await import('./tar.js');
  const chunks = await soleMember(source);
  return chunks ? withHead({ ...source, size: undefined, chunks }) : source;
}

export async function openSource(
  file: ModelFile,
  { sizeLimit, encoding }: { sizeLimit?: number; encoding?: string },
  watch = new Watch({}),
): Promise<Source> {
  if (typeof file?.name !== 'string' || typeof file.stream !== 'function') {
    throw new InputError(
      `A file must have a name and a stream() method, as a File has; found ${show(file)}.`,
    );
  }
  const { name, size } = file;
  const limit = sizeLimit ?? Math.max(FREE_EXPANSION, EXPANSION_RATIO * (size ?? 0));
  const chunks = (): Chunks => {
    const stream = file.stream();
    return watch.over('getReader' in stream ? iterate(stream) : stream);
  };
  const plain = await withHead({ name, size, limit, encoding, chunks, checkStop: () => watch.check() });
  const source = await unwrapped(await uncompressed(plain, watch));
  if (!source.head.length) throw refusal(name, 'the file is empty');
  return source;
}
