// Writes each term's order into a stored block.

struct Args {
  firstState: u32,
  endState: u32,
}

// Each state's tile, above 8 bits for its step.
@group(0) @binding(3) var<storage, read> ranks: array<u32>;

fn rankOf(state: u32) -> vec2u {
  return vec2(ranks[state] >> 8, ranks[state] & 255);
}

fn run(group: u32, lane: u32) -> u32 {
  let team = teamOf(group);
  let seat = seatOf(team, group, lane);
  let own = rankOf(seat.state);
  let turns = turnsOf(team, seat);
  for (var turn = 0u; turn < turns; turn++) {
    let pair = pairAt(seat, turn);
    let other = termOf(pair).successor;
    if (other >= call.args.firstState && other < call.args.endState) {
      block[placeOf(seat, turn)] = vec2(other | (orderBetween(own, rankOf(other)) << 30), pair.y);
    }
  }
  return team.states;
}
