// Writes out the rows of a run of a formula's states. Each row has `rowWords` words: its distribution or ABSENT, the
// two words of its reward, the high word of that reward's error, and the successor of each event.

struct Args {
  firstState: u32,
  rowWords: u32,
}

@group(0) @binding(4) var<storage, read_write> rows: array<u32>;

fn run(group: u32, lane: u32) -> u32 {
  let team = teamOf(group);
  let seat = seatOf(team, group, lane);
  let steps = stepsOf(team, seat);
  for (var step = 0u; step < steps; step++) {
    let row = rowAt(team, seat, step);
    let place = ((seat.state - call.args.firstState) * steps + step) * call.args.rowWords;
    rows[place] = ABSENT;
    if (row.mark != ABSENT) {
      let reward = earningOf(seat.state, row);
      rows[place] = user_distribution(seat.state, step);
      rows[place + 1] = reward.bits.x;
      rows[place + 2] = reward.bits.y;
      rows[place + 3] = reward.error;
      for (var turn = row.first; turn < row.end; turn++) {
        rows[place + 4 + turn - row.first] = successorAt(seat, row, turn);
      }
    }
  }
  if (fault.x != 0) {
    atomicOr(&control.alarms, FICKLE_FORMULA);
  }
  checkLoops();
  return team.states;
}
