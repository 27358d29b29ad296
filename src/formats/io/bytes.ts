import { refusal } from './source.js';
import { CHUNK_SIZE, type Chunks } from './streams.js';

/** Reads a binary file from front to back, in pieces of the caller's choosing. */
export class ByteReader {
  /** The file, for messages. */
  readonly place: string;
  position = 0;
  private readonly chunks: AsyncIterator<Uint8Array>;
  private rest: Uint8Array = new Uint8Array(0);

  constructor(place: string, chunks: Chunks) {
    this.place = place;
    this.chunks = chunks[Symbol.asyncIterator]();
  }

  fail(problem: string): never {
    throw refusal(this.place, problem);
  }

  async atEnd(): Promise<boolean> {
    while (!this.rest.length) {
      const next = await this.chunks.next();
      if (next.done) return true;
      this.rest = next.value;
    }
    return false;
  }

  /** Passes `length` bytes, and copies them to `target` if there is one. */
  async pass(length: number, target?: Uint8Array): Promise<void> {
    for (let done = 0; done < length;) {
      if (await this.atEnd()) this.fail(`the data is cut short after ${this.position} bytes`);
      const part = this.rest.subarray(0, length - done);
      target?.set(part, done);
      this.rest = this.rest.subarray(part.length);
      this.position += part.length;
      done += part.length;
    }
  }

  async take(length: number): Promise<Uint8Array<ArrayBuffer>> {
    const bytes = new Uint8Array(length);
    await this.pass(length, bytes);
    return bytes;
  }

  /** The next `length` bytes, in chunks. */
  async *stretch(length: number): Chunks {
    for (let left = length; left > 0; left -= CHUNK_SIZE) yield await this.take(Math.min(left, CHUNK_SIZE));
  }

  /** Visits `count` items of `size` bytes in batches. `first` is the number of the batch's first item. */
  async batches(
    count: number,
    size: number,
    visit: (view: DataView, length: number, first: number) => void,
  ): Promise<void> {
    const perBatch = Math.min(count, Math.ceil(CHUNK_SIZE / size));
    const bytes = new Uint8Array(perBatch * size);
    const view = new DataView(bytes.buffer);
    for (let first = 0; first < count; first += perBatch) {
      const length = Math.min(perBatch, count - first);
      await this.pass(length * size, bytes);
      visit(view, length, first);
    }
  }

  async close(): Promise<void> {
    await this.chunks.return?.();
  }
}

/** Runs `read`, which must take every byte. Checksums come last, so only then are the bytes known to be sound. */
export async function readWhole<T>(
  place: string,
  chunks: Chunks,
  read: (reader: ByteReader) => Promise<T>,
): Promise<T> {
  const reader = new ByteReader(place, chunks);
  try {
    const result = await read(reader);
    if (!(await reader.atEnd()))
      reader.fail(`the data should end after ${reader.position} bytes, but goes on`);
    return result;
  } finally {
    await reader.close();
  }
}

/** Writes `count` items of `size` bytes in chunks. `put` stores one at a byte offset; the bytes start as zeros. */
export function* encodeItems(
  count: number,
  size: number,
  put: (view: DataView, at: number, item: number) => void,
): Generator<Uint8Array> {
  const perChunk = Math.ceil(CHUNK_SIZE / size);
  for (let first = 0; first < count; first += perChunk) {
    const length = Math.min(perChunk, count - first);
    const view = new DataView(new ArrayBuffer(length * size));
    for (let i = 0; i < length; i++) put(view, i * size, first + i);
    yield new Uint8Array(view.buffer);
  }
}

/** Stores a safe integer as a little-endian int64, without the cost of a BigInt. */
export function putInt64(view: DataView, at: number, value: number): void {
  view.setUint32(at, value, true);
  view.setInt32(at + 4, Math.floor(value / 2 ** 32), true);
}
