// Validates a formula model, and measures what the solver must know of it. Sizes of rewards are high words of f64s.

struct Args {
  // The state whose first fault is to be described, if any.
  suspect: u32,
  // With weights, each row's 1 − Σp̃ must exceed this.
  leastLeak: f32,
  // The state at the start of `sizes`.
  firstState: u32,
}

// The size of each state's best reward, or TOP_KEY if the state is terminal.
@group(0) @binding(4) var<storage, read_write> sizes: array<u32>;

// 1 − Σp̃ with weights, rounded towards 0.
fn checkedLeak(seat: Seat, row: Row) -> f32 {
  var mass = WIDE_ZERO;
  for (var turn = row.first; turn < row.end; turn++) {
    mass = wideSum(mass, weightedChance(seat.state, successorAt(seat, row, turn), turn));
  }
  let gap = wideDifference(WIDE_ONE, mass);
  let leak = bitcast<f32>(select(0, singleOf(gap.size), gap.sign == 0));
  expect(leak > call.args.leastLeak, BAD_WEIGHTS, doubleOf(mass).x, doubleOf(mass).y);
  return leak;
}

// How many transitions the row has once neighbours with one successor are joined, and the furthest of them.
fn spreadOf(seat: Seat, row: Row) -> vec2u {
  var spread = vec2u();
  var last = ABSENT;
  for (var turn = row.first; turn < row.end; turn++) {
    let next = successorAt(seat, row, turn);
    spread = vec2(spread.x + u32(next != last), max(spread.y, max(next, seat.state) - min(next, seat.state)));
    last = next;
  }
  return spread;
}

fn run(group: u32, lane: u32) -> u32 {
  let team = teamOf(group);
  let seat = seatOf(team, group, lane);
  var best = NO_KEY;
  var rewards = vec2u();
  var leaks = vec2(NO_KEY);
  var spread = vec2u();
  var action = 0u;
  let steps = stepsOf(team, seat);
  for (var step = 0u; step < steps && fault.x == 0; step++) {
    action = step;
    let row = rowAt(team, seat, step);
    if (row.mark != ABSENT) {
      let own = spreadOf(seat, row);
      spread = vec2(spread.x + own.x, max(spread.y, own.y));
      let reward = earningOf(seat.state, row);
      let word = reward.bits.y;
      best = max(best, select(word | SIGN, ~word, word >= SIGN));
      rewards = max(rewards, vec2(word & ~SIGN, weightyError(reward)));
      if (WEIGHTED) {
        let key = keyOf(checkedLeak(seat, row));
        leaks = max(leaks, vec2(key, ~key));
      }
    }
  }
  let terminal = best == NO_KEY;
  let size = select(select(~best, best, best >= SIGN) & ~SIGN, 0, terminal);
  if (seat.taken) {
    sizes[seat.state - call.args.firstState] = select(size, TOP_KEY, terminal);
  }
  let culprit = select(NO_KEY, ~seat.state, fault.x != 0);
  publish(0, select(vec4u(), vec4(culprit, size, rewards), seat.taken), lane);
  publish(1, vec4(leaks, spread), lane);
  publish(2, select(vec4u(), vec4(action, fault), seat.taken && seat.state == call.args.suspect), lane);
  checkLoops();
  return team.states;
}
