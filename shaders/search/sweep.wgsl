// One sweep of best-row.wgsl.

const RELAX = false;

fn run(group: u32, lane: u32) -> u32 {
  visit(group, lane, lane, 0);
  checkLoops();
  return teamOf(group).states;
}
