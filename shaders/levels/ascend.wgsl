// Adds each group's solution on the next level to its states, and smooths backward as descend.wgsl does forward.

@group(0) @binding(4) var<storage, read> matrix: array<vec2u>;
@group(0) @binding(5) var<storage, read> right: array<f32>;
@group(0) @binding(6) var<storage, read> smoothed: array<f32>;
@group(0) @binding(7) var<storage, read> coarseSolution: array<f32>;
@group(0) @binding(8) var<storage, read_write> solution: array<f32>;

fn corrected(state: u32) -> f32 {
  if (call.args.coarseWidth == 0) {
    return smoothed[state];
  }
  return smoothed[state] + coarseSolution[grouping[state]];
}

fn run(workgroup: u32, lane: u32) -> u32 {
  let group = workgroup * LANES + lane;
  for (var place = MEMBERS; place > 0; place--) {
    let state = memberOf(group, place - 1);
    if (state == NO_MEMBER) {
      continue;
    }
    let head = matrix[rowOf(state)];
    var sum = right[state];
    var diagonal = bitcast<f32>(head.x);
    for (var n = 1u; n <= head.y; n++) {
      let entry = matrix[rowOf(state) + n];
      let other = entry.x & ~INSIDE;
      let weight = bitcast<f32>(entry.y);
      diagonal += weight;
      if (entry.x >= INSIDE && other > state) {
        sum += weight * solution[other];
      } else {
        sum += weight * corrected(other);
      }
    }
    solution[state] = sum / diagonalOf(diagonal);
  }
  return groupsIn(workgroup);
}
