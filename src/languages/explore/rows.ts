import { Growable } from '../../model/builders/growable.js';
import { sumError, sumRange, UNIT } from '../../rounding.js';
import { Earnings, inRange, ROUNDING } from './earnings.js';

/** Up to this many transitions, comparing all pairs finds repeated targets faster than a table. */
const SHORT_ROW = 12;
/** `createModel` allows each number three roundings. */
const ALLOWED = 3;

function doubled<T extends Int32Array | Float64Array>(array: T, least: number): T {
  const larger = new (array.constructor as new (length: number) => T)(Math.max(least, 2 * array.length));
  larger.set(array);
  return larger;
}

/** The rows of a model as it is explored, with a bound on all that rounding has done to them. */
export class RowWriter {
  readonly stateOffsets = new Growable(Uint32Array);
  readonly rowOffsets = new Growable(Uint32Array);
  readonly targets = new Growable(Uint32Array);
  readonly probabilities = new Growable(Float64Array);
  readonly actions = new Growable(Int32Array);
  readonly durations?: Growable<Float64Array>;
  readonly earnings: Earnings[];
  /** What each reward gives for a unit of time in the state at hand. */
  readonly rates: Float64Array;
  /** The transitions of the open row. */
  length = 0;
  private openTargets = new Int32Array(64);
  private openWeights = new Float64Array(64);
  /** Where each state stood in a long row. Stale entries are told by checking them. */
  private positions = new Int32Array(0);
  private worstProbability = 0;
  private worstReward = 0;

  constructor(rewards: number, isTimed: boolean) {
    this.durations = isTimed ? new Growable(Float64Array) : undefined;
    this.earnings = Array.from({ length: rewards }, () => new Earnings());
    this.rates = new Float64Array(rewards);
  }

  /** What to add to the `relativeError` of `createModel`. A probability's error enters again in its row's sum. */
  get relativeError(): number {
    return ROUNDING * Math.max(0, 2 * (this.worstProbability - ALLOWED), this.worstReward - ALLOWED);
  }

  add(target: number, weight: number): void {
    if (this.length === this.openTargets.length) {
      this.openTargets = doubled(this.openTargets, 0);
      this.openWeights = doubled(this.openWeights, 0);
    }
    this.openTargets[this.length] = target;
    this.openWeights[this.length++] = inRange(weight);
  }

  /** Adds up the transitions to each target, and returns how many remain. */
  private merge(): number {
    const { openTargets: targets, openWeights: weights, length } = this;
    let kept = 0;
    for (let t = 0; t < length; t++) {
      const target = targets[t];
      let at = 0;
      if (length <= SHORT_ROW) while (at < kept && targets[at] !== target) at++;
      else {
        if (target >= this.positions.length) this.positions = doubled(this.positions, target + 1);
        at = this.positions[target];
        if (at >= kept || targets[at] !== target) this.positions[target] = at = kept;
      }
      if (at < kept) weights[at] += weights[t];
      else {
        targets[kept] = target;
        weights[kept++] = weights[t];
      }
    }
    return kept;
  }

  /**
   * Ends the open row, whose weights are off by `roundings` each. They are divided by their sum, unless they are
   * probabilities already. In a `timed` row they are rates.
   */
  close(action: number, roundings: number, kind: 'probabilities' | 'weights' | 'timed'): void {
    const count = this.length > 1 ? this.merge() : 1;
    const { openTargets, openWeights, earnings } = this;
    const merged = roundings + this.length - count;
    const total = kind === 'probabilities' ? 1 : inRange(sumRange(openWeights, 0, count));
    const totalError = kind === 'probabilities' ? 0 : merged + sumError(count) / UNIT;
    this.rowOffsets.push(this.targets.length);
    this.actions.push(action);
    for (let t = 0; t < count; t++) {
      this.targets.push(openTargets[t]);
      this.probabilities.push(total === 1 ? openWeights[t] : inRange(openWeights[t] / total));
    }
    // The error of the total is common to the row, and `createModel` divides it out again.
    this.worstProbability = Math.max(this.worstProbability, total === 1 ? merged : merged + 1);
    this.durations?.push(kind === 'timed' ? 1 / total : 0);
    if (kind === 'timed') this.worstReward = Math.max(this.worstReward, totalError + 1);
    for (let r = 0; r < earnings.length; r++) {
      const error = earnings[r].close(total, kind === 'timed' ? this.rates[r] : 0, roundings + totalError);
      if (error > this.worstReward) this.worstReward = error;
    }
    this.length = 0;
  }
}
