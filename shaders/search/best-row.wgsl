// result = max over rows of r + P·source, and its argmax, for one slice. With RELAX, a step of Gauss-Seidel.
//
// Rows are compared by their gain over the state's own value x, as r + Σp̃(x_j − x) − leak·x. Unlike r + Σp̃·x_j,
// that keeps the digits which decide when x is a million times r.

struct Args {
  rewardFactor: f32,
  // EARLIER or LATER: the successors that this pass has already done.
  done: u32,
}

@group(0) @binding(3) var<storage, read> searchRewards: array<f32>;
@group(0) @binding(4) var<storage, read_write> policy: array<u32>;
@group(0) @binding(5) var<storage, read> source: array<f32>;
@group(0) @binding(6) var<storage, read_write> result: array<f32>;

// Divided by the least pivot, this is still finite.
const GREATEST_GAIN = 0x1p80f;

fn newest(term: Term, done: u32) -> f32 {
  if (RELAX && term.order == done) {
    return result[term.successor];
  }
  return source[term.successor];
}

fn visit(group: u32, seatLane: u32, lane: u32, done: u32) {
  let team = teamOf(group);
  let seat = seatOf(team, group, seatLane);
  let own = source[seat.state];
  var bestKey = NO_KEY;
  var bestStep = 0u;
  var row = Row();
  let steps = stepsOf(team, seat);
  for (var step = 0u; step < steps; step++) {
    row = rowAfter(team, seat, step, row);
    var change = 0.0;
    var away = 0.0;
    for (var turn = row.first; turn < row.end; turn++) {
      let term = termAt(team, seat, row, turn);
      change += term.probability * (newest(term, done) - own);
      if (RELAX) {
        away += select(term.probability, 0.0, term.successor == seat.state);
      }
    }
    let sums = rowSum(team, lane, vec2(change, away));
    let reward = searchRewards[row.slot];
    let present = reward > NO_REWARD;
    var gain = select(0.0, reward, present) * call.args.rewardFactor + (sums.x - row.leak * own);
    if (RELAX) {
      gain = clamp(gain, -GREATEST_GAIN, GREATEST_GAIN) / pivot(row, sums.y);
    }
    let key = select(NO_KEY, keyOf(gain), present);
    bestStep = select(bestStep, step, key > bestKey);
    bestKey = max(bestKey, key);
  }
  let best = teamBest(team, lane, vec4(bestKey, ~rowIndex(team, seat, bestStep), 0, 0));
  if (leadsState(seat)) {
    result[seat.state] = own + floatOf(best.x);
    policy[seat.state] = ~best.y;
  }
}
