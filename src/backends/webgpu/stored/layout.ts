// Where each state goes on the device. This takes only the offsets of a model: kernels handle its transitions.
import type { Rows } from '../../../model/model.js';
import { LANES, MOST_BLOCK_BYTES, requireRoom, type Profile } from '../profile.js';
import { laneWork, shapeOf, type Shape } from './teams.js';

/** The states of one workgroup, which are of like shape. Its own shape is the greatest of theirs. */
export interface Slice extends Shape {
  states: number;
  /** The terms of its longest row. */
  longest: number;
  /** Its number in its block, once that is complete. */
  index: number;
}

/** Consecutive states whose arrays are uploaded together. */
export interface Chunk {
  readonly first: number;
  readonly end: number;
  readonly slices: readonly Slice[];
  /** For each state, the place of its slice in `slices`, above SEAT_BITS for its own place in that. */
  readonly seats: Uint32Array;
  /** What it takes in a block. */
  readonly bytes: number;
}

/** Consecutive states whose rows share one buffer. */
export interface Block {
  readonly first: number;
  readonly end: number;
  readonly chunks: readonly Chunk[];
  /** Those of one lane a state first. */
  readonly slices: readonly Slice[];
  readonly bytes: number;
  /** The places for search rewards. */
  readonly slots: number;
  /** The size of the packed copy of the policy's rows, or 0 if there is to be none. */
  readonly packedBytes: number;
}

export const HEADER_WORDS = 6;
/** A seat's lane has room for LANES itself, which marks an empty one. */
export const SEAT_BITS = 7;
const [STATE_BYTES, ROW_BYTES, TERM_BYTES] = [8, 20, 12];
/** Chunks pass through one buffer of about this size, which is freed after loading. */
const USUAL_CHUNK_BYTES = 2 ** 25;
/** A chunk of one huge state may be larger, as far as the 19 bits for a slice's turns go. */
const MOST_CHUNK_BYTES = 2 ** 28;
/** The share of a binding to fill before padding, so that few chunks have to be cut again. */
const FILL = 0.5;

export const streamsOf = (slice: Slice) => slice.states << slice.rowShift;
export const lanesOf = (slice: Slice) => streamsOf(slice) << slice.termShift;
export const isTeam = (shape: Shape) => shape.rowShift + shape.termShift > 0;
const total = <T>(items: readonly T[], amount: (item: T) => number) =>
  items.reduce((sum, item) => sum + amount(item), 0);

/** The size of a slice as shaders/rows/stored.wgsl lays it out, in whole pairs of words. */
export function sliceWords(slice: Slice): number {
  const bytes =
    (STATE_BYTES + ROW_BYTES * slice.steps) * streamsOf(slice) + TERM_BYTES * slice.turns * lanesOf(slice);
  return 2 * Math.ceil(bytes / 8);
}

/** The pairs of words of a slice as shaders/rows/packed.wgsl lays it out, its own header aside. */
export const packedPairs = (slice: Slice) => (2 + slice.longest) * slice.states;

/**
 * A copy of the policy's rows is made where it leaves out at least half the terms. Teams are left where they are:
 * their lanes already read a row side by side.
 */
function packedBytesOf(solo: readonly Slice[]): number {
  const pays = total(solo, (slice) => (slice.turns - 2 * slice.longest) * slice.states) >= 0;
  return pays ? 8 * total(solo, (slice) => 1 + packedPairs(slice)) : 0;
}

/** The size of the states before this one, without padding. */
export function bytesBefore({ stateOffsets, rowOffsets }: Rows, state: number): number {
  return STATE_BYTES * state + ROW_BYTES * stateOffsets[state] + TERM_BYTES * rowOffsets[stateOffsets[state]];
}

/** The size of a chunk as it is uploaded, with reward errors: its slices' headers and states, and the model's arrays. */
export function rawBytes(rows: Rows, { first, end, slices }: Chunk): number {
  const rowCount = rows.stateOffsets[end] - rows.stateOffsets[first];
  return (
    4 * HEADER_WORDS * slices.length + bytesBefore(rows, end) - bytesBefore(rows, first) + 8 * (rowCount + 1)
  );
}

const octave = (count: number) => Math.clz32(count - 1);

/** Shapes of one class are within a factor 2 of each other in steps and in turns, which bounds the padding. */
function classOf({ rowShift, termShift, steps, turns }: Shape): number {
  return ((rowShift * 8 + termShift) * 64 + octave(steps)) * 64 + octave(turns);
}

function cutChunk(rows: Rows, first: number, end: number, workPerLane: number): Chunk {
  const { stateOffsets, rowOffsets } = rows;
  const slices: Slice[] = [];
  const seats = new Uint32Array(end - first);
  const open = new Map<number, number>();
  let [lastClass, place] = [-1, -1];
  for (let state = first; state < end; state++) {
    const shape = shapeOf(rows, state, workPerLane);
    const own = classOf(shape);
    if (own !== lastClass) place = open.get((lastClass = own)) ?? -1;
    if (place < 0 || lanesOf(slices[place]) === LANES) {
      const { rowShift, termShift } = shape;
      place = slices.push({ rowShift, termShift, steps: 0, turns: 0, states: 0, longest: 0, index: 0 }) - 1;
      open.set(own, place);
    }
    const slice = slices[place];
    seats[state - first] = (place << SEAT_BITS) | slice.states++;
    if (shape.steps > slice.steps) slice.steps = shape.steps;
    if (shape.turns > slice.turns) slice.turns = shape.turns;
    for (let row = stateOffsets[state], last = stateOffsets[state + 1]; row < last; row++) {
      const length = rowOffsets[row + 1] - rowOffsets[row];
      if (length > slice.longest) slice.longest = length;
    }
  }
  return {
    first,
    end,
    slices,
    seats,
    bytes: total(slices, (slice) => 4 * (HEADER_WORDS + sliceWords(slice))),
  };
}

/** The end of the most states from `first` on, at least one, that take at most these bytes without padding. */
function lastFitting(rows: Rows, first: number, stateCount: number, bytes: number): number {
  const limit = bytesBefore(rows, first) + bytes;
  let [low, high] = [first + 1, stateCount];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (bytesBefore(rows, middle) <= limit) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Cuts the states into chunks that each fit one binding, both as uploaded and as packed. */
export function* planChunks(rows: Rows, stateCount: number, profile: Profile): Generator<Chunk> {
  const allowed = Math.min(profile.bindingBytes, MOST_CHUNK_BYTES);
  const rowCount = rows.stateOffsets[stateCount];
  const workPerLane = laneWork(rowCount + rows.rowOffsets[rowCount], profile);
  const bytesOf = (chunk: Chunk) => Math.max(chunk.bytes, rawBytes(rows, chunk));
  for (let first = 0; first < stateCount;) {
    const end = lastFitting(rows, first, stateCount, Math.min(FILL * allowed, USUAL_CHUNK_BYTES));
    let chunk = cutChunk(rows, first, end, workPerLane);
    while (bytesOf(chunk) > allowed && chunk.end > first + 1) {
      chunk = cutChunk(rows, first, (first + chunk.end) >>> 1, workPerLane);
    }
    requireRoom(`The state with index ${first} alone`, bytesOf(chunk), allowed);
    yield chunk;
    first = chunk.end;
  }
}

function blockOf(chunks: Chunk[]): Block {
  const all = chunks.flatMap((chunk) => chunk.slices);
  const solo = all.filter((slice) => !isTeam(slice));
  const slices = solo.concat(all.filter(isTeam));
  slices.forEach((slice, index) => (slice.index = index));
  return {
    first: chunks[0].first,
    end: chunks.at(-1)!.end,
    chunks,
    slices,
    bytes: total(chunks, (chunk) => chunk.bytes),
    slots: total(slices, (slice) => slice.steps * streamsOf(slice)),
    packedBytes: packedBytesOf(solo),
  };
}

/** Joins chunks into blocks as large as the device binds. */
export function planBlocks(chunks: Iterable<Chunk>, profile: Profile): Block[] {
  const allowed = Math.min(profile.bindingBytes, MOST_BLOCK_BYTES);
  const runs: Chunk[][] = [];
  let bytes = Infinity;
  for (const chunk of chunks) {
    bytes += chunk.bytes;
    if (bytes <= allowed) runs.at(-1)!.push(chunk);
    else [runs[runs.length], bytes] = [[chunk], chunk.bytes];
  }
  return runs.map(blockOf);
}
