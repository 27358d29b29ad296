// Version 1 of a checkpoint, little-endian: MAGIC, the version as a u32, the fingerprint, an f64 for each state,
// and the SHA-256 of all that.
import { createHash } from 'node:crypto';
import { open, type FileHandle } from 'node:fs/promises';
import { InputError } from '../errors.js';
import { ifAbsent } from './file-errors.js';
import { piecesOf } from './fingerprint.js';
import { discard, UnplacedError, writeAtomically, type Output } from './outputs.js';

const MAGIC = Buffer.from('wessels checkpoint\n\0');
const VERSION = 1;
const DIGEST_BYTES = 32;
const FINGERPRINT_AT = MAGIC.length + 4;
const HEADER_BYTES = FINGERPRINT_AT + DIGEST_BYTES;
/** The states that are read at a time. */
const PIECE_LENGTH = 2 ** 20;

type Take = (piece: Float64Array, first: number) => void | Promise<void>;

/** Reads on into the array. Past the end of the file it keeps its zeros. */
async function fill<Target extends ArrayBufferView>(file: FileHandle, target: Target): Promise<Target> {
  for (const piece of piecesOf(target)) {
    for (let at = 0, count = 1; count && at < piece.length; at += count) {
      count = (await file.read(piece, at, piece.length - at)).bytesRead;
    }
  }
  return target;
}

/** The saved values of one model and question. They only start a search, so no file can make a bound false. */
export class CheckpointFile {
  private readonly output: Output;
  private readonly header = Buffer.alloc(HEADER_BYTES);
  private readonly warn: (sentence: string) => void;
  private isFailing = false;
  /** Where the last save is, if it could not take the file's place. */
  private stray?: string;

  constructor(output: Output, fingerprint: Buffer, warn = (sentence: string) => console.warn(sentence)) {
    this.output = output;
    this.warn = warn;
    this.header.set(MAGIC);
    this.header.writeUInt32LE(VERSION, MAGIC.length);
    this.header.set(fingerprint, FINGERPRINT_AT);
  }

  /** The values, or undefined if there is no file yet. */
  async load(stateCount: number): Promise<Float64Array | undefined> {
    let values: Float64Array | undefined;
    await this.read(stateCount, (piece, first) =>
      (values ??= new Float64Array(stateCount)).set(piece, first),
    );
    return values;
  }

  /** Hands over the values in order, in pieces. They are sound only once this has returned. False if there is no file. */
  async read(stateCount: number, take: Take): Promise<boolean> {
    const file = await open(this.output.path).catch(ifAbsent);
    try {
      if (file) await this.readFrom(file, stateCount, take);
      return file !== undefined;
    } finally {
      await file?.close();
    }
  }

  /** A save that fails is a warning: the work in memory is worth more than its copy. */
  async save(values: Float64Array | AsyncIterable<Float64Array>): Promise<void> {
    const { stray } = this;
    try {
      await writeAtomically(this.output, this.bytesOf(values));
      [this.isFailing, this.stray] = [false, undefined];
    } catch (error) {
      if (error instanceof UnplacedError) this.stray = error.draft;
      if (!this.isFailing || this.stray !== stray)
        this.warn(`${(error as Error).message} Going on without it.`);
      this.isFailing = true;
    }
    if (stray && stray !== this.stray) await discard(stray);
  }

  private async *bytesOf(values: Float64Array | AsyncIterable<Float64Array>): AsyncGenerator<Uint8Array> {
    const hash = createHash('sha256').update(this.header);
    yield this.header;
    for await (const part of values instanceof Float64Array ? [values] : values) {
      for (const piece of piecesOf(part)) {
        hash.update(piece);
        yield piece;
      }
    }
    yield hash.digest();
  }

  private async readFrom(file: FileHandle, stateCount: number, take: Take): Promise<void> {
    const { size } = await file.stat();
    const header = await fill(file, Buffer.alloc(HEADER_BYTES));
    const damage = this.refusal('the checkpoint is damaged or cut short');
    if (!header.subarray(0, MAGIC.length).equals(MAGIC)) throw this.refusal('it is not a wessels checkpoint');
    if (size < HEADER_BYTES) throw damage;
    const version = header.readUInt32LE(MAGIC.length);
    if (version !== VERSION) {
      throw this.refusal(`the checkpoint has format version ${version}, and this wessels reads ${VERSION}`);
    }
    if (!header.equals(this.header)) throw this.refusal('the checkpoint is of another model or question');
    if (size !== HEADER_BYTES + Float64Array.BYTES_PER_ELEMENT * stateCount + DIGEST_BYTES) throw damage;
    const hash = createHash('sha256').update(header);
    for (let first = 0; first < stateCount; first += PIECE_LENGTH) {
      const piece = await fill(file, new Float64Array(Math.min(PIECE_LENGTH, stateCount - first)));
      hash.update(piece);
      await take(piece, first);
    }
    if (!hash.digest().equals(await fill(file, Buffer.alloc(DIGEST_BYTES)))) throw damage;
  }

  private refusal(problem: string): InputError {
    return new InputError(
      `${this.output.name}: ${problem}. It was left as it is; remove it or name another file.`,
    );
  }
}
