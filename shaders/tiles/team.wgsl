// The lanes of a team must stay together, so a step is a whole slice, and the steps are consecutive slices.

fn groupAt(tile: u32, step: u32, lane: u32) -> u32 {
  return tiles[3 * tile] + step;
}

fn laneAt(tile: u32, step: u32, lane: u32) -> u32 {
  return lane;
}
