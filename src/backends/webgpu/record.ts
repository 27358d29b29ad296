import { BackendError, InputError } from '../../errors.js';
import { SCALAR_COUNT } from '../backend.js';

/** The words of `Control` in main.wgsl, up to its partial sums: all that a reading brings back. */
const [TICKETS, STATES, CHECKSUM, ALARMS, MAXIMA] = [0, 1, 2, 3, 4];
const [CUT_LOOP, FICKLE_FORMULA, LOST_HEADER] = [1, 2, 4];
const REGISTERS = MAXIMA + 16;
export const RECORD_BYTES = 4 * (REGISTERS + SCALAR_COUNT);

export interface Reading {
  /** The keys that kernels published. */
  maxima: Uint32Array;
  registers: Float32Array;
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

  /** The ticket of the next dispatch. */
  ticket(): number {
    this.tickets = (this.tickets + ++this.issued) >>> 0;
    return this.issued;
  }

  expectStates(count: number): void {
    this.states = (this.states + count) >>> 0;
  }

  /** Does to a vector that crossed what checksum.wgsl does to the device's copy. */
  expectWords(words: Uint32Array): void {
    let sum = this.checksum;
    for (let i = 0; i < words.length; i++)
      sum = (sum + Math.imul(words[i] ^ (words[i] >>> 15), 2 * i + 1)) | 0;
    this.checksum = sum >>> 0;
  }

  check(record: Uint32Array): Reading {
    if (record[TICKETS] !== this.tickets) throw skipped('its count of dispatches is wrong');
    if (record[STATES] !== this.states) throw skipped('its count of states is wrong');
    if (record[CHECKSUM] !== this.checksum) throw skipped('a vector did not arrive as it was sent');
    if (record[ALARMS] & CUT_LOOP)
      throw skipped("its driver cut a loop short, because a state's rows are too long for it");
    if (record[ALARMS] & LOST_HEADER) throw skipped("a formula's layout did not arrive");
    if (record[ALARMS] & FICKLE_FORMULA) throw fickleFormula();
    return {
      maxima: record.subarray(MAXIMA, REGISTERS),
      registers: new Float32Array(record.buffer, 4 * REGISTERS, SCALAR_COUNT),
    };
  }
}

function skipped(evidence: string): BackendError {
  return new BackendError('skipped-work', `The GPU skipped work without reporting an error: ${evidence}.`);
}

export function fickleFormula(): InputError {
  return new InputError(
    'The formula gave other results than when it was validated. Look for f32 arithmetic that overflows, cancels ' +
      'or decides a next state.',
  );
}
