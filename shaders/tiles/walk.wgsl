// Gauss-Seidel without a dispatch for each colour. A tile is some thousand states that lie near each other in the graph.
// One workgroup takes them in steps, and each step sees what the earlier ones wrote. Other tiles are seen as they were.
// Where a graph cannot be cut so, each tile is one step, and a dispatch holds the tiles of one colour.
//
// The kernel supplies `visit(group, seatLane, lane, done)`, which does one seat of that group, and the row source:
//
//   depthOf(tile), statesOfTile(tile)
//   groupAt(tile, step, lane), laneAt(tile, step, lane)    the seat to do; lane LANES is an empty one

// `done` is EARLIER for the forward order, and LATER for the backward one.
fn walk(tile: u32, lane: u32, done: u32) {
  let depth = depthOf(tile);
  for (var n = 0u; n < depth; n++) {
    let step = select(n, depth - 1 - n, done == LATER);
    visit(groupAt(tile, step, lane), laneAt(tile, step, lane), lane, done);
    storageBarrier();
  }
}
