// Each workgroup's share of a·b. dot-finish.wgsl adds the shares in a fixed order, so the sum is repeatable.

@group(0) @binding(2) var<storage, read> a: array<vec4f>;
@group(0) @binding(3) var<storage, read> b: array<vec4f>;

fn run(group: u32, lane: u32) -> u32 {
  let span = spanOf(group);
  var sum = 0.0;
  for (var i = span.x / 4 + lane; 4 * i < span.y; i += LANES) {
    sum += dot(a[i], b[i]);
  }
  let share = workgroupSum(sum, lane);
  if (lane == 0) {
    control.partials[group] = share;
  }
  return span.y - span.x;
}
