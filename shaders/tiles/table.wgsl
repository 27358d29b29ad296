// The tiles of a stored block. Each has three words: where its steps are listed, their number, and its states.

@group(0) @binding(7) var<storage, read> tiles: array<u32>;

fn depthOf(tile: u32) -> u32 {
  return tiles[3 * tile + 1];
}

fn statesOfTile(tile: u32) -> u32 {
  return tiles[3 * tile + 2];
}
