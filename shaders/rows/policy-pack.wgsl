// Copies the policy's rows out of a stored block, as rows/packed.wgsl reads them. One lane does a state.

@group(0) @binding(5) var<storage, read_write> copy: array<vec2u>;

fn run(group: u32, lane: u32) -> u32 {
  let team = teamOf(group);
  let seat = seatOf(team, group, lane);
  let row = chosenRow(team, seat).row;
  let base = packedBase(group);
  if (lane == 0) {
    copy[group] = vec2(base, team.states);
  }
  if (seat.taken) {
    copy[base + lane] = vec2(seat.state, max(row.end, row.first) - row.first);
    copy[base + team.states + lane] = vec2(bitcast<u32>(row.leak), row.slot);
  }
  for (var turn = row.first; turn < row.end; turn++) {
    copy[base + (2 + turn - row.first) * team.states + lane] = pairAt(seat, turn);
  }
  return team.states;
}
