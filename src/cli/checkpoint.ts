// Version 1 of a checkpoint, little-endian: MAGIC, the version as a u32, the fingerprint, an f64 for each state,
// and the SHA-256 of all that.
import { open, type FileHandle } from 'node:fs/promises';
import { InputError } from '../errors.js';
import { ifAbsent } from './file-errors.js';
import { piecesOf, sha256 } from './fingerprint.js';
import { writeAtomically, type Output } from './outputs.js';

const MAGIC = Buffer.from('wessels checkpoint\n\0');
const VERSION = 1;
const DIGEST_BYTES = 32;
const FINGERPRINT_AT = MAGIC.length + 4;
const HEADER_BYTES = FINGERPRINT_AT + DIGEST_BYTES;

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

  constructor(output: Output, fingerprint: Buffer) {
    this.output = output;
    this.header.set(MAGIC);
    this.header.writeUInt32LE(VERSION, MAGIC.length);
    this.header.set(fingerprint, FINGERPRINT_AT);
  }

  /** The values, or undefined if there is no file yet. */
  async load(stateCount: number): Promise<Float64Array | undefined> {
    const file = await open(this.output.path).catch(ifAbsent);
    try {
      return file && (await this.read(file, stateCount));
    } finally {
      await file?.close();
    }
  }

  save(values: Float64Array): Promise<void> {
    return writeAtomically(this.output, [this.header, ...piecesOf(values), sha256([this.header, values])]);
  }

  private async read(file: FileHandle, stateCount: number): Promise<Float64Array> {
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
    const values = await fill(file, new Float64Array(stateCount));
    const digest = await fill(file, Buffer.alloc(DIGEST_BYTES));
    const isWhole = size === HEADER_BYTES + values.byteLength + DIGEST_BYTES;
    if (!isWhole || !digest.equals(sha256([header, values]))) throw damage;
    return values;
  }

  private refusal(problem: string): InputError {
    return new InputError(
      `${this.output.name}: ${problem}. It was left as it is; remove it or name another file.`,
    );
  }
}
