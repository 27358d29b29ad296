import { StateBatch } from '../../model/states/batch.js';
import { enlarged, trimmed } from '../../model/states/reserve.js';
import type { StateTable } from '../../model/states/table.js';
import { sumError, sumRange, UNIT } from '../../rounding.js';
import { Earnings, inRange, ROUNDING } from './earnings.js';

/** `createModel` allows each number three roundings. */
const ALLOWED = 3;
const FIRST_LENGTH = 256;

/** What the weights of a row are. Unless they are probabilities, they are divided by their sum. */
export type RowKind = 'probabilities' | 'weights' | 'rates';

/** The rows of a model as it is explored, with a bound on all that rounding has done to them. */
export class RowWriter {
  readonly earnings: Earnings[];
  /** What each reward gives for a unit of time in the state at hand. */
  readonly rates: Float64Array;
  readonly isTimed: boolean;
  rowCount = 0;
  /** The transitions of the open row count too. */
  transitionCount = 0;
  private stateCount = 0;
  private stateOffsets = new Uint32Array(FIRST_LENGTH);
  private rowOffsets = new Uint32Array(FIRST_LENGTH);
  private actions: Int16Array | Int32Array;
  private durations = new Float64Array(FIRST_LENGTH);
  private targets = new Uint32Array(FIRST_LENGTH);
  private probabilities = new Float64Array(FIRST_LENGTH);
  /** The next states of the last transitions, which are not in `targets` yet. */
  private readonly waiting: StateBatch;
  private worstProbability = 0;
  private worstReward = 0;

  constructor(table: StateTable, rewards: number, actions: number, isTimed: boolean) {
    this.waiting = new StateBatch(table);
    this.isTimed = isTimed;
    this.actions = new (actions < 2 ** 15 ? Int16Array : Int32Array)(FIRST_LENGTH);
    this.earnings = Array.from({ length: rewards }, () => new Earnings());
    this.rates = new Float64Array(rewards);
  }

  /** The bytes of a row beyond what every model has. */
  get extraBytes(): number {
    return this.actions.BYTES_PER_ELEMENT + 8 * (this.earnings.length + Number(this.isTimed));
  }

  endState(): void {
    const count = ++this.stateCount;
    if (count === this.stateOffsets.length) this.stateOffsets = enlarged(this.stateOffsets, count, 0);
    this.stateOffsets[count] = this.rowCount;
  }

  /** Adds a transition to the state whose words start at `words[from]`. */
  add(words: Int32Array, from: number, weight: number): void {
    const t = this.transitionCount++;
    if (t === this.targets.length) {
      this.targets = enlarged(this.targets, t, 0);
      this.probabilities = enlarged(this.probabilities, t, 0);
    }
    this.waiting.push(words, from);
    this.probabilities[t] = inRange(weight);
  }

  /** Numbers the next states, so that the new ones are in the table. No row may be open. */
  flush(): void {
    this.waiting.flush(this.targets, this.transitionCount - this.waiting.count);
  }

  /** Adds up the open row's transitions to each state, and returns how many went. */
  private merge(from: number): number {
    const shift = this.transitionCount - this.waiting.count;
    const gone = this.waiting.merge(from - shift, this.probabilities, shift);
    this.transitionCount -= gone;
    return gone;
  }

  private enlargeRows(used: number): void {
    this.rowOffsets = enlarged(this.rowOffsets, used, 0);
    this.actions = enlarged(this.actions, used, 0);
    if (this.isTimed) this.durations = enlarged(this.durations, used, 0);
  }

  /** Ends the open row, unless it is empty. Its weights are off by `roundings` each. */
  close(action: number, roundings: number, kind: RowKind): void {
    const row = this.rowCount;
    const from = this.rowOffsets[row];
    if (this.transitionCount === from) return;
    const merged = this.transitionCount > from + 1 ? roundings + this.merge(from) : roundings;
    if (++this.rowCount === this.rowOffsets.length) this.enlargeRows(this.rowCount);
    this.rowOffsets[row + 1] = this.transitionCount;
    this.actions[row] = action;
    if (kind !== 'probabilities') return this.normalise(row, roundings, merged, kind === 'rates');
    if (merged > this.worstProbability) this.worstProbability = merged;
    const { earnings } = this;
    for (let r = 0; r < earnings.length; r++) {
      const error = earnings[r].close(1, 0, roundings);
      if (error > this.worstReward) this.worstReward = error;
    }
  }

  /** A weight is off by `roundings` as it was added, and by `merged` now. */
  private normalise(row: number, roundings: number, merged: number, areRates: boolean): void {
    const { probabilities, earnings } = this;
    const [from, to] = [this.rowOffsets[row], this.transitionCount];
    const total = inRange(sumRange(probabilities, from, to));
    const totalError = merged + sumError(to - from) / UNIT;
    for (let t = from; t < to; t++) probabilities[t] = inRange(probabilities[t] / total);
    // The error of the total is common to the row, and `createModel` divides it out again.
    this.worstProbability = Math.max(this.worstProbability, merged + 1);
    if (areRates) {
      this.durations[row] = 1 / total;
      this.worstReward = Math.max(this.worstReward, totalError + 1);
    }
    for (let r = 0; r < earnings.length; r++) {
      const error = earnings[r].close(total, areRates ? this.rates[r] : 0, roundings + totalError);
      if (error > this.worstReward) this.worstReward = error;
    }
  }

  finish() {
    const { stateCount, rowCount, transitionCount } = this;
    return {
      stateOffsets: trimmed(this.stateOffsets, stateCount + 1),
      rowOffsets: trimmed(this.rowOffsets, rowCount + 1),
      targets: trimmed(this.targets, transitionCount),
      probabilities: trimmed(this.probabilities, transitionCount),
      actions: trimmed(this.actions, rowCount),
      durations: this.isTimed ? trimmed(this.durations, rowCount) : undefined,
      // A probability's error enters again in its row's sum.
      relativeError:
        ROUNDING * Math.max(0, 2 * (this.worstProbability - ALLOWED), this.worstReward - ALLOWED),
    };
  }
}
