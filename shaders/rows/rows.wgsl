// What the row kernels know of a model. A row source supplies a type `Cursor` of its own, and:
//
//   LONG_LOOPS                                whether a lane may make thousands of turns
//   teamOf(group) -> Team                     uniform across the workgroup
//   seatOf(team, group, lane) -> Seat
//   rowAt(team, seat, step) -> Row            the seat's row of that step
//   rowAfter(team, seat, step, before) -> Row the same, given the row of step − 1, or Row() for step 0
//   termAt(team, seat, row, turn) -> Term     for turns from row.first up to row.end
//   tailAt(team, seat, row, turn) -> u32      after that termAt, the next 32 mantissa bits of its p̃
//   rewardOf(team, seat, row) -> Reward
//
// Kernels over the policy need only teamOf, seatOf, termAt and `chosenRow(team, seat) -> Chosen`, which
// policy-row.wgsl supplies for any source.
//
// A state's team is 2^rowShift streams of 2^termShift lanes. Stream s takes the rows s, s + 2^rowShift and so
// on, one a step, and its lanes share each row's terms. A state without rows has one empty row of reward 0.

struct Team {
  // How many states the workgroup does, and how many steps the longest of them needs.
  states: u32,
  steps: u32,
  rowShift: u32,
  termShift: u32,
}

struct Seat {
  // A lane beyond the workgroup's states sees only empty, absent rows.
  taken: bool,
  state: u32,
  stream: u32,
  termLane: u32,
  cursor: Cursor,
}

struct Row {
  first: u32,
  end: u32,
  // 1 − Σp̃, rounded only once, so that long lifetimes survive f32.
  leak: f32,
  // Its place in `searchRewards`.
  slot: u32,
  // The source's own, for `rowAfter`.
  mark: u32,
}

// When the successor's turn comes in a Gauss-Seidel pass. With neither bit it is done at the same time, or in
// another tile.
const EARLIER = 1u;
const LATER = 2u;

// The order of a successor, from two states' tiles and steps.
fn orderBetween(own: vec2u, other: vec2u) -> u32 {
  return select(0u, select(0u, EARLIER, other.y < own.y) | select(0u, LATER, other.y > own.y), other.x == own.x);
}

struct Term {
  successor: u32,
  // p̃, truncated.
  probability: f32,
  order: u32,
}

struct Reward {
  // The bits of r̃ as an f64, low word first.
  bits: vec2u,
  // The high word of an f64 that bounds the whole error of r̃. It is 0 exactly when the row is absent.
  error: u32,
}

struct Chosen {
  // Empty, except in the lanes of the row's own stream.
  row: Row,
  // True in exactly one lane of each state.
  leads: bool,
}

// A term as it is stored: its order above a successor of 30 bits, then p̃.
fn termOf(pair: vec2u) -> Term {
  return Term(pair.x & 0x3fffffff, bitcast<f32>(pair.y), pair.x >> 30);
}

fn rowIndex(team: Team, seat: Seat, step: u32) -> u32 {
  return (step << team.rowShift) + seat.stream;
}

fn termLanes(team: Team) -> u32 {
  return 1u << team.termShift;
}

fn teamLanes(team: Team) -> u32 {
  return 1u << (team.rowShift + team.termShift);
}

fn leadsRow(seat: Seat) -> bool {
  return seat.taken && seat.termLane == 0;
}

fn leadsState(seat: Seat) -> bool {
  return leadsRow(seat) && seat.stream == 0;
}

// The sum over the lanes that share a row, in each of them.
fn rowSum(team: Team, lane: u32, part: vec2f) -> vec2f {
  var sum = part;
  if (TEAMS) {
    for (var distance = 1u; distance < termLanes(team); distance *= 2) {
      sum += bitcast<vec2f>(exchange(vec4(bitcast<vec2u>(sum), 0, 0), lane, distance).xy);
    }
  }
  return sum;
}

// The lexicographically greatest (x, y, z) of the team's streams, with its w, in each lane.
fn teamBest(team: Team, lane: u32, mine: vec4u) -> vec4u {
  var best = mine;
  if (TEAMS) {
    for (var distance = termLanes(team); distance < teamLanes(team); distance *= 2) {
      best = greater(best, exchange(best, lane, distance));
    }
  }
  return best;
}

fn greater(a: vec4u, b: vec4u) -> vec4u {
  return select(a, b, b.x > a.x || (b.x == a.x && (b.y > a.y || (b.y == a.y && b.z > a.z))));
}

// The weight of a state's own value in its row, 1 − p̃(i, i), given the sum of the row's other p̃. A row that
// stays put up to rounding has no solution of its own, so it takes a plain step.
fn pivot(row: Row, away: f32) -> f32 {
  let weight = row.leak + away;
  return select(1.0, weight, weight > 0x1p-46f);
}

// Once a lane has made 65,535 turns, llvmpipe ends each of its loops after one turn, and says nothing. A last
// loop of a few turns, whose length the compiler cannot know, shows whether that has happened.
fn checkLoops() {
  if (LONG_LOOPS) {
    let turns = 2 + (call.ticket & 1);
    var bits = 1u;
    for (var turn = 0u; turn < turns; turn++) {
      bits *= 2;
    }
    if (bits != 1u << turns) {
      atomicOr(&control.alarms, CUT_LOOP);
    }
  }
}
