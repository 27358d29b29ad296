// The textbook sweep that ours is measured against: one thread a state, over compressed sparse rows.

@group(0) @binding(0) var<storage, read> stateOffsets: array<u32>;
@group(0) @binding(1) var<storage, read> rowOffsets: array<u32>;
@group(0) @binding(2) var<storage, read> targets: array<u32>;
@group(0) @binding(3) var<storage, read> probabilities: array<f32>;
@group(0) @binding(4) var<storage, read> rewards: array<f32>;
@group(0) @binding(5) var<storage, read> source: array<f32>;
@group(0) @binding(6) var<storage, read_write> result: array<f32>;
@group(0) @binding(7) var<storage, read_write> policy: array<u32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let state = id.y * groups.x * 64 + id.x;
  if (state >= arrayLength(&result)) {
    return;
  }
  let firstRow = stateOffsets[state];
  let endRow = stateOffsets[state + 1];
  var best = 0.0;
  var bestRow = firstRow;
  for (var row = firstRow; row < endRow; row++) {
    var value = rewards[row];
    let end = rowOffsets[row + 1];
    for (var t = rowOffsets[row]; t < end; t++) {
      value += probabilities[t] * source[targets[t]];
    }
    if (row == firstRow || value > best) {
      best = value;
      bestRow = row;
    }
  }
  result[state] = best;
  policy[state] = bestRow - firstRow;
}
