const ZERO = 0x30;
const POINT = 0x2e;
const MINUS = 0x2d;

/** Whole numbers of this many digits are exact in f64. */
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Float64Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const INFINITE = /^[+-]?(inf(inity)?|∞)$/i;
const NOT_ZERO = /^[^e]*[1-9]/i;

/** The whole number that text[from..to) spells in digits alone, else −1. */
export function parseIndex(text: string, from = 0, to = text.length): number {
  let value = 0;
  for (let at = from; at < to; at++) {
    const digit = text.charCodeAt(at) - ZERO;
    if (digit >>> 0 > 9) return -1;
    value = value * 10 + digit;
  }
  return from < to ? value : -1;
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

/**
 * The number in text[from..to): a decimal, correctly rounded; a fraction of two decimals; or an infinity.
 * NaN for anything else.
 */
export function parseNumber(text: string, from = 0, to = text.length): number {
  const negative = text.charCodeAt(from) === MINUS;
  const start = negative ? from + 1 : from;
  let point = -1;
  let value = 0;
  for (let at = start; at < to; at++) {
    const code = text.charCodeAt(at);
    if ((code - ZERO) >>> 0 <= 9) value = value * 10 + (code - ZERO);
    else if (code === POINT && point < 0) point = at;
    else return parseOtherForms(text.slice(from, to));
  }
  const digits = to - start - (point < 0 ? 0 : 1);
  if (digits <= 0) return NaN;
  if (digits > EXACT_DIGITS) return inRange(Number(text.slice(from, to)), value > 0);
  // Both operands are exact, so the one division rounds correctly.
  if (point >= 0) value /= POWERS_OF_TEN[to - point - 1];
  return negative ? -value : value;
}

/** The value of a state variable. Booleans are 0 and 1. */
export function parseVariable(text: string): number {
  return text === 'true' ? 1 : text === 'false' ? 0 : parseNumber(text);
}
