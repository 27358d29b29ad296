const abs = (x) => (x < 0n ? -x : x);

function gcd(a, b) {
  while (b) [a, b] = [b, a % b];
  return abs(a);
}

/** An exact fraction in lowest terms. The operand of a method may also be a finite number, taken exactly. */
export class Rational {
  constructor(numerator, denominator) {
    if (denominator === 0n) throw new RangeError('Division by zero');
    const divisor = gcd(numerator, denominator) * (denominator < 0n ? -1n : 1n);
    this.n = numerator / divisor;
    this.d = denominator / divisor;
  }

  add(other) {
    const { n, d } = exact(other);
    return new Rational(this.n * d + n * this.d, this.d * d);
  }

  sub(other) {
    return this.add(exact(other).neg());
  }

  mul(other) {
    const { n, d } = exact(other);
    return new Rational(this.n * n, this.d * d);
  }

  div(other) {
    const { n, d } = exact(other);
    return new Rational(this.n * d, this.d * n);
  }

  neg() {
    return new Rational(-this.n, this.d);
  }

  get sign() {
    return Math.sign(Number(this.n));
  }

  /** The nearest f64, as a reader of decimal text would give it. */
  toNumber() {
    if (this.n === 0n) return 0;
    const shift = 64 + this.d.toString(2).length - abs(this.n).toString(2).length;
    const [top, bottom] =
      shift > 0 ? [abs(this.n) << BigInt(shift), this.d] : [abs(this.n), this.d << BigInt(-shift)];
    // The lowest bit records a remainder, so that the conversion rounds only once.
    const bits = (top / bottom) | (top % bottom ? 1n : 0n);
    const half = Math.trunc(shift / 2);
    return this.sign * Number(bits) * 2 ** -half * 2 ** (half - shift);
  }

  toString() {
    return this.d === 1n ? `${this.n}` : `${this.n}/${this.d}`;
  }

  toJSON() {
    return this.toString();
  }
}

/** The fraction of two whole numbers or BigInts. */
export function ratio(numerator, denominator = 1) {
  return new Rational(BigInt(numerator), BigInt(denominator));
}

/** The exact value of a finite f64. A Rational passes through. */
export function exact(x) {
  if (x instanceof Rational) return x;
  if (!Number.isFinite(x)) throw new RangeError(`${x} is not a finite number`);
  let doublings = 0n;
  for (; !Number.isInteger(x); x *= 2) doublings++;
  return new Rational(BigInt(x), 1n << doublings);
}

/** The exact sign of a − b. Each is a Rational or an f64, infinities included. NaN throws. */
export function compare(a, b) {
  if (Number.isNaN(a) || Number.isNaN(b)) throw new RangeError('NaN cannot be compared');
  const [endA, endB] = [a, b].map((x) => (x === Infinity ? 1 : x === -Infinity ? -1 : 0));
  if (endA || endB) return Math.sign(endA - endB);
  const [x, y] = [exact(a), exact(b)];
  return Math.sign(Number(x.n * y.d - y.n * x.d));
}

/** A Rational or an f64, as an f64. */
export function toNumber(x) {
  return x instanceof Rational ? x.toNumber() : x;
}

export const ZERO = ratio(0);
export const ONE = ratio(1);

/** The sum of Rationals. */
export function sum(terms) {
  return terms.reduce((total, term) => total.add(term), ZERO);
}
