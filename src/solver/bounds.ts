// The paper's results, in the scaled space where its weighted norms are plain max and min. See docs/theory.md.
import type { Advance, Certificate } from '../backends/backend.js';
import { above, below } from '../rounding.js';
import type { Tolerance } from './plan.js';

/** The largest and the smallest weighted row sum. */
export interface Contraction {
  rho: number;
  rhoStar: number;
}

/** The claim: iterate + low·ξ ≤ V(policy) ≤ V ≤ iterate + high·ξ. */
export interface Offsets {
  low: number;
  high: number;
}

export function span({ low, high }: Offsets): number {
  return high - low;
}

/** Lemma 1: ‖V‖ ≤ M/(1 − ρ). */
export function valueBound(rewardBound: number, rho: number): number {
  return above(rewardBound / below(1 - rho));
}

/** Theorem 2, for a rise of either sign: if Uw ≤ v + δ and v − w ≤ rise, then V ≤ v + the result. */
export function theorem2(rise: number, delta: number, { rho, rhoStar }: Contraction): number {
  const a = above(rise + delta);
  const onward = a >= 0 ? above(rho / below(1 - rho)) : below(rhoStar / above(1 - rhoStar));
  return above(delta + above(a * onward));
}

/** Theorem 3, its mirror image: if L_f w ≥ v − δ and v − w ≥ rise, then V(f) ≥ v + the result. */
export function theorem3(rise: number, delta: number, contraction: Contraction): number {
  return -theorem2(-rise, delta, contraction);
}

/** Both theorems, after one step from w to v. */
export function stepOffsets(step: Advance, contraction: Contraction): Offsets {
  return {
    low: theorem3(step.riseMin, step.below, contraction),
    high: theorem2(step.riseMax, step.above, contraction),
  };
}

/** Both theorems, row by row. Rows that do not fall are covered only for offsets from 0 to the cap. */
export function rowOffsets({ lower, upper, cap }: Certificate): Offsets {
  if (cap === Infinity) return { low: lower, high: upper };
  const high = Math.max(upper, 0);
  return { low: lower, high: high <= cap ? high : Infinity };
}

/**
 * The stopping rule: the most that high − low may be. `least` is the least max(|V|, R)/ξ over the states.
 * The last word belongs to `judge`, on the final bounds; the margin leaves room for their rounding.
 */
export function allowedSpan({ absolute, relative }: Tolerance, gaugeMax: number, least: number): number {
  const margin = 0.95;
  return margin * Math.max(absolute / gaugeMax, relative * least);
}

export function meetsTolerance(tolerance: Tolerance, certificate: Certificate): boolean {
  const { low, high } = rowOffsets(certificate);
  const { gaugeMax, leastValue } = certificate;
  const least = Math.max(leastValue - Math.max(high, -low), tolerance.typical / gaugeMax);
  return high - low < Infinity && high - low <= allowedSpan(tolerance, gaugeMax, least);
}
