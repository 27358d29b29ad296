/** The unit roundoff u of f64: one operation, or one decimal read, is off by at most u times its result. */
export const UNIT = 2 ** -53;

/**
 * Products that underflow lose up to 2⁻¹⁰⁷⁵ each, whatever their size. This covers 2³² of them, and is itself
 * a normal number, so adding it is not slow.
 */
export const UNDERFLOW = 2 ** -1000;

/** A number above every real that rounds to x. The step 4u|x| is at least two ulps, so it survives the addition. */
export function above(x: number): number {
  return Number.isFinite(x) ? x + (4 * UNIT * Math.abs(x) + Number.MIN_VALUE) : x;
}

/** A number below every real that rounds to x. */
export function below(x: number): number {
  return -above(-x);
}

/** The nearest finite number. A result that overflowed is huge, and must not pass for a true infinity. */
export function finite(x: number): number {
  return Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, x));
}

/** Sums run plainly over this many terms, and with compensation across such runs. */
export const SUM_RUN = 32;

/** `sumRange` of this many terms is off by at most this times the sum of their magnitudes. */
export function sumError(terms: number): number {
  return (terms <= SUM_RUN ? terms : SUM_RUN + 3) * UNIT;
}

/** The sum of values[from..to), with an error that does not grow with the length (Kahan, over plain runs). */
export function sumRange(values: Float64Array, from: number, to: number): number {
  let sum = 0;
  let lost = 0;
  for (let start = from; start < to; start += SUM_RUN) {
    const end = Math.min(to, start + SUM_RUN);
    let run = 0;
    for (let t = start; t < end; t++) run += values[t];
    run -= lost;
    const next = sum + run;
    lost = next - sum - run;
    sum = next;
  }
  return sum;
}
