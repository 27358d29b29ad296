// Finds the policy's row of a seat's state where it lies, in any row source.

@group(0) @binding(4) var<storage, read> policy: array<u32>;

fn chosenRow(team: Team, seat: Seat) -> Chosen {
  let index = policy[seat.state];
  let step = index >> team.rowShift;
  let mine = rowIndex(team, seat, step) == index;
  var row = rowAt(team, seat, step);
  row.end = select(0, row.end, mine);
  return Chosen(row, mine && leadsRow(seat));
}
