// The row source of a stored model: one block, in sliced ELL. load/pack.wgsl writes it.
//
// The block begins with three pairs of words a slice: (base, first slot), (steps, shape) and (packed base, 0).
// At its base a slice has
//   table     (steps + 1) × streams pairs   (0, state), then each row's (end within its stream, leak)
//   terms     turns × lanes pairs           (order and successor, p̃)
//   rewards   steps × streams pairs
//   errors    steps × streams words
//   tails     turns × lanes words

const LONG_LOOPS = TEAMS;

@group(0) @binding(2) var<storage, read> block: array<vec2u>;

struct Cursor {
  streams: u32,
  lanes: u32,
  turns: u32,
  base: u32,
  firstSlot: u32,
  // This lane's column among the slice's streams and among its lanes.
  streamColumn: u32,
  laneColumn: u32,
  firstTerm: u32,
}

fn teamOf(group: u32) -> Team {
  let header = block[3 * group + 1];
  let shifts = select(vec2(0u), vec2(header.y >> 7, header.y >> 10) & vec2(7u), TEAMS);
  return Team(header.y & 127, header.x, shifts.x, shifts.y);
}

fn seatOf(team: Team, group: u32, lane: u32) -> Seat {
  let header = block[3 * group];
  let streams = team.states << team.rowShift;
  let lanes = streams << team.termShift;
  let column = min(lane >> team.termShift, streams - 1);
  let firstTerm = header.x + (team.steps + 1) * streams + lane;
  let turns = block[3 * group + 1].y >> 13;
  return Seat(
    lane < lanes,
    block[header.x + column].y,
    column & ((1u << team.rowShift) - 1),
    lane & (termLanes(team) - 1),
    Cursor(streams, lanes, turns, header.x, header.y, column, lane, firstTerm),
  );
}

// How many of the stream's first `count` terms are this lane's.
fn turnsBefore(team: Team, seat: Seat, count: u32) -> u32 {
  return (count + termLanes(team) - 1 - seat.termLane) >> team.termShift;
}

fn rowAfter(team: Team, seat: Seat, step: u32, before: Row) -> Row {
  let place = step * seat.cursor.streams + seat.cursor.streamColumn;
  let line = block[seat.cursor.base + seat.cursor.streams + place];
  let end = select(0, turnsBefore(team, seat, line.x), seat.taken);
  let first = turnsBefore(team, seat, before.mark);
  return Row(first, end, bitcast<f32>(line.y), seat.cursor.firstSlot + place, line.x);
}

fn rowAt(team: Team, seat: Seat, step: u32) -> Row {
  var before = Row();
  before.mark = block[seat.cursor.base + step * seat.cursor.streams + seat.cursor.streamColumn].x;
  return rowAfter(team, seat, step, before);
}

// The seat's turns in all its rows.
fn turnsOf(team: Team, seat: Seat) -> u32 {
  return rowAfter(team, seat, team.steps - 1, Row()).end;
}

fn placeOf(seat: Seat, turn: u32) -> u32 {
  return seat.cursor.firstTerm + turn * seat.cursor.lanes;
}

fn pairAt(seat: Seat, turn: u32) -> vec2u {
  return block[placeOf(seat, turn)];
}

fn termAt(team: Team, seat: Seat, row: Row, turn: u32) -> Term {
  return termOf(pairAt(seat, turn));
}

fn packedBase(group: u32) -> u32 {
  return block[3 * group + 2].x;
}

fn wordAt(index: u32) -> u32 {
  let pair = block[index >> 1];
  return select(pair.x, pair.y, (index & 1) == 1);
}

fn rewardsBase(team: Team, cursor: Cursor) -> u32 {
  return cursor.base + (team.steps + 1) * cursor.streams + cursor.turns * cursor.lanes;
}

fn tailAt(team: Team, seat: Seat, row: Row, turn: u32) -> u32 {
  let tails = 2 * rewardsBase(team, seat.cursor) + 3 * team.steps * seat.cursor.streams;
  return wordAt(tails + turn * seat.cursor.lanes + seat.cursor.laneColumn);
}

fn rewardOf(team: Team, seat: Seat, row: Row) -> Reward {
  let rewards = rewardsBase(team, seat.cursor);
  let errors = 2 * (rewards + team.steps * seat.cursor.streams);
  let place = row.slot - seat.cursor.firstSlot;
  return Reward(block[rewards + place], select(0, wordAt(errors + place), seat.taken));
}
