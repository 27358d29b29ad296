// A step lists a seat for each lane: its slice, above 7 bits for its lane there.

fn groupAt(tile: u32, step: u32, lane: u32) -> u32 {
  return tiles[tiles[3 * tile] + step * LANES + lane] >> 7;
}

fn laneAt(tile: u32, step: u32, lane: u32) -> u32 {
  return tiles[tiles[3 * tile] + step * LANES + lane] & 127;
}
