// Runtimes disagree on what may follow a gzip member: browsers refuse a second one, and Node 20 drops in silence
// whatever it does not know. So the members are inflated by a library that says where each one ends.
import { Inflate, type ZStream } from 'pako';
import { refusal } from './source.js';
import type { Chunks } from './streams.js';

/** Deflate expands at most 1,032 times, so this much input gives at most 17 MB at once. */
const PIECE_SIZE = 2 ** 14;
/** zlib's way to ask for the largest window and a gzip header. */
const GZIP_WINDOW = 15 + 16;

class Member extends Inflate {
  stream!: ZStream;
  readonly output: Uint8Array[] = [];

  constructor() {
    super({ windowBits: GZIP_WINDOW });
  }

  override onStart(stream: ZStream): void {
    this.stream = stream;
  }

  override onData(chunk: Uint8Array): void {
    this.output.push(chunk);
  }
}

/** The data of all members. Zeros may follow any of them, as tapes and block devices leave them. */
export async function* inflate(name: string, chunks: Chunks): Chunks {
  const damage = () => refusal(name, 'the gzip data is damaged or cut short');
  let member: Member | undefined;
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length;) {
      if (!member && chunk[at] === 0) {
        at++;
        continue;
      }
      member ??= new Member();
      if (!member.push(chunk.subarray(at, at + PIECE_SIZE))) throw damage();
      at += member.stream.next_in;
      yield* member.output.splice(0);
      if (member.ended) member = undefined;
    }
  }
  if (member) throw damage();
}
