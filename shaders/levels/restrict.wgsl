// Sums the residual of the smoothed vector over each group, in the difference form of search/best-row.wgsl.

@group(0) @binding(4) var<storage, read> matrix: array<vec2u>;
@group(0) @binding(5) var<storage, read> right: array<f32>;
@group(0) @binding(6) var<storage, read> smoothed: array<f32>;
@group(0) @binding(7) var<storage, read_write> coarseRight: array<f32>;

fn run(workgroup: u32, lane: u32) -> u32 {
  let group = workgroup * LANES + lane;
  var residual = 0.0;
  for (var place = 0u; place < MEMBERS && memberOf(group, place) != NO_MEMBER; place++) {
    let state = memberOf(group, place);
    let head = matrix[rowOf(state)];
    let own = smoothed[state];
    residual += right[state] - bitcast<f32>(head.x) * own;
    for (var n = 1u; n <= head.y; n++) {
      let entry = matrix[rowOf(state) + n];
      residual += bitcast<f32>(entry.y) * (smoothed[entry.x & ~INSIDE] - own);
    }
  }
  if (group < call.args.groupCount) {
    coarseRight[group] = residual;
  }
  return groupsIn(workgroup);
}
