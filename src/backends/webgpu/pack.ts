import type { StoredSystem } from '../system.js';
import {
  HEADER_WORDS,
  isTeam,
  lanesOf,
  packedPairs,
  sliceWords,
  streamsOf,
  type Block,
  type Slice,
} from './layout.js';

/** `Term.order` in shaders/rows/rows.wgsl. */
export const [EARLIER, LATER] = [1, 2];

/** An f64 and its two words. WebGPU itself is little-endian. */
const double = new Float64Array(1);
const halves = new Uint32Array(double.buffer);

/** The high word of an f64 less this has the exponent of an f32. */
const EXPONENT_GAP = (1023 - 127) << 20;
/** A p̃ below the least normal f32 is stored as 0. The error bound of the exact pass covers that. */
const LEAST_PROBABILITY = 2 ** -126;
/** Covers two roundings, and that `relativeError` may be relative to the true r̃ rather than the stored one. */
const ERROR_MARGIN = 1 + 2 ** -30;

/** The bits of `Term.probability`: p̃ truncated to f32. It leaves p̃ in `double`. */
export function headOf(p: number): number {
  double[0] = p;
  return p < LEAST_PROBABILITY ? 0 : ((halves[1] - EXPONENT_GAP) << 3) | (halves[0] >>> 29);
}

/** Bounds the whole error of a row's r̃. */
function rewardError({ rewards, rewardErrors, relativeError }: StoredSystem, row: number): number {
  return (relativeError * Math.abs(rewards[row]) + (rewardErrors?.[row] ?? 0)) * ERROR_MARGIN;
}

/** `RowSource.rewardScale`. A reward's error counts unless the reward is negative and outweighs it. */
export function rewardScaleOf(system: StoredSystem): number {
  let scale = system.rewardScale;
  for (let row = 0; system.rewardErrors && row < system.rewards.length; row++) {
    const error = rewardError(system, row);
    if (error > scale && 4 * error > -system.rewards[row]) scale = error;
  }
  return scale;
}

/** Writes one slice, as shaders/rows/stored.wgsl reads it. All places are in words. */
class SliceWriter {
  private readonly streams: number;
  private readonly lanes: number;
  private readonly terms: number;
  private readonly rewards: number;
  private readonly errors: number;
  private readonly tails: number;
  private column = 0;

  constructor(
    private readonly system: StoredSystem,
    private readonly block: Block,
    private readonly slice: Slice,
    private readonly words: Uint32Array,
    private readonly floats: Float32Array,
    private readonly table: number,
  ) {
    this.streams = streamsOf(slice);
    this.lanes = lanesOf(slice);
    this.terms = table + 2 * (slice.steps + 1) * this.streams;
    this.rewards = this.terms + 2 * slice.turns * this.lanes;
    this.errors = this.rewards + 2 * slice.steps * this.streams;
    this.tails = this.errors + slice.steps * this.streams;
  }

  /** Writes the slice's next state. */
  writeState(): void {
    const end = this.column + (1 << this.slice.rowShift);
    while (this.column < end) this.writeStream(this.column++);
  }

  private writeStream(column: number): void {
    const { stateOffsets, rowOffsets, rewards } = this.system;
    const state = this.slice.states[column >> this.slice.rowShift];
    const stride = 1 << this.slice.rowShift;
    const endRow = stateOffsets[state + 1];
    this.words[this.table + 2 * column + 1] = state;
    if (stateOffsets[state] === endRow) this.writeRow(column, 0, 1, 0, 0);
    let written = 0;
    let place = column;
    for (let row = stateOffsets[state] + (column & (stride - 1)); row < endRow; row += stride) {
      if (rewards[row] === -Infinity) {
        this.words[this.table + 2 * (this.streams + place)] = written;
      } else {
        const mass = this.writeTerms(state, row, column, written);
        written += rowOffsets[row + 1] - rowOffsets[row];
        this.writeRow(place, written, 1 - mass, rewards[row], rewardError(this.system, row));
      }
      place += this.streams;
    }
  }

  private writeRow(place: number, end: number, leak: number, reward: number, error: number): void {
    const { words } = this;
    const line = this.table + 2 * (this.streams + place);
    words[line] = end;
    this.floats[line + 1] = leak;
    double[0] = reward;
    words[this.rewards + 2 * place] = halves[0];
    words[this.rewards + 2 * place + 1] = halves[1];
    double[0] = Math.min(error, Number.MAX_VALUE);
    // Rounded up, and so never 0, which marks an absent row.
    words[this.errors + place] = halves[1] + 1;
  }

  /** Appends a row's terms to its stream, and returns their Σp̃. */
  private writeTerms(state: number, row: number, column: number, written: number): number {
    const { rowOffsets, targets, probabilities, rowFactors } = this.system;
    const { words, lanes, terms, tails } = this;
    const { first, end, colours } = this.block;
    const { termShift, colour } = this.slice;
    const factor = rowFactors[row];
    let mass = 0;
    for (let t = rowOffsets[row], n = written, last = rowOffsets[row + 1]; t < last; t++, n++) {
      const place = (n >> termShift) * lanes + (column << termShift) + (n & ((1 << termShift) - 1));
      const target = targets[t];
      const lead = target < first || target >= end ? target - state : colours[target - first] - colour;
      words[terms + 2 * place] = target | ((EARLIER * +(lead < 0) + LATER * +(lead > 0)) << 30);
      const p = probabilities[t] * factor;
      mass += p;
      if (p < LEAST_PROBABILITY) continue;
      words[terms + 2 * place + 1] = headOf(p);
      words[tails + place] = halves[0] << 3;
    }
    return mass;
  }
}

/** The words of a block, written over the start of `staging`. */
export function packBlock(
  system: StoredSystem,
  block: Block,
  staging: ArrayBuffer,
): Uint32Array<ArrayBuffer> {
  const words = new Uint32Array(staging, 0, block.bytes / 4).fill(0);
  const floats = new Float32Array(staging);
  let base = HEADER_WORDS * block.slices.length;
  let slot = 0;
  let packedBase = block.slices.filter((slice) => !isTeam(slice)).length;
  const sliceOf = new Uint32Array(block.end - block.first);
  const writers = block.slices.map((slice, index) => {
    for (const state of slice.states) sliceOf[state - block.first] = index;
    const shape = slice.states.length | (slice.rowShift << 7) | (slice.termShift << 10) | (slice.turns << 13);
    words.set([base / 2, slot, slice.steps, shape, packedBase], HEADER_WORDS * index);
    const writer = new SliceWriter(system, block, slice, words, floats, base);
    base += sliceWords(slice);
    slot += slice.steps * streamsOf(slice);
    packedBase += packedPairs(slice);
    return writer;
  });
  // In the order of the states, so that the model's arrays are read straight through.
  for (let i = 0; i < sliceOf.length; i++) writers[sliceOf[i]].writeState();
  return words;
}
