// The lanes of a team meet at barriers, so all the seats of a step are in one slice, and the compiler must see that.

fn groupAt(tile: u32, step: u32, lane: u32) -> u32 {
  return tiles[tiles[3 * tile] + step * LANES] >> 7;
}
