// The tiles of a stored block. Each has three words: where its steps are listed, their number, and its states.
// A step lists a seat for each lane: its slice, above 7 bits for its lane there.

@group(0) @binding(7) var<storage, read> tiles: array<u32>;

fn depthOf(tile: u32) -> u32 {
  return tiles[3 * tile + 1];
}

fn statesOfTile(tile: u32) -> u32 {
  return tiles[3 * tile + 2];
}

fn laneAt(tile: u32, step: u32, lane: u32) -> u32 {
  return tiles[tiles[3 * tile] + step * LANES + lane] & 127;
}
