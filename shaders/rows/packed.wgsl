// The policy's rows of a stored block, side by side. In the block, neighbours that take different actions read far
// apart, and a pass over their rows drags in most of the others.
//
// Each slice has a pair (base, states). At its base, in lines of one pair a state, stand (state, term count),
// then (leak, slot), then the terms.

const LONG_LOOPS = TEAMS;

@group(0) @binding(2) var<storage, read> copy: array<vec2u>;

struct Cursor {
  place: u32,
}

fn teamOf(group: u32) -> Team {
  return Team(copy[group].y, 1, 0, 0);
}

fn seatOf(team: Team, group: u32, lane: u32) -> Seat {
  let place = copy[group].x + min(lane, team.states - 1);
  return Seat(lane < team.states, copy[place].x, 0, 0, Cursor(place));
}

fn chosenRow(team: Team, seat: Seat) -> Chosen {
  let count = select(0, copy[seat.cursor.place].y, seat.taken);
  let line = copy[seat.cursor.place + team.states];
  return Chosen(Row(2, 2 + count, bitcast<f32>(line.x), line.y, 0), seat.taken);
}

fn termAt(team: Team, seat: Seat, row: Row, turn: u32) -> Term {
  return termOf(copy[seat.cursor.place + turn * team.states]);
}
