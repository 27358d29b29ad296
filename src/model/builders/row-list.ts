import type { ModelArrays } from '../create.js';
import { checkCapacity, type ModelSize } from './capacity.js';
import { Growable } from './growable.js';

/** What a single transition may carry beyond its probability. */
export interface TransitionDetails {
  /** Earned when this transition is taken, on top of the action's reward. Default 0. */
  reward?: number;
  /** A discount factor from 0 to 1 for this transition, on top of the model's. Default 1. */
  discount?: number;
  /** How long this transition lasts, for `discountRate` or the average reward. Default 1. */
  duration?: number;
}

/** The arrays of `createModel` that hold a transition's details, and the entry of a transition that gives none. */
export const DETAIL_DEFAULTS = { transitionRewards: 0, transitionDiscounts: 1, durations: 1 };
export type DetailArray = keyof typeof DETAIL_DEFAULTS;

export type RowArrays = Pick<
  ModelArrays,
  'stateOffsets' | 'rowOffsets' | 'targets' | 'probabilities' | 'rewards' | DetailArray
>;

/** A list of unknown size checks that it still fits after this many transitions: under 100 MB. */
const CHECK_EVERY = 2 ** 22;

/** Compressed sparse rows that are written in order. It trusts its caller, and leaves the row rules to `createModel`. */
export class RowList {
  readonly stateOffsets: Growable<Uint32Array>;
  readonly rowOffsets: Growable<Uint32Array>;
  readonly targets: Growable<Uint32Array>;
  readonly probabilities: Growable<Float64Array>;
  readonly rewards: Growable<Float64Array>;
  private readonly details = new Map<DetailArray, Growable<Float64Array>>();
  private readonly expected?: ModelSize;
  private nextCheck = CHECK_EVERY;
  private untimed = 0;

  constructor(expected?: ModelSize) {
    this.expected = expected;
    this.stateOffsets = new Growable(Uint32Array, expected && expected.states + 1);
    this.rowOffsets = new Growable(Uint32Array, expected && expected.rows + 1);
    this.targets = new Growable(Uint32Array, expected?.transitions);
    this.probabilities = new Growable(Float64Array, expected?.transitions);
    this.rewards = new Growable(Float64Array, expected?.rows);
  }

  get size(): ModelSize {
    return { states: this.stateOffsets.length, rows: this.rewards.length, transitions: this.targets.length };
  }

  /** Makes room for a model of about this size. */
  reserve({ states, rows, transitions }: ModelSize): void {
    this.stateOffsets.reserve(states + 1);
    this.rowOffsets.reserve(rows + 1);
    this.rewards.reserve(rows);
    for (const list of [this.targets, this.probabilities, ...this.details.values()])
      list.reserve(transitions);
  }

  addState(): void {
    this.stateOffsets.push(this.rewards.length);
  }

  addRow(reward: number): void {
    this.rowOffsets.push(this.targets.length);
    this.rewards.push(reward);
  }

  addTransition(target: number, probability: number, details?: TransitionDetails): void {
    if (details) {
      if (details.reward !== undefined) this.detail('transitionRewards').push(details.reward);
      if (details.discount !== undefined) this.detail('transitionDiscounts').push(details.discount);
      if (details.duration !== undefined) this.detail('durations').push(details.duration);
    }
    this.targets.push(target);
    this.probabilities.push(probability);
    if (this.targets.length >= this.nextCheck) {
      checkCapacity(this.size);
      this.nextCheck = this.targets.length + CHECK_EVERY;
    }
  }

  /** An array of details, made when first needed and filled with its default up to the last transition. */
  detail(name: DetailArray): Growable<Float64Array> {
    let column = this.details.get(name);
    if (!column) this.details.set(name, (column = new Growable(Float64Array, this.expected?.transitions)));
    if (name === 'durations') this.untimed += this.targets.length - column.length;
    while (column.length < this.targets.length) column.push(DETAIL_DEFAULTS[name]);
    return column;
  }

  /** The arrays, which end the list's life. */
  finish(): RowArrays {
    this.addState();
    this.rowOffsets.push(this.targets.length);
    return this.gather('finish');
  }

  /** What was assumed, once the arrays have been taken. */
  get notices(): string[] {
    const { untimed } = this;
    const which = untimed === 1 ? '1 transition gives' : `${untimed} transitions give`;
    return untimed ? [`${which} no duration, while others do, so each lasts 1.`] : [];
  }

  /** A copy of the rows so far, with states that have no rows added up to `stateCount`. */
  copy(stateCount: number): RowArrays {
    const arrays = this.gather('copy');
    const closed = (starts: ArrayLike<number>, count: number, end: number): Uint32Array => {
      const offsets = new Uint32Array(count + 1).fill(end, starts.length);
      offsets.set(starts);
      return offsets;
    };
    const { rows, transitions } = this.size;
    arrays.stateOffsets = closed(arrays.stateOffsets, stateCount, rows);
    arrays.rowOffsets = closed(arrays.rowOffsets, rows, transitions);
    return arrays;
  }

  private gather(how: 'finish' | 'copy'): RowArrays {
    return {
      // The details come first, as they are filled up to the length of `targets`.
      ...Object.fromEntries([...this.details.keys()].map((name) => [name, this.detail(name)[how]()])),
      stateOffsets: this.stateOffsets[how](),
      rowOffsets: this.rowOffsets[how](),
      targets: this.targets[how](),
      probabilities: this.probabilities[how](),
      rewards: this.rewards[how](),
    };
  }
}
