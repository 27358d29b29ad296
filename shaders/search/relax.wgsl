// One Gauss-Seidel sweep of best-row.wgsl over each tile.

const RELAX = true;

fn run(tile: u32, lane: u32) -> u32 {
  walk(tile, lane, call.args.done);
  checkLoops();
  return statesOfTile(tile);
}
