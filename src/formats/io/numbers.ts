import { codesOf, scanDecimal, scanned } from './decimal.js';

const ZERO = 0x30;

/** `scanDecimal` declines longer numbers anyway. */
const LONGEST_PLAIN = 40;

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const INFINITE = /^[+-]?(inf(inity)?|∞)$/i;
const NOT_ZERO = /^[^e]*[1-9]/i;

/** The whole number that a text spells in digits alone, else −1. */
export function parseIndex(text: string): number {
  let value = 0;
  for (let at = 0; at < text.length; at++) {
    const digit = text.charCodeAt(at) - ZERO;
    if (digit >>> 0 > 9) return -1;
    value = value * 10 + digit;
  }
  return text ? value : -1;
}

/** A quotient of integers of any size, to within three roundings. */
export function bigQuotient(numerator: bigint, denominator: bigint): number {
  if (denominator === 0n) return NaN;
  const [top, bottom] = [Number(numerator), Number(denominator)];
  if (Number.isFinite(top) && Number.isFinite(bottom)) return top / bottom;
  // Keep so many bits that truncation is far below one rounding. Two factors, so that neither overflows alone.
  const keptBits = 128;
  const shift = keptBits + 4 * (denominator.toString(16).length - numerator.toString(16).length);
  const half = Math.floor(shift / 2);
  const scaled =
    shift > 0 ? (numerator << BigInt(shift)) / denominator : numerator / (denominator << BigInt(-shift));
  return inRange(Number(scaled) * 2 ** -half * 2 ** (half - shift), numerator !== 0n);
}

/** Overflow would forbid an action, and underflow would remove a transition: both count as no number. */
function inRange(value: number, isNonZero: boolean): number {
  return Number.isFinite(value) && (value !== 0 || !isNonZero) ? value : NaN;
}

function parseDecimal(text: string): number {
  if (!DECIMAL.test(text)) return NaN;
  const value = Number(text);
  return inRange(value, value === 0 && NOT_ZERO.test(text));
}

function parseOtherForms(text: string): number {
  const slash = text.indexOf('/');
  if (slash < 0) return INFINITE.test(text) ? (text[0] === '-' ? -Infinity : Infinity) : parseDecimal(text);
  const [top, bottom] = [text.slice(0, slash), text.slice(slash + 1)];
  const [numerator, denominator] = [parseDecimal(top), parseDecimal(bottom)];
  const quotient = inRange(numerator / denominator, numerator !== 0);
  return Number.isNaN(quotient) && /^-?\d+\/\d+$/.test(text)
    ? bigQuotient(BigInt(top), BigInt(bottom))
    : quotient;
}

const scratch = new Uint8Array(LONGEST_PLAIN);

/** A decimal, correctly rounded; a fraction of two decimals; or an infinity. NaN for anything else. */
export function parseNumber(text: string): number {
  const value = text.length > LONGEST_PLAIN ? NaN : scanDecimal(codesOf(text, scratch), 0, text.length);
  return scanned.end === text.length && !Number.isNaN(value) ? value : parseOtherForms(text);
}

/** The value of a state variable. Booleans are 0 and 1. */
export function parseVariable(text: string): number {
  return text === 'true' ? 1 : text === 'false' ? 0 : parseNumber(text);
}
