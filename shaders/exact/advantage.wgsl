// A row's advantage A = r̃ + Σp̃·w − w(i) in integers, with a bound on its error. docs/webgpu.md derives the bound.
// The kernel's Args hold `exponent`, that of w's tick, and `relativeError`, already widened for f32.

@group(0) @binding(5) var<storage, read> valuesLow: array<u32>;
@group(0) @binding(6) var<storage, read> valuesHigh: array<u32>;

// Σp̃·x loses under 1.02 ticks in its products and under 1 in dropping the fraction; its input error under 1 more.
const EXPECTATION_TICKS = 4u;
// The reward and its error bound are each truncated too.
const ADVANTAGE_TICKS = EXPECTATION_TICKS + 2;
// A reward of −2⁶² ticks or less is sunk. The host sees to it that its error is at most a quarter of it.
const SUNK_REWARD = Int(0, 0xd0000000); // −3·2⁶⁰

// Σp̃·|x|, and the part of it where x < 0.
struct Expectation {
  total: Fine,
  negative: Fine,
}

struct Advantage {
  present: bool,
  // If so, `value + error` is still at least A, but nothing bounds A from below.
  sunk: bool,
  value: Int,
  error: Int,
  // A is about size·2^exponent ticks, in a sunk row too.
  size: f32,
  exponent: i32,
}

fn valueAt(state: u32) -> Int {
  return Int(valuesLow[state], valuesHigh[state]);
}

fn addTerm(sum: Expectation, p: Probability, x: Int) -> Expectation {
  let term = times(p, magnitude(x));
  return Expectation(addFine(sum.total, term), addFine(sum.negative, select(Fine(), term, isNegative(x))));
}

// What the error of the p̃ can do to a sum of these magnitudes, less under one tick. It is below 2²⁴.
fn inputError(total: Fine) -> u32 {
  return u32(call.args.relativeError * toFloat(total.yz));
}

// An f64's magnitude in ticks, truncated and saturating.
fn ticksOf(bits: vec2u) -> Int {
  let field = (bits.y >> 20) & 0x7ff;
  let mantissa = Int(bits.x, (bits.y & 0xfffff) | select(0u, 0x100000, field > 0));
  return shifted(mantissa, i32(max(field, 1)) - 1075 - call.args.exponent);
}

// x·2^by, saturating near 2^SATURATION and flushing to 0, by integer operations.
fn scaled(x: f32, by: i32) -> f32 {
  let bits = bitcast<u32>(x);
  let field = i32((bits >> 23) & 255);
  let moved = min(field + by, 126 + SATURATION);
  return bitcast<f32>(select(0, (bits & 0x807fffff) | (u32(moved) << 23), field > 0 && moved > 0));
}

fn advantageOf(team: Team, lane: u32, part: Expectation, own: Int, reward: Reward) -> Advantage {
  let total = rowSumFine(team, lane, part.total);
  let negative = rowSumFine(team, lane, part.negative);
  // total − 2·negative, rounded down.
  let expected = addFine(total, addFine(~addFine(negative, negative), Fine(1, 0, 0))).yz;
  let change = subtract(expected, own);
  let error = Int(inputError(total) + ADVANTAGE_TICKS, 0);
  let ticks = ticksOf(reward.bits);
  let present = reward.error != 0;
  if (ticks.y >= OVERFLOW.y) {
    let exponent = i32((reward.bits.y >> 20) & 0x7ff) - 1023 - call.args.exponent;
    let mantissa = bitcast<f32>(0x3f800000 | ((reward.bits.y & 0xfffff) << 3) | (reward.bits.x >> 29));
    let size = scaled(toFloat(change), -exponent) - mantissa;
    return Advantage(present, true, add(SUNK_REWARD, change), error, size, exponent);
  }
  let value = add(negatedIf(ticks, isNegative(reward.bits)), change);
  return Advantage(present, false, value, add(error, ticksOf(vec2(0, reward.error))), toFloat(value), 0);
}
