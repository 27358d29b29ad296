// The tiles of a formula model, for tiles/walk.wgsl. A block's states are cut into lines of `lineLength`. A tile is
// `tileDepth` columns of LANES lines: each lane walks along its line. Tiles are numbered by block, line and column.

struct Tile {
  first: u32,
  depth: u32,
  // The states from its first to the end of its block.
  room: u32,
}

fn tileAt(tile: u32) -> Tile {
  let blockStates = 1u << formula.blockShift;
  let across = (formula.lineLength - 1) / formula.tileDepth + 1;
  let perBlock = across * ((blockStates - 1) / (LANES * formula.lineLength) + 1);
  let start = (tile / perBlock) << formula.blockShift;
  let column = (tile % across) * formula.tileDepth;
  let first = start + ((tile % perBlock) / across) * LANES * formula.lineLength + column;
  let end = min(start + blockStates, formula.stateCount);
  return Tile(first, min(formula.tileDepth, formula.lineLength - column), end - min(first, end));
}

fn depthOf(tile: u32) -> u32 {
  return tileAt(tile).depth;
}

fn statesOfTile(tile: u32) -> u32 {
  let own = tileAt(tile);
  let lines = own.room / formula.lineLength;
  return min(LANES * own.depth, lines * own.depth + min(own.depth, own.room - lines * formula.lineLength));
}

fn groupAt(tile: u32, step: u32, lane: u32) -> u32 {
  return min(tileAt(tile).first + lane * formula.lineLength + step, formula.stateCount - 1) / LANES;
}

fn laneAt(tile: u32, step: u32, lane: u32) -> u32 {
  let own = tileAt(tile);
  let offset = lane * formula.lineLength + step;
  return select(LANES, (own.first + offset) % LANES, offset < own.room);
}
