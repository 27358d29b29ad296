// Finds the policy's row of a seat's state.

@group(0) @binding(4) var<storage, read> policy: array<u32>;

struct Chosen {
  // Empty, except in the lanes of the row's own stream.
  row: Row,
  // True in exactly one lane of each state.
  leads: bool,
}

fn chosenRow(team: Team, seat: Seat) -> Chosen {
  let index = policy[seat.state];
  let step = index >> team.rowShift;
  let mine = rowIndex(team, seat, step) == index;
  var row = rowAt(team, seat, step);
  row.end = select(0, row.end, mine);
  return Chosen(row, mine && leadsRow(seat));
}
