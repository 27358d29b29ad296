// Smooths from 0, or from the last solution if it `resumes`. Each lane takes its group's members in turn, and sees the
// other groups as they were.

@group(0) @binding(4) var<storage, read> matrix: array<vec2u>;
@group(0) @binding(5) var<storage, read> right: array<f32>;
@group(0) @binding(6) var<storage, read> solution: array<f32>;
@group(0) @binding(7) var<storage, read_write> smoothed: array<f32>;

fn run(workgroup: u32, lane: u32) -> u32 {
  let group = workgroup * LANES + lane;
  for (var place = 0u; place < MEMBERS && memberOf(group, place) != NO_MEMBER; place++) {
    let state = memberOf(group, place);
    let head = matrix[rowOf(state)];
    var sum = right[state];
    var diagonal = bitcast<f32>(head.x);
    for (var n = 1u; n <= head.y; n++) {
      let entry = matrix[rowOf(state) + n];
      let other = entry.x & ~INSIDE;
      let weight = bitcast<f32>(entry.y);
      diagonal += weight;
      if (entry.x >= INSIDE && other < state) {
        sum += weight * smoothed[other];
      } else if (call.args.resumes != 0) {
        sum += weight * solution[other];
      }
    }
    smoothed[state] = sum / diagonalOf(diagonal);
  }
  return groupsIn(workgroup);
}
