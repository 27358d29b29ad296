import { above, below, finite } from '../../rounding.js';
import { centre } from '../tolerance.js';

export type Bounds = Record<'lower' | 'upper', Float64Array>;

/** A number with proved bounds. */
export interface Interval {
  /** The midpoint of the bounds. */
  value: number;
  /** A proved lower bound. */
  lower: number;
  /** A proved upper bound. */
  upper: number;
}

export function intervalOf(lower: number, upper: number): Interval {
  return { value: centre(lower, upper, 0), lower, upper };
}

export function withValues({ lower, upper }: Bounds): Bounds & { values: Float64Array } {
  return { values: lower.map((low, index) => centre(low, upper[index], 0)), lower, upper };
}

/** a − b, rounded up on side 1 and down on side −1. Infinities that are the same are 0 apart. */
export function difference(a: number, b: number, side: -1 | 1): number {
  if (a === b) return 0;
  if (!Number.isFinite(a) || !Number.isFinite(b)) return a - b;
  return (side > 0 ? above : below)(finite(a - b));
}
