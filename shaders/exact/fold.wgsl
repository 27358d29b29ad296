// w ← (w·2^before + vector·2^vectorShift + shift)·2^after, clamped to [least, FULL_SCALE].
// The host picks `before` so that w and the shift are within full scale, where the sum cannot wrap around.

struct Args {
  // The states and the ghosts.
  count: u32,
  before: i32,
  vectorShift: i32,
  after: i32,
  shiftLow: u32,
  shiftHigh: u32,
  leastLow: u32,
  leastHigh: u32,
}

@group(0) @binding(2) var<storage, read_write> low: array<u32>;
@group(0) @binding(3) var<storage, read_write> high: array<u32>;
// Read as bits, because arithmetic on NaN or infinity may do anything.
@group(0) @binding(4) var<storage, read> vector: array<u32>;

fn ticksOf(bits: u32) -> Int {
  let field = (bits >> 23) & 255;
  let mantissa = select(0, (bits & 0x7fffff) | 0x800000, field > 0 && field < 255);
  return negatedIf(shifted(Int(mantissa, 0), i32(field) - 150 + call.args.vectorShift), bits >= SIGN);
}

fn run(group: u32, lane: u32) -> u32 {
  let args = call.args;
  let span = spanWithin(group, args.count);
  for (var i = span.x + lane; i < span.y; i += LANES) {
    var sum = add(rescaled(Int(low[i], high[i]), args.before), Int(args.shiftLow, args.shiftHigh));
    if (WITH_VECTOR) {
      sum = add(sum, ticksOf(vector[i]));
    }
    let value = clamped(rescaled(sum, args.after), Int(args.leastLow, args.leastHigh));
    low[i] = value.x;
    high[i] = value.y;
  }
  return span.y - span.x;
}
