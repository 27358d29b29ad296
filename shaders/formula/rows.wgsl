// The row source of a formula model. One lane does a state, and its step is the action. formula/search.wgsl or
// formula/exact.wgsl supplies `headAt` and `leakOf`.
//
// A state's colour is its place in its block, modulo the number of colours. Workgroups take consecutive states, or
// with COLOURED the states of one colour: then they are numbered by block, by colour, and within the colour.

const LONG_LOOPS = true;
// `Row.mark` is the action, or this if the state does not allow it.
const ABSENT = 0xffffffffu;

struct Cursor {
  firstSlot: u32,
  rank: u32,
}

// A workgroup's states.
struct Stripe {
  first: u32,
  stride: u32,
  count: u32,
}

fn stripeOf(group: u32) -> Stripe {
  if (!COLOURED) {
    return Stripe(group * LANES, 1, min(LANES, formula.stateCount - group * LANES));
  }
  let colours = formula.colours;
  let groupsPerColour = ((1u << formula.blockShift) - 1) / (colours * LANES) + 1;
  let colour = group / groupsPerColour;
  let start = (colour / colours) << formula.blockShift;
  let first = start + colour % colours + (group % groupsPerColour) * colours * LANES;
  let end = min(start + (1u << formula.blockShift), formula.stateCount);
  return Stripe(first, colours, min(LANES, (end - first + colours - 1) / colours));
}

fn placeInBlock(state: u32) -> u32 {
  return state & ((1u << formula.blockShift) - 1);
}

// Rises with the turn that a state has in a Gauss-Seidel pass.
fn rankOf(state: u32) -> u32 {
  let place = placeInBlock(state);
  return state - place + place % formula.colours;
}

fn teamOf(group: u32) -> Team {
  return Team(stripeOf(group).count, formula.actionCount, 0, 0);
}

fn seatOf(team: Team, group: u32, lane: u32) -> Seat {
  let stripe = stripeOf(group);
  let taken = lane < team.states;
  let state = stripe.first + select(0, lane, taken) * stripe.stride;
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
  if (COLOURED) {
    let rank = rankOf(successor);
    order = select(0, EARLIER, rank < seat.cursor.rank) | select(0, LATER, rank > seat.cursor.rank);
  }
  return Term(successor, bitcast<f32>(head), order);
}
