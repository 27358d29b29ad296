import { Growable } from '../../model/builders/growable.js';
import { UNIT } from '../../rounding.js';
import { beyondFloats, TINY } from '../numbers/real.js';

/** One rounding. The slack pays for terms of second order in up to 2²⁶ roundings, and for the width of enclosures. */
export const ROUNDING = UNIT * (1 + 2 ** -20);

/** The number, which is not 0 and must not have underflowed or overflowed. */
export function inRange(x: number): number {
  if (Math.abs(x) >= TINY && Math.abs(x) <= 1 / TINY) return x;
  throw beyondFloats(x);
}

/** One reward of each row. */
export interface RewardColumn {
  rewards: Float64Array;
  /** An absolute error for each row, if gains and losses meet in some. */
  rewardErrors?: Float64Array;
}

/** Works out one reward, row by row. Gains and losses are summed apart, so that each has a small relative error. */
export class Earnings {
  private readonly rewards = new Growable(Float64Array);
  private errors?: Growable<Float64Array>;
  private gains = 0;
  private losses = 0;
  private terms = 0;
  /** What every transition so far earns, else NaN. */
  private common = 0;
  private isEmpty = true;

  add(weight: number, reward: number): void {
    this.common = this.isEmpty || reward === this.common ? reward : NaN;
    this.isEmpty = false;
    if (reward === 0) return;
    this.terms++;
    if (reward > 0) this.gains += inRange(weight * reward);
    else this.losses -= inRange(weight * reward);
  }

  /**
   * Ends a row whose weights sum to `total`, and in which each unit of time earns `rate`. `error` is the relative error
   * of a weight plus that of the total. Returns the relative error of the result, in roundings like that one.
   */
  close(total: number, rate: number, error: number): number {
    const { common, terms } = this;
    const isShared = !Number.isNaN(common);
    let gains = isShared ? Math.max(common, 0) : this.gains && inRange(this.gains / total);
    let losses = isShared ? Math.max(-common, 0) : this.losses && inRange(this.losses / total);
    if (rate > 0) gains += inRange(rate / total);
    if (rate < 0) losses -= inRange(rate / total);
    // The rewards, their products, the sum of the terms, the quotient, the part for the time, and the difference.
    const roundings = isShared && rate === 0 ? 1 : error + (isShared ? 0 : terms) + 5;
    if (gains && losses) {
      this.errors ??= new Growable(Float64Array);
      while (this.errors.length < this.rewards.length) this.errors.push(0);
      this.errors.push(roundings * ROUNDING * (gains + losses));
    }
    this.rewards.push(gains - losses);
    this.gains = this.losses = this.terms = this.common = 0;
    this.isEmpty = true;
    return roundings;
  }

  finish(): RewardColumn {
    while (this.errors && this.errors.length < this.rewards.length) this.errors.push(0);
    return { rewards: this.rewards.finish(), rewardErrors: this.errors?.finish() };
  }
}
