// Files that are read by position, so that each of many processes reads only its own states.
import type { Content, Reward } from '../content.js';
import { refusal } from '../io/source.js';

/** A file, or a member of an archive, of which any stretch can be read. */
export interface RandomFile {
  /** For messages. */
  readonly name: string;
  readonly size: number;
  /** Fills the array with the bytes from this position on, which lie within the file. */
  read(at: number, into: Uint8Array): Promise<void>;
}

/** What a file says of states `first` to `last - 1`. Offsets start at 0, and targets are the file's own numbers. */
export interface RangeContent extends Pick<
  Content,
  | 'stateOffsets'
  | 'rowOffsets'
  | 'probabilities'
  | 'states'
  | 'actions'
  | 'initialStates'
  | 'discount'
  | 'minimize'
  | 'notices'
  | 'placeOf'
> {
  targets: Uint32Array | Float64Array;
  reward?: Reward;
  /** The states whose only row is a self-loop that our own writer gave to a terminal state. */
  terminal?: Uint32Array;
}

/** Adds up one number from each process: over those that read earlier states, and over all. All must call it. */
export type Tally = (count: number) => { before: number; total: number };

/** The states of a range that no other process counts, and the way to count them. These parts cover all states in order. */
export interface Share {
  first: number;
  last: number;
  tally: Tally;
}

/** A model's files, of which only the headers have been read. */
export interface RangeReader {
  /** For messages. */
  file: string;
  stateCount: number;
  /** The rewards by name, without their numbers. */
  rewards: Reward[];
  /** The states, rows and transitions of a range, together. */
  work(first: number, last: number): Promise<number>;
  /** Reads a range, which may be empty, with one of `rewards`. */
  read(first: number, last: number, reward: Reward | undefined, share: Share): Promise<RangeContent>;
}

/** The most states, rows or transitions of a whole model: what a number holds exactly. */
export const MOST_COUNT = Number.MAX_SAFE_INTEGER;
/** Conversions go in batches of this many bytes, so that the bytes are never all held beside the numbers. */
const BATCH_BYTES = 2 ** 20;

export async function bytesAt(
  file: RandomFile,
  at: number,
  length: number,
): Promise<Uint8Array<ArrayBuffer>> {
  if (!(at + length <= file.size)) throw refusal(file.name, `the data is cut short after ${file.size} bytes`);
  const bytes = new Uint8Array(length);
  await file.read(at, bytes);
  return bytes;
}

/** Visits `count` items of `size` bytes in batches. `first` counts the items before the batch. */
export async function eachBatch(
  file: RandomFile,
  { at, count, size }: { at: number; count: number; size: number },
  visit: (view: DataView, length: number, first: number) => void,
): Promise<void> {
  const perBatch = Math.ceil(BATCH_BYTES / size);
  const bytes = new Uint8Array(Math.min(count, perBatch) * size);
  if (!(at + count * size <= file.size))
    throw refusal(file.name, `the data is cut short after ${file.size} bytes`);
  for (let first = 0; first < count; first += perBatch) {
    const length = Math.min(perBatch, count - first);
    await file.read(at + first * size, bytes.subarray(0, length * size));
    visit(new DataView(bytes.buffer), length, first);
  }
}

/** Room for the targets of a model of this many states. */
export function targetArray(stateCount: number, length: number): Uint32Array | Float64Array {
  return stateCount > 2 ** 32 ? new Float64Array(length) : new Uint32Array(length);
}
