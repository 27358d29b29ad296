// Sums each group's rows and columns into a row of the next level. A row that is full loses its weakest entry, as if
// that stayed in the group, so the slack is kept.

@group(0) @binding(4) var<storage, read> matrix: array<vec2u>;
@group(0) @binding(5) var<storage, read> coarseGrouping: array<u32>;
@group(0) @binding(6) var<storage, read_write> coarse: array<vec2u>;

// Adds an entry to the row that has `count` so far, and returns the new count.
fn addEntry(row: u32, count: u32, entry: vec2u) -> u32 {
  // Weights are not negative, so their bits are in their order.
  var weakest = 1u;
  for (var place = 1u; place <= count; place++) {
    let held = coarse[row + place];
    if (held.x == entry.x) {
      coarse[row + place] = vec2(held.x, bitcast<u32>(bitcast<f32>(held.y) + bitcast<f32>(entry.y)));
      return count;
    }
    weakest = select(weakest, place, held.y < coarse[row + weakest].y);
  }
  if (count < call.args.coarseWidth) {
    coarse[row + count + 1] = entry;
    return count + 1;
  }
  if (entry.y > coarse[row + weakest].y) {
    coarse[row + weakest] = entry;
  }
  return count;
}

fn run(workgroup: u32, lane: u32) -> u32 {
  let group = workgroup * LANES + lane;
  let row = group * (call.args.coarseWidth + 1);
  var slack = 0.0;
  var count = 0u;
  for (var place = 0u; place < MEMBERS && memberOf(group, place) != NO_MEMBER; place++) {
    let own = rowOf(memberOf(group, place));
    slack += bitcast<f32>(matrix[own].x);
    for (var n = 1u; n <= matrix[own].y; n++) {
      let entry = matrix[own + n];
      if (entry.x < INSIDE) {
        let other = grouping[entry.x];
        let mark = select(0u, INSIDE, coarseGrouping[other] == coarseGrouping[group]);
        count = addEntry(row, count, vec2(other | mark, entry.y));
      }
    }
  }
  if (group < call.args.groupCount) {
    coarse[row] = vec2(bitcast<u32>(slack), count);
  }
  return groupsIn(workgroup);
}
