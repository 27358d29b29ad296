import { createTarDecoder, createTarPacker } from 'modern-tar';
import { refusal, type Source } from './source.js';
import { decodeWith, iterate, lengthOf, type Chunks } from './streams.js';

/** A file in an archive. */
export interface Member {
  name: string;
  size: number;
  chunks: Chunks | Iterable<Uint8Array>;
}

/** macOS adds a "._name" beside each file that it archives. */
const FINDER_DATA = /(^|\/)\._/;

/** The regular files of a tar, in order. A member's bytes can be read until the next member is asked for. */
export async function* tarMembers(source: Source): AsyncGenerator<Member & { chunks: Chunks }> {
  const blame = (cause: unknown) => refusal(source.name, 'the tar archive is damaged or cut short', cause);
  const unpack = (stream: ReadableStream<Uint8Array>) =>
    iterate(stream.pipeThrough(createTarDecoder({ strict: true })));
  const entries = decodeWith(source.chunks(), unpack, blame);
  async function* bytesOf(body: ReadableStream<Uint8Array>): Chunks {
    try {
      yield* iterate(body);
    } catch (error) {
      // The stream of entries has failed too, and knows whom to blame.
      await entries.next();
      throw blame(error);
    }
  }
  for await (const { header, body } of entries) {
    if (header.type === 'file' && !FINDER_DATA.test(header.name)) {
      yield { name: header.name.replace(/^\.?\//, ''), size: header.size, chunks: bytesOf(body) };
    }
    // Cancelling a body that has already arrived would make the library drop the next member's instead.
    if (!body.locked) await lengthOf(bytesOf(body));
  }
}

/** Opens the only file of a tar. Undefined if there are several, or if the first is a part of a UMB model. */
export async function soleMember(source: Source): Promise<(() => Chunks) | undefined> {
  let count = 0;
  for await (const { name } of tarMembers(source)) {
    if (++count > 1 || name === 'index.json') return undefined;
  }
  return async function* () {
    for await (const member of tarMembers(source)) yield* member.chunks;
  };
}

export function packTar(members: Member[]): ReadableStream<Uint8Array> {
  const { readable, controller } = createTarPacker();
  const pack = async (): Promise<void> => {
    for (const { name, size, chunks } of members) {
      // A fixed date makes the same model give the same bytes.
      const writer = controller.add({ name, size, type: 'file', mtime: new Date(0) }).getWriter();
      for await (const chunk of chunks) await writer.write(chunk);
      await writer.close();
    }
    controller.finalize();
  };
  pack().catch((error) => controller.error(error));
  return readable;
}
