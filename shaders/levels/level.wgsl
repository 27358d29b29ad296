// One level of a multilevel cycle: a system (D − E)·x = b with E ≥ 0, whose states lie in groups of up to four.
//
// A matrix has 1 + width pairs of words a state: its slack, which is D less the row's entries, and their number; then
// each entry's state and weight. A grouping has each state's group, and then four places for each group's members.

struct Args {
  size: u32,
  width: u32,
  groupCount: u32,
  // Of the next level, or 0 if there is none.
  coarseWidth: u32,
  resumes: u32,
  // The damping is this register times this constant.
  scalar: u32,
  constant: f32,
}

@group(0) @binding(3) var<storage, read> grouping: array<u32>;

const MEMBERS = 4u;
const NO_MEMBER = 0xffffffffu;
// Marks an entry whose state is in the row's own group.
const INSIDE = SIGN;

// Members rise, and the empty places come last.
fn memberOf(group: u32, place: u32) -> u32 {
  if (group >= call.args.groupCount) {
    return NO_MEMBER;
  }
  return grouping[call.args.size + MEMBERS * group + place];
}

fn rowOf(state: u32) -> u32 {
  return state * (call.args.width + 1);
}

// A kernel here has one lane for each group.
fn groupsIn(workgroup: u32) -> u32 {
  return min(LANES, call.args.groupCount - workgroup * LANES);
}

// As `pivot` in rows/rows.wgsl.
fn diagonalOf(sum: f32) -> f32 {
  return select(1.0, sum, sum > 0x1p-46f);
}
