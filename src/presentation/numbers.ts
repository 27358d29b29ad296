// Numbers for people to read. Whatever is printed holds as printed.
import { above, below } from '../rounding.js';

/** Enough to show both ends of bounds at the default relative tolerance of 1e-6, and how they differ. */
const DIGITS = 9;
/** Stands for a value of which no digit is proved. */
export const UNKNOWN = '?';

/** Making a format takes far longer than using it, and a table has thousands of numbers. */
const formats = new Map<string, Intl.NumberFormat>();

function format(x: number, options: Intl.NumberFormatOptions): string {
  const key = JSON.stringify(options);
  if (!formats.has(key)) {
    formats.set(
      key,
      new Intl.NumberFormat('en', { ...options, signDisplay: 'negative', useGrouping: false }),
    );
  }
  return formats.get(key)!.format(x).toLowerCase();
}

const isPlain = (x: number) => x === 0 || (Math.abs(x) >= 1e-3 && Math.abs(x) < 10 ** DIGITS);

/** Whether x is exactly its shortest decimal: whole, or of at most 5 digits before the point and 10 after it. */
const isShort = (x: number) =>
  Number.isSafeInteger(x) || (Math.abs(x) < 1e5 && Number.isInteger(x * 2 ** 10));

function decimal(x: number, digits: number, roundingMode: 'floor' | 'ceil' | 'halfEven'): string {
  if (!Number.isFinite(x)) return String(x);
  return format(x, {
    notation: isPlain(x) ? 'standard' : 'scientific',
    minimumSignificantDigits: isShort(x) && isPlain(x) ? 1 : digits,
    maximumSignificantDigits: digits,
    roundingMode,
  });
}

// Intl rounds a number's shortest decimal, which may lie on either side of it. So it first takes a step outward.

/** A decimal that is at most x. */
export function lowerText(x: number, digits = DIGITS): string {
  return decimal(isShort(x) ? x : below(x), digits, 'floor');
}

/** A decimal that is at least x. */
export function upperText(x: number, digits = DIGITS): string {
  return decimal(isShort(x) ? x : above(x), digits, 'ceil');
}

export function valueText(x: number, digits = DIGITS): string {
  return decimal(x, digits, 'halfEven');
}

/** The longest decimal to which every number within the bounds rounds, or UNKNOWN. */
export function provedText(lower: number, upper: number, most = DIGITS): string {
  const isWhole = !Number.isFinite(lower) || (isShort(lower) && Number(valueText(lower, most)) === lower);
  if (lower === upper && isWhole) return valueText(lower, most);
  if (lower <= 0 && upper >= 0) {
    // No digit is significant here, but some places after the point may be known to be 0.
    const size = Math.max(-lower, upper);
    for (let places = most - 1; places > 0; places--)
      if (!Number(size.toFixed(places))) return (0).toFixed(places);
    return UNKNOWN;
  }
  for (let digits = most; digits > 0; digits--) {
    const text = lower.toExponential(digits - 1);
    if (text !== upper.toExponential(digits - 1)) continue;
    const x = Number(text);
    // Plain notation would fill 1.5e4 up with zeros that are not proved.
    return isPlain(x) && Math.abs(x) < 10 ** digits ? x.toPrecision(digits) : text.replace('+', '');
  }
  return UNKNOWN;
}

/** The proved digits, or the bounds themselves where fewer than two digits are. */
export function rangeText(lower: number, upper: number, most = DIGITS): string {
  const text = provedText(lower, upper, most);
  const isVague = lower !== upper && text.replace(/e.*|\D/g, '').replace(/^0+(?=[1-9])/, '').length < 2;
  return isVague ? `${lowerText(lower, 2)} to ${upperText(upper, 2)}` : text;
}

/** At least upper − lower, and no more if that difference is exact. Bounds that are the same infinity are 0 apart. */
function gapOf(lower: number, upper: number): number {
  if (lower === upper) return 0;
  const gap = upper - lower;
  // Of these two, the one that cancels the larger end is exact (Dekker), and so shows any rounding.
  return upper - gap === lower && lower + gap === upper ? gap : above(gap);
}

/** The largest upper − lower, rounded up. */
export function widestGap({ lower, upper }: Record<'lower' | 'upper', ArrayLike<number>>): number {
  let widest = 0;
  for (let i = 0; i < lower.length; i++) widest = Math.max(widest, gapOf(lower[i], upper[i]));
  return widest;
}

export function gapSentence(gap: number): string {
  if (gap === 0) return 'The values are exact.';
  if (gap === Infinity) return 'The bounds hold, but some are still infinite.';
  return `The bounds hold, and are at most ${upperText(gap, 2)} apart.`;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

export function durationText(ms: number): string {
  return ms < 1000 ? `${Math.ceil(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;
}
