import { above, below } from '../../rounding.js';
import type { Advance, Certificate } from '../backend.js';
import { ticksOf } from './fixed.js';
import { floatOf } from './record.js';

/**
 * Covers the f32 arithmetic behind a published number. WGSL lets each rounding go either way, by up to 2⁻²³. A ratio
 * has two in each of its integers and 2.5 in the division: 6.5·2⁻²³ in all.
 */
export const F32_SLACK = 2 ** -20;

/** At least the true number behind the device's x, times `tick/divisor`. Both are powers of two. */
function atLeast(x: number, tick: number, divisor = 1): number {
  if (!Number.isFinite(x)) return x;
  const widened = x + Math.abs(x) * F32_SLACK;
  // Only a divisor above 1 can underflow, so it comes last, where nothing magnifies the loss.
  const scaled = divisor > 1 ? (widened * tick) / divisor : (widened / divisor) * tick;
  // Whatever overflowed downwards was at least this far down before any division.
  return scaled === -Infinity ? above(-Number.MAX_VALUE / Math.max(1, divisor)) : above(scaled);
}

/** The size of one of the device's units. */
export interface Units {
  value: number;
  gauge: number;
  searchReward: number;
}

/** What certify.wgsl published, in the model's units. */
export function certificateOf(maxima: Uint32Array, units: Units, typical: number): Certificate {
  const [upper, negatedCap, negatedLower, noise, residualMax, negatedMin, valueMax, gauge, negatedLeast] =
    Array.from(maxima, floatOf);
  const ratio = (x: number) => atLeast(x, units.value, units.gauge);
  const gaugeMax = gauge * units.gauge;
  return {
    upper: ratio(upper),
    cap: negatedCap > 0 ? -1 : Math.max(0, -ratio(negatedCap)),
    lower: -ratio(negatedLower),
    residualMax: residualMax * units.searchReward,
    residualMin: -negatedMin * units.searchReward,
    noise: noise * units.value,
    valueMax: atLeast(valueMax, units.value),
    gaugeMax: atLeast(gauge, units.gauge),
    // The device's `typical` saturates.
    leastValue: Math.max((-negatedLeast / units.gauge) * units.value, typical / gaugeMax),
  };
}

/** What advance.wgsl and rise.wgsl published. `rounding` bounds how far w was moved before the first of `count` steps. */
export function advanceOf(maxima: Uint32Array, tick: number, rounding: number, count: number): Advance {
  const [excess, clipped, error] = Array.from(maxima, floatOf);
  const rise = (index: number) => above(ticksOf(maxima[8 + index], maxima[4 + index] ^ (2 ** 31)) * tick);
  const riseRounding = count === 1 ? rounding : 0;
  // A row's p̃ may sum to a little more than 1, but not to 2.
  const carried = 2 * rounding;
  return {
    riseMax: above(rise(0) + riseRounding),
    riseMin: below(-rise(1) - riseRounding),
    above: above(atLeast(excess, tick) + carried),
    below: above(atLeast(Math.max(0, clipped) + error, tick) + carried),
  };
}
