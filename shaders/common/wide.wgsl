// Floating-point magnitudes with 64 bits, in integers. A product or a sum is too small by less than 2⁻⁶⁰ of itself;
// a difference is off by less than 2⁻⁶⁰ of the larger operand.

// bits·2^(exponent − 63), where the top bit is set unless all are 0.
struct Wide {
  bits: vec2u,
  exponent: i32,
}

const WIDE_ZERO = Wide(vec2u(), -0x10000);
const WIDE_ONE = Wide(vec2(0, SIGN), 0);

fn normalised(bits: vec2u, exponent: i32) -> Wide {
  let words = select(bits, vec2(0, bits.x), bits.y == 0);
  let count = (31 - highestBit(words.y)) & 31;
  let raised = vec2(words.x << count, (words.y << count) | ((words.x >> 1) >> (31 - count)));
  return Wide(raised, select(exponent - i32(count) - select(0, 32, bits.y == 0), WIDE_ZERO.exponent, words.y == 0));
}

// The magnitude of an f64, exactly.
fn wideOf(double: vec2u) -> Wide {
  let field = (double.y >> 20) & 0x7ff;
  let mantissa = vec2(double.x, (double.y & 0xfffff) | select(0u, 0x100000, field > 0));
  return normalised(mantissa, i32(max(field, 1)) - 1075 + 63);
}

// The same, where it is known to be neither 0 nor subnormal.
fn wideOfNormal(double: vec2u) -> Wide {
  return Wide(vec2(double.x << 11, SIGN | (double.y << 11) | (double.x >> 21)), i32(double.y >> 20) - 1023);
}

fn wideOfSingle(single: u32) -> Wide {
  let field = (single >> 23) & 255;
  return normalised(vec2(0, (single & 0x7fffff) | select(0u, 0x800000, field > 0)), i32(max(field, 1)) - 150 + 31);
}

// Truncated, and 0 below the normal numbers. Nothing here comes near overflow.
fn doubleOf(a: Wide) -> vec2u {
  let high = (u32(a.exponent + 1023) << 20) | ((a.bits.y >> 11) & 0xfffff);
  return select(vec2u(), vec2((a.bits.x >> 11) | (a.bits.y << 21), high), a.exponent > -1023);
}

// Likewise, for a magnitude below 2¹²⁸.
fn singleOf(a: Wide) -> u32 {
  return select(0, (u32(a.exponent + 127) << 23) | ((a.bits.y >> 8) & 0x7fffff), a.exponent > -127);
}

// The 32 bits that follow those of `singleOf`.
fn tailOf(a: Wide) -> u32 {
  return (a.bits.y << 24) | (a.bits.x >> 8);
}

// The bits as they would be with this exponent, which is at least a's own.
fn aligned(a: Wide, exponent: i32) -> Int {
  return lowered(a.bits, u32(exponent - a.exponent));
}

fn wideProduct(a: Wide, b: Wide) -> Wide {
  return normalised(times(Probability(a.bits, 0), lowered(b.bits, 1)).yz, a.exponent + b.exponent + 1);
}

fn wideSum(a: Wide, b: Wide) -> Wide {
  let exponent = max(a.exponent, b.exponent) + 1;
  return normalised(add(aligned(a, exponent), aligned(b, exponent)), exponent);
}

struct Signed {
  size: Wide,
  // SIGN or 0.
  sign: u32,
}

fn wideDifference(a: Wide, b: Wide) -> Signed {
  let exponent = max(a.exponent, b.exponent) + 1;
  let gap = subtract(aligned(a, exponent), aligned(b, exponent));
  return Signed(normalised(magnitude(gap), exponent), gap.y & SIGN);
}
