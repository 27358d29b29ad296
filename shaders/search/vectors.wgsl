// Several vector operations in one pass. src/backends/webgpu/fusion.ts appends the vectors, the Args and three functions:
// `prepare` reads the factors, `visit` does the operations on four states, and `finish` shares any totals.

var<private> totals: Totals;

fn sumOf(a: vec4f, b: vec4f, inside: vec4<bool>) -> f32 {
  return dot(select(vec4f(), a, inside), select(vec4f(), b, inside));
}

fn greatestOf(keys: vec4u) -> u32 {
  return max(max(keys.x, keys.y), max(keys.z, keys.w));
}

fn rangeOf(x: vec4f, inside: vec4<bool>) -> vec2u {
  let keys = vec4(keyOf(x.x), keyOf(x.y), keyOf(x.z), keyOf(x.w));
  // The complement of a key is the key of the negated number.
  return vec2(greatestOf(select(vec4u(), keys, inside)), greatestOf(select(vec4u(), ~keys, inside)));
}

fn run(group: u32, lane: u32) -> u32 {
  let span = spanOf(group);
  prepare();
  for (var i = span.x / 4 + lane; 4 * i < span.y; i += LANES) {
    visit(i, vec4(4 * i) + vec4(0u, 1u, 2u, 3u) < vec4(span.y));
  }
  finish(group, lane);
  return span.y - span.x;
}

fn shareTotals(group: u32, lane: u32) {
  let total = columnTotal(totals, lane);
  if (lane < COLUMNS) {
    control.partials[COLUMNS * group + lane] = total;
  }
}
