// Between f64 and integers that count units of 2^−bits. Side 1 rounds up, and side −1 down.

const view = new DataView(new ArrayBuffer(8));
const MANTISSA_BITS = 52;
const BIAS = 1023;
/** The least f64 above 0 is 2 to this power. */
const LEAST_EXPONENT = 1 - BIAS - MANTISSA_BITS;

/** Every f64 of this magnitude or more is a whole multiple of 2 to the power returned. */
export function lastPlace(x: number): number {
  view.setFloat64(0, x);
  return Math.max(1, (view.getUint16(0) >> 4) & 0x7ff) - BIAS - MANTISSA_BITS;
}

function shifted(x: bigint, bits: number, side: number): bigint {
  return side < 0 ? x << BigInt(bits) : -(-x << BigInt(bits));
}

/** x·2^exponent, exactly if f64 can hold that. It takes two steps, as the power itself may be out of range. */
function scaled(x: number, exponent: number): number {
  for (const half of [exponent >> 1, exponent - (exponent >> 1)]) {
    view.setFloat64(0, 0);
    view.setUint16(0, (half + BIAS) << 4);
    x *= view.getFloat64(0);
  }
  return x;
}

/** x must be finite. */
export function toFixed(x: number, bits: number, side: number): bigint {
  const place = lastPlace(x);
  return x === 0 ? 0n : shifted(BigInt(scaled(x, -place)), place + bits, side);
}

export function toFloat(x: bigint, bits: number, side: number): number {
  const digits = (x < 0n ? -x : x).toString(16);
  const length = 4 * (digits.length - 1) + 32 - Math.clz32(parseInt(digits[0], 16));
  const exponent = Math.max(LEAST_EXPONENT, length - (MANTISSA_BITS + 1) - bits);
  const result = x === 0n ? 0 : scaled(Number(shifted(x, -bits - exponent, side)), Math.min(exponent, BIAS));
  // An overflow away from the side still proves the largest finite number.
  return result === -side * Infinity ? -side * Number.MAX_VALUE : result;
}
