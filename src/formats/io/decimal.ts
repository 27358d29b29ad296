import { UNIT } from '../../rounding.js';

// Reading decimals is most of the work of reading a text model. `Number` would need a string for each, and takes
// several times as long on the 16 or 17 digits with which programs print doubles.

const ZERO = 0x30;
const POINT = 0x2e;
const PLUS = 0x2b;
const MINUS = 0x2d;
const SMALL_E = 0x65;
const TO_SMALL = 0x20;

/** Every power of ten up to this one is exact in f64. */
const LAST_EXACT_POWER = 22;
const POWERS = Float64Array.from({ length: LAST_EXACT_POWER + 1 }, (_, power) => Number(`1e${power}`));
/** Whole numbers of this many digits are exact in f64. */
const EXACT_DIGITS = 15;
/** And of this many in a 32-bit integer. Below ROOM, there is room for one more. */
const INTEGER_DIGITS = 9;
const ROOM = 100_000_000;
/** Veltkamp's factor, which cuts a double into two halves of 26 bits. */
const SPLITTER = 2 ** 27 + 1;

const encoder = new TextEncoder();
/** Up to this length a loop is faster than a call to the encoder. */
const SHORT_TEXT = 64;

/**
 * A text's characters as bytes, which engines index several times faster than strings. Characters above 255 become
 * 255. The bytes are in `reused` if that is long enough, and are followed by whatever it held.
 */
export function codesOf(text: string, reused: Uint8Array): Uint8Array {
  const codes = reused.length < text.length ? new Uint8Array(2 * text.length) : reused;
  if (text.length > SHORT_TEXT) {
    const { read, written } = encoder.encodeInto(text, codes);
    if (read === text.length && written === read) return codes;
  }
  for (let i = 0; i < text.length; i++) codes[i] = Math.min(text.charCodeAt(i), 0xff);
  return codes;
}

/** Where the last `scanDecimal` stopped. */
export const scanned = { end: 0 };

/** a·b − product, exactly, where product is the rounded a·b (Dekker). */
function productError(a: number, b: number, product: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  return aHigh * bHigh - product + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/** (high·shift + low)/divisor, correctly rounded, for exact whole numbers. NaN if it is too near a tie to tell. */
function longQuotient(high: number, shift: number, low: number, divisor: number): number {
  const head = high * shift;
  // Both terms are whole and below 2^51, so head + tail is the numerator exactly.
  const tail = productError(high, shift, head) + low;
  const quotient = head / divisor;
  const back = quotient * divisor;
  // The remainder of a rounded division is exact. Adding the tail and dividing round once each.
  const correction = (head - back - productError(quotient, divisor, back) + tail) / divisor;
  // So the true correction lies between these two, even after their own rounding.
  const least = quotient + correction * (1 - 8 * UNIT);
  return least === quotient + correction * (1 + 8 * UNIT) ? least : NaN;
}

/** Reads "e-7" from `from`, and sets `scanned.end`. NaN if it has no digits. */
function scanExponent(codes: Uint8Array, from: number, to: number): number {
  const sign = codes[from + 1];
  const start = sign === PLUS || sign === MINUS ? from + 2 : from + 1;
  let at = start;
  let exponent = 0;
  for (; at < to && (codes[at] - ZERO) >>> 0 <= 9; at++) exponent = exponent * 10 + codes[at] - ZERO;
  scanned.end = at;
  return at === start ? NaN : sign === MINUS ? -exponent : exponent;
}

/**
 * The decimal that begins at `from` and ends by `to`, correctly rounded; `scanned.end` is where it ends.
 * NaN if there is none, and also for the rare one that is too long, large or small for this method.
 */
export function scanDecimal(codes: Uint8Array, from: number, to: number, mark = POINT): number {
  const start = from < to && codes[from] === MINUS ? from + 1 : from;
  let at = start;
  let point = -1;
  // The first digits, and the next few, are gathered in 32-bit integers, whose arithmetic is several times as quick.
  let first = 0;
  let next = 0;
  let nextDigits = 0;
  let low = 0;
  let lowDigits = 0;
  let code = 0;
  for (; at < to; at++) {
    code = codes[at];
    if ((code - ZERO) >>> 0 > 9) {
      if (code !== mark || point >= 0) break;
      point = at;
    } else if (first < ROOM) {
      first = (Math.imul(first, 10) + (code - ZERO)) | 0;
    } else if (nextDigits < EXACT_DIGITS - INTEGER_DIGITS) {
      next = (Math.imul(next, 10) + (code - ZERO)) | 0;
      nextDigits++;
    } else {
      low = low * 10 + (code - ZERO);
      lowDigits++;
    }
  }
  const high = first * POWERS[nextDigits] + next;
  scanned.end = at;
  if (at - start === (point < 0 ? 0 : 1)) return NaN;
  const decimals =
    (point < 0 ? 0 : at - point - 1) - ((code | TO_SMALL) === SMALL_E ? scanExponent(codes, at, to) : 0);
  if (!(decimals >= 0 && decimals <= LAST_EXACT_POWER) || lowDigits > EXACT_DIGITS) return NaN;
  // With no low digits both operands are exact, so the one division rounds correctly.
  const value = lowDigits
    ? longQuotient(high, POWERS[lowDigits], low, POWERS[decimals])
    : high / POWERS[decimals];
  return start > from ? -value : value;
}
