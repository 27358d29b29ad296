// The sup of a − b and of b − a, as keys in the last quad of maxima. Without DIFFERENCE, b is 0.

@group(0) @binding(2) var<storage, read> a: array<f32>;
@group(0) @binding(3) var<storage, read> b: array<f32>;

fn run(group: u32, lane: u32) -> u32 {
  let span = spanOf(group);
  var keys = vec2(NO_KEY);
  for (var i = span.x + lane; i < span.y; i += LANES) {
    var x = a[i];
    if (DIFFERENCE) {
      x -= b[i];
    }
    // The complement of a key is the key of the negated number.
    keys = max(keys, vec2(keyOf(x), ~keyOf(x)));
  }
  publish(3, vec4(keys, NO_KEY, NO_KEY), lane);
  return span.y - span.x;
}
