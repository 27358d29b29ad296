/** A fraction in lowest terms, with d > 0. */
export interface Rational {
  readonly n: bigint;
  readonly d: bigint;
}

const SAFE = BigInt(Number.MAX_SAFE_INTEGER);

const abs = (x: bigint) => (x < 0n ? -x : x);

function gcd(a: bigint, b: bigint): bigint {
  while (b > SAFE) [a, b] = [b, a % b];
  if (b === 0n) return a;
  let x = Number(b);
  let y = Number(a % b);
  while (y) {
    const rest = x % y;
    x = y;
    y = rest;
  }
  return BigInt(x);
}

export function ratio(n: bigint, d = 1n): Rational {
  if (d === 1n) return { n, d };
  const common = d < 0n ? -gcd(abs(n), -d) : gcd(abs(n), d);
  return { n: n / common, d: d / common };
}

export const plus = (a: Rational, b: Rational) => ratio(a.n * b.d + b.n * a.d, a.d * b.d);
export const times = (a: Rational, b: Rational) => ratio(a.n * b.n, a.d * b.d);
export const opposite = ({ n, d }: Rational): Rational => ({ n: -n, d });
export const inverse = ({ n, d }: Rational): Rational => (n < 0n ? { n: -d, d: -n } : { n: d, d: n });
export const isBelow = (a: Rational, b: Rational) => a.n * b.d < b.n * a.d;
export const isSame = (a: Rational, b: Rational) => a.n === b.n && a.d === b.d;

export function floorOf({ n, d }: Rational): bigint {
  return n >= 0n ? n / d : -((d - 1n - n) / d);
}

export function bitLength(x: bigint): number {
  const digits = abs(x).toString(16);
  return 4 * (digits.length - 1) + 32 - Math.clz32(parseInt(digits[0], 16));
}

/** An e with 2^(e − 1) < |x| < 2^(e + 1). */
export const exponentOf = ({ n, d }: Rational) => bitLength(n) - bitLength(d);

/** x·2^bits, not in lowest terms. */
export function shifted({ n, d }: Rational, bits: number): Rational {
  return bits >= 0 ? { n: n << BigInt(bits), d } : { n, d: d << BigInt(-bits) };
}

/** The nearest f64, unless that is subnormal. */
export function toFloat(x: Rational): number {
  if (abs(x.n) <= SAFE && x.d <= SAFE) return Number(x.n) / Number(x.d);
  const bits = 64 - exponentOf(x);
  const { n, d } = shifted(x, bits);
  // A remainder sets the last bit, so that the one rounding that follows goes the right way.
  const size = Number((abs(n) / d) | (n % d ? 1n : 0n));
  const half = Math.trunc(bits / 2);
  return (n < 0n ? -size : size) * 2 ** -half * 2 ** (half - bits);
}
