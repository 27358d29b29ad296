// Arrays whose final length is not known. Touching a new page costs far more than filling it, and an untouched one
// costs nothing. So a large array takes much room at once, and is seldom copied.

type Numbers = Uint8Array | Int16Array | Int32Array | Uint32Array | Float64Array;

const [SMALL, LARGE] = [2 ** 18, 2 ** 24];

/** A copy of the first `used` entries, with room for at least `least`. */
export function enlarged<T extends Numbers>(array: T, used: number, least: number): T {
  const length = array.length < SMALL ? 4 * array.length : Math.max(LARGE, 2 * array.length);
  const larger = new (array.constructor as new (length: number) => T)(Math.max(least, length));
  larger.set(array.subarray(0, used));
  return larger;
}

/** The first `used` entries. Few of them are copied, so that they do not hold on to the room. */
export function trimmed<T extends Numbers>(array: T, used: number): T {
  return (used <= LARGE / 16 ? array.slice(0, used) : array.subarray(0, used)) as T;
}
