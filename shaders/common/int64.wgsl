// 64-bit integers in two's complement, low word first. Values and gauges count ticks: a power of two that only
// the host knows.
alias Int = vec2u;

// No value or gauge is greater in magnitude than 2⁵⁹ ticks.
const FULL_SCALE = Int(0, 1u << 27);
// Where `shifted` saturates: 2⁶².
const OVERFLOW = Int(0, 1u << 30);

fn add(a: Int, b: Int) -> Int {
  let low = a.x + b.x;
  return Int(low, a.y + b.y + u32(low < a.x));
}

fn subtract(a: Int, b: Int) -> Int {
  return Int(a.x - b.x, a.y - b.y - u32(a.x < b.x));
}

fn isNegative(a: Int) -> bool {
  return a.y >= SIGN;
}

fn less(a: Int, b: Int) -> bool {
  return (a.y ^ SIGN) < (b.y ^ SIGN) || (a.y == b.y && a.x < b.x);
}

fn negatedIf(a: Int, negate: bool) -> Int {
  return select(a, subtract(Int(), a), negate);
}

fn magnitude(a: Int) -> Int {
  return negatedIf(a, isNegative(a));
}

fn clamped(a: Int, least: Int) -> Int {
  return select(select(a, FULL_SCALE, less(FULL_SCALE, a)), least, less(a, least));
}

// (high word, low word) in unsigned order, for `greater` and for maxima; and back.
fn orderOf(a: Int) -> vec2u {
  return vec2(a.y ^ SIGN, a.x);
}

fn intOf(order: vec2u) -> Int {
  return Int(order.y, order.x ^ SIGN);
}

// The place of the highest set bit of x > 0. With the next bit cleared, no rounding reaches the next power of two.
// Some compilers spell countLeadingZeros out in thirty operations.
fn highestBit(x: u32) -> u32 {
  return (bitcast<u32>(f32(x & ~(x >> 1))) >> 23) - 127;
}

// floor(a/2^count), with a taken as unsigned.
fn lowered(a: vec2u, count: u32) -> vec2u {
  let words = select(select(a, vec2(a.y, 0), count >= 32), vec2u(), count >= 64);
  let bits = count & 31;
  return vec2((words.x >> bits) | ((words.y << 1) << (31 - bits)), words.y >> bits);
}

// min(floor(a·2^by), 2⁶²), for a ≥ 0. A shift by 32 − n is made in two steps, since WGSL takes counts modulo 32.
fn shifted(a: Int, by: i32) -> Int {
  let count = u32(abs(by));
  let bits = count & 31;
  if (by < 0) {
    return lowered(a, count);
  }
  let size = highestBit(select(a.y, a.x, a.y == 0)) + select(33u, 1u, a.y == 0);
  let words = select(a, Int(0, a.x), count >= 32);
  let exact = Int(words.x << bits, (words.y << bits) | ((words.x >> 1) >> (31 - bits)));
  return select(exact, OVERFLOW, (a.x | a.y) != 0 && size + count > 62);
}

// a·2^by, rounded towards 0, saturating.
fn rescaled(a: Int, by: i32) -> Int {
  return negatedIf(shifted(magnitude(a), by), isNegative(a));
}

// Within a factor (1 ± 2⁻²³)² of a: each conversion and the sum of two terms of one sign round once.
fn toFloat(a: Int) -> f32 {
  let size = magnitude(a);
  let x = f32(size.y) * 0x1p32f + f32(size.x);
  return select(x, -x, isNegative(a));
}
