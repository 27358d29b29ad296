// Copies the policy's rows into the matrix of level 0. One lane does a state.

@group(0) @binding(5) var<storage, read_write> matrix: array<vec2u>;

fn run(group: u32, lane: u32) -> u32 {
  let team = teamOf(group);
  let seat = seatOf(team, group, lane);
  let row = chosenRow(team, seat).row;
  var count = 0u;
  for (var turn = row.first; turn < row.end; turn++) {
    let term = termAt(team, seat, row, turn);
    if (term.successor != seat.state) {
      count++;
      let mark = select(0u, INSIDE, grouping[term.successor] == grouping[seat.state]);
      matrix[rowOf(seat.state) + count] = vec2(term.successor | mark, bitcast<u32>(term.probability));
    }
  }
  if (seat.taken) {
    let slack = max(row.leak, 0.0) + readRegister(call.args.scalar) * call.args.constant;
    matrix[rowOf(seat.state)] = vec2(bitcast<u32>(slack), count);
  }
  return team.states;
}
