import { above, below, finite, UNIT } from '../../rounding.js';
import type { SolvedBy } from '../result.js';
import { noneSolved } from '../solution.js';

/** Each true number is within `relative`·value + e of its value, for some e ≥ 0 whose sum over all is at most `slack`. */
export interface Estimate {
  values: Float64Array;
  relative: number;
  slack: number;
}

export interface Count extends Estimate {
  means: keyof SolvedBy;
}

// Products of numbers that are not negative, rounded outward. What never happens counts for nothing.
export const timesDown = (a: number, b: number) => (a > 0 && b > 0 ? Math.max(0, below(finite(a * b))) : 0);
export const timesUp = (a: number, b: number) => (a && b ? above(a * b) : 0);

/**
 * Bounds on numbers that are not negative, in a form that stays sharp in sums:
 * low − spill·e ≤ x ≤ high + spill·e in each state, for some e ≥ 0 whose sum over the states is at most 1.
 */
export class Enclosure {
  readonly low: Float64Array;
  readonly high: Float64Array;
  readonly spill: Float64Array;
  /** A state that is never set is one that graph search settles. */
  readonly solvedBy: SolvedBy;

  /** All start as exactly 0. */
  constructor(size: number) {
    [this.low, this.high, this.spill] = Array.from({ length: 3 }, () => new Float64Array(size));
    this.solvedBy = { ...noneSolved(), graph: size };
  }

  /** Takes entry n of an estimate as a state's. All that are set must come from the same estimate. */
  set(state: number, { values, relative, slack, means }: Count, n: number): void {
    this.solvedBy.graph--;
    this.solvedBy[means]++;
    this.low[state] = timesDown(values[n], below(1 - relative));
    this.high[state] = timesUp(values[n], above(1 + relative));
    this.spill[state] = slack;
  }

  /** Multiplies a state's number by one that lies between these. */
  scale(state: number, least: number, most: number): void {
    this.low[state] = timesDown(this.low[state], least);
    this.high[state] = timesUp(this.high[state], most);
    this.spill[state] = timesUp(this.spill[state], most);
  }

  /** Multiplies it by a factor with this relative error. */
  scaleBy(state: number, factor: number, error: number): void {
    this.scale(state, timesDown(factor, below(1 - error)), timesUp(factor, above(1 + error)));
  }

  lower(state: number): number {
    return this.spill[state] ? Math.max(0, below(this.low[state] - this.spill[state])) : this.low[state];
  }

  upper(state: number): number {
    return this.spill[state] ? above(this.high[state] + this.spill[state]) : this.high[state];
  }

  /** Bounds the sum over these distinct states. */
  total(states: ArrayLike<number>): [number, number] {
    let [low, high, spill, isEndless] = [0, 0, 0, false];
    for (let n = 0; n < states.length; n++) {
      low += this.low[states[n]];
      high += this.high[states[n]];
      spill = Math.max(spill, this.spill[states[n]]);
      isEndless ||= this.low[states[n]] === Infinity;
    }
    if (isEndless) return [Infinity, Infinity];
    const error = 2 * states.length * UNIT;
    return [
      Math.max(0, below(timesDown(low, 1 - error) - spill)),
      high + spill && above(timesUp(high, 1 + error) + spill),
    ];
  }
}
