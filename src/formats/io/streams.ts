export type Chunks = AsyncIterable<Uint8Array>;

/** A stream's items. Leaving early cancels it. Not every browser can iterate a stream by itself. */
export async function* iterate<T>(stream: ReadableStream<T>): AsyncGenerator<T> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    // A failure has already been thrown by `read`.
    await reader.cancel().catch(() => {});
  }
}

/** A stream that makes each chunk only when it is asked for. */
export function toStream(chunks: Chunks | Iterable<Uint8Array>): ReadableStream<Uint8Array> {
  const iterator = (async function* () {
    yield* chunks;
  })();
  return new ReadableStream(
    {
      async pull(controller) {
        const { done, value } = await iterator.next();
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: async () => void (await iterator.return()),
    },
    { highWaterMark: 0 },
  );
}

/**
 * Runs chunks through a library's decoder. A failure of the decoder becomes the error that `blame` makes of it;
 * a failure of the input, such as a disk error, stays as it is.
 */
export async function* decodeWith<T>(
  input: Chunks,
  decode: (stream: ReadableStream<Uint8Array>) => AsyncIterable<T>,
  blame: (cause: unknown) => Error,
): AsyncGenerator<T> {
  let inputFailure: unknown;
  async function* watched(): AsyncGenerator<Uint8Array, void> {
    try {
      yield* input;
    } catch (error) {
      inputFailure = error;
      throw error;
    }
  }
  const chunks = watched();
  try {
    yield* decode(toStream(chunks));
  } catch (error) {
    throw inputFailure ?? blame(error);
  } finally {
    // A decoder that fails or is left early does not always let go of its input, which may be an open file.
    await chunks.return().catch(() => {});
  }
}

export async function lengthOf(chunks: Chunks): Promise<number> {
  let length = 0;
  for await (const chunk of chunks) length += chunk.length;
  return length;
}

export function concat(first: Uint8Array, second: Uint8Array): Uint8Array {
  if (!first.length) return second;
  const joined = new Uint8Array(first.length + second.length);
  joined.set(first);
  joined.set(second, first.length);
  return joined;
}

/** Small enough that the strings made from one chunk die young, large enough to hide the cost of an await. */
export const CHUNK_SIZE = 2 ** 16;

/** Pieces of text as chunks of UTF-8. */
export function* encodeText(pieces: Iterable<string>): Generator<Uint8Array> {
  const encoder = new TextEncoder();
  let text = '';
  for (const piece of pieces) {
    text += piece;
    if (text.length < CHUNK_SIZE) continue;
    yield encoder.encode(text);
    text = '';
  }
  if (text) yield encoder.encode(text);
}
