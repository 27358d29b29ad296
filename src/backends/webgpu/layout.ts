import type { Rows } from '../../model/model.js';
import { colourStates } from './colours.js';
import { LANES, requireRoom, type Profile } from './profile.js';
import { laneWork, shapeOf, type Shape } from './teams.js';

/** The states of one workgroup: of one colour, and of like shape. Its own shape is the greatest of theirs. */
export interface Slice extends Shape {
  readonly colour: number;
  readonly states: number[];
  /** The terms of its longest row. */
  longest: number;
}

/** Consecutive states whose rows share one buffer. */
export interface Block {
  readonly first: number;
  readonly end: number;
  /** The colour of each state from `first` on. */
  readonly colours: Uint8Array;
  /** Those of one lane a state first, and within each kind by colour. */
  readonly slices: readonly Slice[];
  readonly bytes: number;
  /** The places for search rewards. */
  readonly slots: number;
  /** The size of the packed copy of the policy's rows, or 0 if there is to be none. */
  readonly packedBytes: number;
}

export const HEADER_WORDS = 6;
const [STATE_BYTES, ROW_BYTES, TERM_BYTES] = [8, 20, 12];
/** Blocks are packed one at a time in host memory, so this is about all that loading takes there. */
const USUAL_BLOCK_BYTES = 2 ** 26;
/** A block of one huge state may be larger, as far as the 19 bits for a slice's turns go. */
const MOST_BLOCK_BYTES = 2 ** 28;
/** The share of a binding to fill before padding, so that few blocks have to be cut again. */
const FILL = 0.75;
const [LEAST_COLOURS, USUAL_COLOURS, MOST_COLOURS] = [8, 16, 64];

export const streamsOf = (slice: Slice) => slice.states.length << slice.rowShift;
export const lanesOf = (slice: Slice) => streamsOf(slice) << slice.termShift;
export const isTeam = (shape: Shape) => shape.rowShift + shape.termShift > 0;

/** The size of a slice as shaders/rows/stored.wgsl lays it out, in whole pairs of words. */
export function sliceWords(slice: Slice): number {
  const bytes =
    (STATE_BYTES + ROW_BYTES * slice.steps) * streamsOf(slice) + TERM_BYTES * slice.turns * lanesOf(slice);
  return 2 * Math.ceil(bytes / 8);
}

/** The pairs of words of a slice as shaders/rows/packed.wgsl lays it out, its own header aside. */
export const packedPairs = (slice: Slice) => (2 + slice.longest) * slice.states.length;

/**
 * A copy of the policy's rows is made where it leaves out at least half the terms. Teams are left where they are:
 * their lanes already read a row side by side.
 */
function packedBytesOf(slices: readonly Slice[]): number {
  const solo = slices.filter((slice) => !isTeam(slice));
  const total = (amount: (slice: Slice) => number) => solo.reduce((sum, slice) => sum + amount(slice), 0);
  const pays = total((slice) => (slice.turns - 2 * slice.longest) * slice.states.length) >= 0;
  return pays ? 8 * total((slice) => 1 + packedPairs(slice)) : 0;
}

/** The size of the states before this one, without padding. */
export function bytesBefore({ stateOffsets, rowOffsets }: Rows, state: number): number {
  return STATE_BYTES * state + ROW_BYTES * stateOffsets[state] + TERM_BYTES * rowOffsets[stateOffsets[state]];
}

function workBefore({ stateOffsets, rowOffsets }: Rows, state: number): number {
  return stateOffsets[state] + rowOffsets[stateOffsets[state]];
}

const octave = (count: number) => Math.clz32(count - 1);

/** Shapes of one class are within a factor 2 of each other in steps and in turns, which bounds the padding. */
function classOf(shape: Shape, colour: number): number {
  const team = (colour * 8 + shape.rowShift) * 8 + shape.termShift;
  return (team * 64 + octave(shape.steps)) * 64 + octave(shape.turns);
}

function cutSlices(rows: Rows, first: number, colours: Uint8Array, workPerLane: number): Slice[] {
  const { stateOffsets, rowOffsets } = rows;
  const slices: Slice[] = [];
  const open = new Map<number, Slice>();
  for (let i = 0; i < colours.length; i++) {
    const shape = shapeOf(rows, first + i, workPerLane);
    const key = classOf(shape, colours[i]);
    let slice = open.get(key);
    if (!slice || lanesOf(slice) === LANES) {
      const { rowShift, termShift } = shape;
      slice = { rowShift, termShift, steps: 0, turns: 0, colour: colours[i], states: [], longest: 0 };
      open.set(key, slice);
      slices.push(slice);
    }
    slice.states.push(first + i);
    slice.steps = Math.max(slice.steps, shape.steps);
    slice.turns = Math.max(slice.turns, shape.turns);
    for (let row = stateOffsets[first + i]; row < stateOffsets[first + i + 1]; row++) {
      slice.longest = Math.max(slice.longest, rowOffsets[row + 1] - rowOffsets[row]);
    }
  }
  return slices.sort((a, b) => Number(isTeam(a)) - Number(isTeam(b)) || a.colour - b.colour);
}

/**
 * Each colour is a dispatch. On the grid and tandem families most of the sweeps that colours can save are saved
 * by 16, and nearly all by 64, so those beyond 16 must repay their dispatches.
 */
function colourCount(rows: Rows, first: number, end: number, profile: Profile): number {
  if (end - first < USUAL_COLOURS * LANES) return LEAST_COLOURS;
  const rowsPerState = Math.max(1, (rows.stateOffsets[end] - rows.stateOffsets[first]) / (end - first));
  const policyWork = (workBefore(rows, end) - workBefore(rows, first)) / rowsPerState;
  const affordable = Math.floor(Math.min(policyWork / profile.dispatchWork, (end - first) / LANES));
  return Math.min(MOST_COLOURS, Math.max(USUAL_COLOURS, affordable));
}

function planBlock(rows: Rows, first: number, end: number, workPerLane: number, profile: Profile): Block {
  const colours = colourStates(rows, first, end, colourCount(rows, first, end, profile));
  const slices = cutSlices(rows, first, colours, workPerLane);
  const bytes = slices.reduce((sum, slice) => sum + 4 * (HEADER_WORDS + sliceWords(slice)), 0);
  const slots = slices.reduce((sum, slice) => sum + slice.steps * streamsOf(slice), 0);
  return { first, end, colours, slices, bytes, slots, packedBytes: packedBytesOf(slices) };
}

/** Cuts the states into blocks that each fit one binding. Nothing is allocated on the device. */
export function* planBlocks(rows: Rows, stateCount: number, profile: Profile): Generator<Block> {
  const allowed = Math.min(profile.bindingBytes, MOST_BLOCK_BYTES);
  const workPerLane = laneWork(workBefore(rows, stateCount), profile);
  for (let first = 0; first < stateCount;) {
    const limit = bytesBefore(rows, first) + Math.min(FILL * allowed, USUAL_BLOCK_BYTES);
    let end = first + 1;
    while (end < stateCount && bytesBefore(rows, end + 1) <= limit) end++;
    let block = planBlock(rows, first, end, workPerLane, profile);
    while (block.bytes > allowed && block.end > first + 1) {
      block = planBlock(rows, first, (first + block.end) >>> 1, workPerLane, profile);
    }
    requireRoom(`The state with index ${first} alone`, block.bytes, allowed);
    yield block;
    first = block.end;
  }
}
