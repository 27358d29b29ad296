import { Reader, ZipReader, ZipWriter, type FileEntry } from '@zip.js/zip.js/lib/zip-core-native.js';
import { ByteReader } from './bytes.js';
import { checkExpansion, refusal, type Source } from './source.js';
import { iterate, lengthOf, toStream, type Chunks } from './streams.js';
import type { Member } from './tar.js';

/** Workers would need script files of their own, which a bundler has to be told about. */
const SETTINGS = { useWebWorkers: false };
/** The list of members is at the end, and the library reads back and forth in it. This much of the end is kept. */
const TAIL_SIZE = 2 ** 18;

/** Random access to a file that can only be streamed: reading backwards opens it again. */
class SourceReader extends Reader<Source> {
  private readonly source: Source;
  private bytes?: ByteReader;
  private tail?: Uint8Array;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(source: Source, size: number) {
    super(source);
    this.source = source;
    this.size = size;
  }

  override async readUint8Array(offset: number, wanted: number): Promise<Uint8Array> {
    const length = Math.max(0, Math.min(wanted, this.size - offset));
    const tailStart = Math.max(0, this.size - TAIL_SIZE);
    if (offset < tailStart) return this.inTurn(() => this.readAt(offset, length));
    this.tail ??= await this.inTurn(() => this.readAt(tailStart, this.size - tailStart));
    return this.tail.slice(offset - tailStart, offset - tailStart + length);
  }

  close(): Promise<void> {
    return this.inTurn(() => this.rewind());
  }

  /** A member that was left early may still have a read under way. */
  private inTurn<T>(task: () => Promise<T>): Promise<T> {
    const result = this.queue.then(task);
    this.queue = result.catch(() => {});
    return result;
  }

  private async rewind(): Promise<void> {
    await this.bytes?.close();
    this.bytes = undefined;
  }

  private async readAt(offset: number, length: number): Promise<Uint8Array> {
    if (this.bytes && offset < this.bytes.position) await this.rewind();
    this.bytes ??= new ByteReader(this.source.name, this.source.chunks());
    await this.bytes.pass(offset - this.bytes.position);
    return this.bytes.take(length);
  }
}

/** What `write` puts into a stream. It has stopped by the time this ends, in whatever way. */
async function* written(write: (writable: WritableStream<Uint8Array>) => Promise<unknown>): Chunks {
  let pipeEnd!: TransformStreamDefaultController<Uint8Array>;
  const pipe = new TransformStream<Uint8Array, Uint8Array>({
    start: (controller) => void (pipeEnd = controller),
  });
  const writing = write(pipe.writable);
  const stopped = writing.catch((error) => pipeEnd.error(error));
  try {
    yield* iterate(pipe.readable);
    await writing;
  } finally {
    await stopped;
  }
}

interface ZipMember {
  name: string;
  size: number;
  /** The member's bytes, checked against its checksum at their end. */
  chunks(): Chunks;
}

export async function zipMembers(source: Source): Promise<ZipMember[]> {
  const reader = new SourceReader(source, source.size ?? (await lengthOf(source.chunks())));
  const blame = (cause: unknown) => refusal(source.name, 'the zip archive is damaged or cut short', cause);
  async function* inflate(entry: FileEntry): Chunks {
    checkExpansion(source, entry.uncompressedSize);
    try {
      yield* written((writable) => entry.getData(writable, { checkSignature: true }));
    } catch (error) {
      throw blame(error);
    } finally {
      await reader.close();
    }
  }
  try {
    const entries = await new ZipReader(reader, SETTINGS).getEntries();
    return entries.flatMap((entry) =>
      entry.directory
        ? []
        : { name: entry.filename, size: entry.uncompressedSize, chunks: () => inflate(entry) },
    );
  } catch (error) {
    throw blame(error);
  } finally {
    await reader.close();
  }
}

/** An archive without compression, as `numpy.savez` writes: the digits of results hardly shrink. */
export function packZip(members: Member[]): Chunks {
  return written(async (writable) => {
    const writer = new ZipWriter(writable, { ...SETTINGS, level: 0 });
    for (const { name, size, chunks } of members)
      await writer.add(name, { readable: toStream(chunks), size });
    await writer.close();
  });
}
