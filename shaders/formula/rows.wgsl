// The row source of a formula model. One lane does a state, and its step is the action. formula/search.wgsl or
// formula/exact.wgsl supplies `headAt` and `leakOf`.
// With TILED, terms carry their order in formula/tiles.wgsl.

const LONG_LOOPS = true;
// `Row.mark` is the action, or this if the state does not allow it.
const ABSENT = 0xffffffffu;

struct Cursor {
  firstSlot: u32,
  rank: vec2u,
}

fn placeInBlock(state: u32) -> u32 {
  return state & ((1u << formula.blockShift) - 1);
}

// A state's tile, by its first state, and its step there.
fn rankOf(state: u32) -> vec2u {
  let place = placeInBlock(state);
  let line = place / formula.lineLength;
  let step = (place - line * formula.lineLength) % formula.tileDepth;
  return vec2(state - (line % LANES) * formula.lineLength - step, step);
}

fn teamOf(group: u32) -> Team {
  return Team(min(LANES, formula.stateCount - group * LANES), formula.actionCount, 0, 0);
}

fn seatOf(team: Team, group: u32, lane: u32) -> Seat {
  let taken = lane < team.states;
  let state = group * LANES + select(0, lane, taken);
  let place = placeInBlock(state);
  let firstSlot = (place / LANES) * LANES * team.steps + place % LANES;
  return Seat(taken, state, 0, 0, Cursor(firstSlot, rankOf(state)));
}

fn rowAt(team: Team, seat: Seat, step: u32) -> Row {
  var row = Row(0, 0, 1.0, seat.cursor.firstSlot + step * LANES, ABSENT);
  if (seat.taken && user_allowed(seat.state, step)) {
    let distribution = distributionAt(seat.state, step);
    row.first = formula.words[distribution + FIRST];
    row.end = formula.words[distribution + END];
    row.leak = bitcast<f32>(formula.words[distribution + LEAK]);
    row.mark = step;
    if (WEIGHTED) {
      row.leak = leakOf(seat, row);
    }
  }
  return row;
}

fn rowAfter(team: Team, seat: Seat, step: u32, before: Row) -> Row {
  return rowAt(team, seat, step);
}

fn successorAt(seat: Seat, row: Row, turn: u32) -> u32 {
  return outcomeAt(seat.state, row.mark, turn).x;
}

fn termAt(team: Team, seat: Seat, row: Row, turn: u32) -> Term {
  let successor = successorAt(seat, row, turn);
  var head = formula.words[RECORD * turn + HEAD];
  if (WEIGHTED) {
    head = headAt(seat.state, successor, turn);
  }
  var order = 0u;
  if (TILED) {
    order = orderBetween(seat.cursor.rank, rankOf(successor));
  }
  return Term(successor, bitcast<f32>(head), order);
}
