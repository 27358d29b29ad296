// Finds up to four earlier neighbours of each state of a block, whichever way their transitions go: the nearest in
// each of four ranges of distance. On a lattice of up to four dimensions that is one for each. A word is the
// neighbour's number plus 1, or 0.

struct Args {
  firstState: u32,
  endState: u32,
  // The least distances of the second, third and fourth range.
  second: u32,
  third: u32,
  fourth: u32,
}

@group(0) @binding(3) var<storage, read_write> nearest0: array<atomic<u32>>;
@group(0) @binding(4) var<storage, read_write> nearest1: array<atomic<u32>>;
@group(0) @binding(5) var<storage, read_write> nearest2: array<atomic<u32>>;
@group(0) @binding(6) var<storage, read_write> nearest3: array<atomic<u32>>;

fn link(earlier: u32, later: u32) {
  let distance = later - earlier;
  if (distance < call.args.second) {
    atomicMax(&nearest0[later], earlier + 1);
  } else if (distance < call.args.third) {
    atomicMax(&nearest1[later], earlier + 1);
  } else if (distance < call.args.fourth) {
    atomicMax(&nearest2[later], earlier + 1);
  } else {
    atomicMax(&nearest3[later], earlier + 1);
  }
}

fn run(group: u32, lane: u32) -> u32 {
  let team = teamOf(group);
  let seat = seatOf(team, group, lane);
  let turns = turnsOf(team, seat);
  for (var turn = 0u; turn < turns; turn++) {
    let other = termOf(pairAt(seat, turn)).successor;
    if (other != seat.state && other >= call.args.firstState && other < call.args.endState) {
      link(min(other, seat.state), max(other, seat.state));
    }
  }
  return team.states;
}
