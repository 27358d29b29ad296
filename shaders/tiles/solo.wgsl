// Each lane may sit in another slice.

fn groupAt(tile: u32, step: u32, lane: u32) -> u32 {
  return tiles[tiles[3 * tile] + step * LANES + lane] >> 7;
}
