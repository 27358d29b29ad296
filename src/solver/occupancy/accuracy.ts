import type { OccupancyOptions } from './options.js';
import type { Aim } from './proof.js';

const DEFAULT_RELATIVE_TOLERANCE = 1e-6;
/** Smaller numbers are too near underflow to be known to a share of themselves. */
const LEAST_FLOOR = 1e-250;
/** The absolute errors get this share of the tolerance, on each side of each of up to three factors. */
const SLACK_SHARE = 1 / 128;
/** An absolute tolerance alone leaves any relative error open; this much of one costs it nothing. */
const LOOSEST = 1e-3;

/** What a count of visits means for the occupancy. */
export interface Stake {
  /** How much occupancy one entry into each state stands for, given an estimate of them all. */
  worthAt(visits: Float64Array): Float64Array;
  /** The number of states that share the occupancy. */
  reached: number;
  /** The share of the relative tolerance that the count's relative error may take. */
  share: number;
}

/** How wide the bounds on an occupancy may be. */
export class Accuracy {
  private readonly absolute: number;
  private readonly relative: number;
  private readonly valueFloor?: number;

  constructor({ tolerance, relativeTolerance, valueFloor }: OccupancyOptions<unknown>) {
    this.absolute = tolerance ?? 0;
    this.relative = relativeTolerance ?? (tolerance === undefined ? DEFAULT_RELATIVE_TOLERANCE : 0);
    this.valueFloor = valueFloor;
  }

  private floorFor(mean: number): number {
    return Math.max(this.valueFloor ?? (mean || 0), LEAST_FLOOR);
  }

  private allowed(value: number, floor: number): number {
    return Math.max(this.absolute, this.relative * Math.max(value, floor));
  }

  isMet(lower: Float64Array, upper: Float64Array): boolean {
    let [total, reached] = [0, 0];
    for (let state = 0; state < lower.length; state++) {
      if (upper[state] > 0) reached++;
      if (lower[state] < Infinity) total += lower[state];
    }
    const floor = this.floorFor(total / reached);
    return lower.every(
      (low, state) => low === upper[state] || upper[state] - low <= this.allowed(low, floor),
    );
  }

  /** What visits must be known to. */
  aim(visits: Float64Array, { worthAt, reached, share }: Stake): Aim {
    const worth = worthAt(visits);
    let [total, most, slack] = [0, 0, Infinity];
    for (let n = 0; n < visits.length; n++) {
      total += visits[n] * worth[n];
      most = Math.max(most, visits[n] * worth[n]);
    }
    const floor = this.floorFor(total / reached);
    for (let n = 0; n < visits.length; n++) {
      if (worth[n] > 0) slack = Math.min(slack, this.allowed(visits[n] * worth[n], floor) / worth[n]);
    }
    const relative = Math.min(LOOSEST, Math.max(this.relative, this.absolute / most || 0));
    return { relative: share * relative, slack: SLACK_SHARE * slack };
  }
}
