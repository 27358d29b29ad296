import { BackendError, InputError } from '../../errors.js';
import { SCALAR_COUNT } from '../backend.js';

/** What one program may have. */
export const [MOST_NAMES, MOST_STAGES] = [128, 32];

/** The words of `Control` in main.wgsl, up to its partial sums: all that a reading brings back. */
const [TICKETS, STATES, CHECKSUM, ALARMS, MAXIMA] = [0, 1, 2, 3, 4];
const [CUT_LOOP, FICKLE_FORMULA, LOST_UPLOAD] = [1, 2, 4];
const WORK = MAXIMA + 16;
const REGISTERS = WORK + 1;
/** A program's part comes last. */
export const PROGRAM_START = REGISTERS + SCALAR_COUNT;
export const PROGRAM_WORDS = MOST_NAMES + 1 + 3 * MOST_STAGES;
export const RECORD_BYTES = 4 * (PROGRAM_START + PROGRAM_WORDS);

/** The device counts work in this unit, so that its count wraps around only after many submits. */
export const WORK_UNIT = 256;

/** Views of a program's part of the record. */
export function programPart(words: Uint32Array) {
  const floats = new Float32Array(words.buffer, words.byteOffset, words.length);
  const runs = MOST_NAMES + 1;
  return {
    memory: floats.subarray(0, MOST_NAMES),
    serial: words.subarray(MOST_NAMES, runs),
    runs: words.subarray(runs, runs + MOST_STAGES),
    exits: words.subarray(runs + MOST_STAGES, runs + 2 * MOST_STAGES),
    costs: floats.subarray(runs + 2 * MOST_STAGES),
  };
}

export interface Reading {
  /** The keys that kernels published. */
  maxima: Uint32Array;
  registers: Float32Array;
  program: Uint32Array;
}

export function readingOf(record: Uint32Array): Reading {
  return {
    maxima: record.subarray(MAXIMA, WORK),
    registers: new Float32Array(record.buffer, 4 * REGISTERS, SCALAR_COUNT),
    program: record.subarray(PROGRAM_START),
  };
}

/** The float of a key, as `floatOf` in main.wgsl, with the two keys that stand for ∓∞. */
export function floatOf(key: number): number {
  if (key === 0) return -Infinity;
  if (key === 2 ** 32 - 1) return Infinity;
  return new Float32Array(Uint32Array.of(key >= 2 ** 31 ? key - 2 ** 31 : ~key).buffer)[0];
}

/**
 * What the device's own counts must be, modulo 2³². Work that failed can read back as zeros, and those look like
 * convergence, so nothing is believed without them.
 */
export class Tally {
  private issued = 0;
  private tickets = 0;
  private states = 0;
  private checksum = 0;
  private work = 0;

  /** The ticket of the next dispatch. */
  ticket(): number {
    this.tickets = (this.tickets + ++this.issued) >>> 0;
    return this.issued;
  }

  expectStates(count: number): void {
    this.states = (this.states + count) >>> 0;
  }

  /** Does to a vector that crossed what checksum.wgsl does to the device's copy. Call it in turn with the checks. */
  expectWords(words: Uint32Array): void {
    let sum = this.checksum;
    for (let i = 0; i < words.length; i++)
      sum = (sum + Math.imul(words[i] ^ (words[i] >>> 15), 2 * i + 1)) | 0;
    this.checksum = sum >>> 0;
  }

  /**
   * The check for the record that follows the dispatches so far. It returns the work done since the last one. States
   * and vectors can be counted only where a submit `isWhole`: where it does not end in the middle of a job.
   */
  checker(isWhole: boolean): (record: Uint32Array) => number {
    const { tickets, states } = this;
    return (record) => {
      if (record[TICKETS] !== tickets) throw skipped('its count of dispatches is wrong');
      if (record[ALARMS] & LOST_UPLOAD) throw skipped('a part of the model did not arrive');
      if (isWhole && record[STATES] !== states) throw skipped('its count of states is wrong');
      if (isWhole && record[CHECKSUM] !== this.checksum)
        throw skipped('a vector did not arrive as it was sent');
      if (record[ALARMS] & CUT_LOOP)
        throw skipped("its driver cut a loop short, because a state's rows are too long for it");
      if (record[ALARMS] & FICKLE_FORMULA) throw fickleFormula();
      const work = (record[WORK] - this.work) >>> 0;
      this.work = record[WORK];
      return work * WORK_UNIT;
    };
  }
}

export function skipped(evidence: string): BackendError {
  return new BackendError('skipped-work', `The GPU skipped work without reporting an error: ${evidence}.`);
}

export function fickleFormula(): InputError {
  return new InputError(
    'The formula gave other results than when it was validated. Look for f32 arithmetic that overflows, cancels ' +
      'or decides a next state.',
  );
}
