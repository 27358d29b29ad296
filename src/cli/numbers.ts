// Numbers for people to read. The demo shows them the same way.
import { above, below } from '../rounding.js';

/** Enough to show both ends of bounds at the default relative tolerance of 1e-6, and how they differ. */
const DIGITS = 9;

function decimal(x: number, digits: number, roundingMode: 'floor' | 'ceil' | 'halfEven'): string {
  if (!Number.isFinite(x)) return String(x);
  const isPlain = x === 0 || (Math.abs(x) >= 1e-3 && Math.abs(x) < 10 ** DIGITS);
  return x
    .toLocaleString('en', {
      notation: isPlain ? 'standard' : 'scientific',
      minimumSignificantDigits: Number.isInteger(x) && isPlain ? 1 : digits,
      maximumSignificantDigits: digits,
      roundingMode,
      signDisplay: 'negative',
      useGrouping: false,
    })
    .toLowerCase();
}

// Intl rounds a number's shortest decimal, which may lie on either side of it unless the number is whole.
// So the others first take a step outward.

/** A decimal that is at most x. */
export function lowerText(x: number, digits = DIGITS): string {
  return decimal(Number.isSafeInteger(x) ? x : below(x), digits, 'floor');
}

/** A decimal that is at least x. */
export function upperText(x: number, digits = DIGITS): string {
  return decimal(Number.isSafeInteger(x) ? x : above(x), digits, 'ceil');
}

export function valueText(x: number, digits = DIGITS): string {
  return decimal(x, digits, 'halfEven');
}

type Bounds = Record<'lower' | 'upper', Float64Array>;

/** The largest upper − lower. Bounds that are the same infinity are 0 apart. */
export function widestGap({ lower, upper }: Bounds): number {
  return lower.reduce((most, low, i) => (low === upper[i] ? most : Math.max(most, upper[i] - low)), 0);
}

/** That gap in words, rounded up. */
export function gapSentence(bounds: Bounds): string {
  const width = widestGap(bounds);
  if (width === 0) return 'The values are exact.';
  if (width === Infinity) return 'The bounds hold, but some are still infinite.';
  return `The bounds hold, and are at most ${upperText(above(width), 2)} apart.`;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

export function durationText(ms: number): string {
  return ms < 1000 ? `${Math.ceil(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;
}
