import { OPERATIONS, type Operation } from '../numbers/operations.js';
import { toFloat } from '../numbers/rational.js';
import { approximate, isExact, isWhole, whole, type Real } from '../numbers/real.js';
import { Fault } from '../place.js';

export const OPERATION_NAMES = Object.keys(OPERATIONS) as Operation[];

/** A whole number of a size below this is its own handle, doubled. */
export const INLINE = 2 ** 29;
const CACHE_SLOTS = 2 ** 16;
/** Results are forgotten beyond this many, which take about 30 MB. */
const MOST_PASSING = 2 ** 18;

/**
 * Exact numbers behind 32-bit handles, for what machine integers cannot compute. A model has few distinct
 * probabilities, so nearly every operation is answered from the cache. A handle's last bits say where its number is:
 * 0 in the handle, 01 among the kept ones, 11 among the passing ones.
 */
export class Numbers {
  private readonly kept: Real[] = [];
  private readonly keys = new Map<string, number>();
  private readonly passing: Real[] = [];
  /** The f64 of each handle, where it has been asked for: the kept ones, then the passing ones. */
  private readonly floats: [number[], number[]] = [[], []];
  /** The operation plus 1, two operands and the result. */
  private readonly cache = new Int32Array(4 * CACHE_SLOTS);

  valueOf(handle: number): Real {
    if (!(handle & 1)) return whole(handle >> 1);
    return (handle & 2 ? this.passing : this.kept)[handle >> 2];
  }

  private inline(x: Real): number | undefined {
    return isWhole(x) && x.low.n < INLINE && x.low.n > -INLINE ? 2 * Number(x.low.n) : undefined;
  }

  pass(x: Real): number {
    return this.inline(x) ?? (this.floats[1].push(0), 4 * this.passing.push(x) - 1);
  }

  /** A handle that lasts. Equal fractions get the same one, so states can hold it. */
  keep(x: Real): number {
    const key = `${x.low.n}/${x.low.d}${isExact(x) ? '' : ` ${x.high.n}/${x.high.d}`}`;
    let handle = this.inline(x) ?? this.keys.get(key);
    if (handle === undefined) {
      this.floats[0].push(0);
      this.keys.set(key, (handle = 4 * this.kept.push(x) - 3));
    }
    return handle;
  }

  /** The lasting handle of a fraction such as "1/3" or "2", if it has one. */
  find(text: string): number {
    return this.keys.get(text) ?? this.keys.get(`${text}/1`) ?? 2 * Number(text);
  }

  /** The handle by which a state variable holds this number. */
  store(handle: number): number {
    if (!(handle & 1)) return handle;
    const x = this.valueOf(handle);
    if (!isExact(x)) throw new Fault('a variable cannot hold an irrational or very long number');
    return handle & 2 ? this.keep(x) : handle;
  }

  operate(operation: number, a: number, b: number): number {
    const { cache } = this;
    const slot = 4 * (Math.imul(Math.imul(a + operation, 0x9e3779b1) ^ b, 0x85ebca6b) >>> 16);
    if (cache[slot] === operation + 1 && cache[slot + 1] === a && cache[slot + 2] === b)
      return cache[slot + 3];
    const result = this.pass(OPERATIONS[OPERATION_NAMES[operation]](this.valueOf(a), this.valueOf(b)));
    cache[slot] = operation + 1;
    cache[slot + 1] = a;
    cache[slot + 2] = b;
    return (cache[slot + 3] = result);
  }

  /** The number, off by one rounding. */
  float(handle: number): number {
    if (!(handle & 1)) return handle >> 1;
    return (this.floats[(handle >> 1) & 1][handle >> 2] ||= approximate(this.valueOf(handle)));
  }

  /** A whole number, exact up to 2⁵³. Beyond that it is only far outside every variable's range. */
  integer(handle: number): number {
    return handle & 1
      ? Math.max(-(2 ** 62), Math.min(2 ** 62, toFloat(this.valueOf(handle).low)))
      : handle >> 1;
  }

  /** Call between states, when no passing handle is in use. */
  tidy(): void {
    if (this.passing.length < MOST_PASSING) return;
    this.passing.length = this.floats[1].length = 0;
    this.cache.fill(0);
  }
}
