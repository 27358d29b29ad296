import { enlarged, trimmed } from '../../model/states/reserve.js';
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
  private rewards = new Float64Array(1);
  private errors?: Float64Array;
  private count = 0;
  /** The open row's transitions: how many, what the first ones all earn, and their weight while that is so. */
  private terms = 0;
  private common = 0;
  private commonWeight = 0;
  private isShared = true;
  private gains = 0;
  private losses = 0;

  add(weight: number, reward: number): void {
    if (this.terms++ === 0) {
      this.common = reward;
      this.commonWeight = weight;
    } else if (this.isShared && reward === this.common) this.commonWeight += weight;
    else {
      if (this.isShared) this.sum(this.commonWeight, this.common);
      this.isShared = false;
      this.sum(weight, reward);
    }
  }

  private sum(weight: number, reward: number): void {
    if (reward > 0) this.gains += inRange(weight * reward);
    if (reward < 0) this.losses -= inRange(weight * reward);
  }

  /**
   * Ends a row whose weights sum to `total`, and in which each unit of time earns `rate`. `error` counts the roundings
   * of a weight and of the total. Returns those of the result.
   */
  close(total: number, rate: number, error: number): number {
    const row = this.count++;
    if (row === this.rewards.length) {
      this.rewards = enlarged(this.rewards, row, 0);
      this.errors &&= enlarged(this.errors, row, 0);
    }
    const { terms } = this;
    this.terms = 0;
    if (!this.isShared || rate !== 0)
      return this.average(row, total, rate, error + (this.isShared ? 0 : terms));
    if (this.common !== 0) this.rewards[row] = this.common;
    return 1;
  }

  private average(row: number, total: number, rate: number, error: number): number {
    const { common, isShared } = this;
    let gains = isShared ? Math.max(common, 0) : this.gains && inRange(this.gains / total);
    let losses = isShared ? Math.max(-common, 0) : this.losses && inRange(this.losses / total);
    if (rate > 0) gains += inRange(rate / total);
    if (rate < 0) losses -= inRange(rate / total);
    // Beside the sum of the terms: the rewards, their products, the quotient, the part for the time, the difference.
    const roundings = error + 5;
    if (gains && losses)
      (this.errors ??= new Float64Array(this.rewards.length))[row] = roundings * ROUNDING * (gains + losses);
    this.rewards[row] = gains - losses;
    this.gains = this.losses = 0;
    this.isShared = true;
    return roundings;
  }

  finish(): RewardColumn {
    return {
      rewards: trimmed(this.rewards, this.count),
      rewardErrors: this.errors && trimmed(this.errors, this.count),
    };
  }
}
