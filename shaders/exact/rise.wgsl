// The exact sup of next − w and of w − next. Atomics have 32 bits, so a first pass finds the high words, in quad 1
// of the maxima, and a second one, with LOW_WORDS, the low words that go with them, in quad 2.

@group(0) @binding(2) var<storage, read> valuesLow: array<u32>;
@group(0) @binding(3) var<storage, read> valuesHigh: array<u32>;
@group(0) @binding(4) var<storage, read> nextLow: array<u32>;
@group(0) @binding(5) var<storage, read> nextHigh: array<u32>;

fn run(group: u32, lane: u32) -> u32 {
  let span = spanOf(group);
  let greatest = vec2(atomicLoad(&control.maxima[4]), atomicLoad(&control.maxima[5]));
  var keys = vec2(NO_KEY);
  for (var i = span.x + lane; i < span.y; i += LANES) {
    let rise = subtract(Int(nextLow[i], nextHigh[i]), Int(valuesLow[i], valuesHigh[i]));
    let up = orderOf(rise);
    let down = orderOf(subtract(Int(), rise));
    let highs = vec2(up.x, down.x);
    let lows = select(vec2(NO_KEY), vec2(up.y, down.y), highs == greatest);
    keys = max(keys, select(highs, lows, LOW_WORDS));
  }
  publish(select(1u, 2u, LOW_WORDS), vec4(keys, NO_KEY, NO_KEY), lane);
  return span.y - span.x;
}
