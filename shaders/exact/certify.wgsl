// The exact pass: encloses every row's advantage and drift, and reduces their ratios. A ratio is in w's ticks per
// ξ's tick, between 2⁻⁶³ and 2⁶³ unless 0, so none overflows or is flushed. The host widens them for f32's rounding.

struct Args {
  exponent: i32,
  relativeError: f32,
  typical: f32,
  // Whether the search rewards are the gauge's; then A/gaugeSlack is A·slackFactor·2^slackShift.
  forGauge: u32,
  slackFactor: f32,
  slackShift: i32,
  gaugeExponent: i32,
}

@group(0) @binding(3) var<storage, read_write> searchRewards: array<f32>;
@group(0) @binding(4) var<storage, read_write> policy: array<u32>;
// Without WITH_GAUGE, ξ is FULL_SCALE everywhere.
@group(0) @binding(7) var<storage, read> gaugeLow: array<u32>;
@group(0) @binding(8) var<storage, read> gaugeHigh: array<u32>;

// A state's policy takes the best row of its highest rank.
const STAYS = 1u;
const FALLS = 2u;

struct Verdict {
  // The keys of its upper bound on A/g, and of its negated cap.
  keys: vec2u,
  // Rank, score and complemented index: what `greater` picks the policy by.
  bid: vec4u,
  // The keys of its search reward and of its noise.
  residual: vec4u,
}

fn gaugeAt(state: u32) -> Int {
  if (WITH_GAUGE) {
    return Int(gaugeLow[state], gaugeHigh[state]);
  }
  return FULL_SCALE;
}

fn gaugeTerm(p: Probability, successor: u32) -> Fine {
  if (WITH_GAUGE) {
    return times(p, gaugeAt(successor));
  }
  return timesFullScale(p);
}

fn searchReward(advantage: Advantage, drift: Int) -> f32 {
  if (!advantage.present) {
    return NO_REWARD;
  }
  if (call.args.forGauge == 0) {
    return scaled(advantage.size, advantage.exponent);
  }
  let slacks = scaled(advantage.size * call.args.slackFactor, advantage.exponent + call.args.slackShift);
  return min(1.0, 2.0 + slacks) - scaled(toFloat(drift), call.args.gaugeExponent);
}

fn judge(advantage: Advantage, drift: Int, driftError: Int, reward: f32, index: u32) -> Verdict {
  let most = toFloat(add(advantage.value, advantage.error));
  let least = toFloat(subtract(advantage.value, advantage.error));
  let leastDrift = toFloat(subtract(drift, driftError));
  let falls = leastDrift > 0.0;
  // A drift that counts is at least one tick, so these maxima only keep the others from dividing by 0.
  let small = max(abs(leastDrift), 1.0);
  let large = max(toFloat(add(drift, driftError)), 1.0);
  let upper = most / select(large, small, most > 0.0);
  let lower = least / select(small, large, least > 0.0);
  let negatedCap = select(most / small, 1.0, most > 0.0);
  let keys = vec2(select(NO_KEY, keyOf(upper), falls), select(keyOf(negatedCap), NO_KEY, falls));
  let score = keyOf(select(advantage.size, lower, falls));
  let bid = vec4(select(STAYS, FALLS, falls), score, ~index, 0);
  let residual = vec4(keyOf(reward), keyOf(toFloat(advantage.error)), 0, 0);
  return Verdict(
    select(vec2u(), keys, advantage.present),
    select(vec4u(), bid, advantage.present && !advantage.sunk),
    select(vec4u(), residual, advantage.present),
  );
}

fn run(group: u32, lane: u32) -> u32 {
  let team = teamOf(group);
  let seat = seatOf(team, group, lane);
  let own = valueAt(seat.state);
  let ownGauge = gaugeAt(seat.state);
  var best = Verdict();
  var row = Row();
  let steps = stepsOf(team, seat);
  for (var step = 0u; step < steps; step++) {
    row = rowAfter(team, seat, step, row);
    var values = Expectation();
    var gauges = Fine();
    for (var turn = row.first; turn < row.end; turn++) {
      let term = termAt(team, seat, row, turn);
      let p = probabilityOf(term.probability, tailAt(team, seat, row, turn));
      values = addTerm(values, p, valueAt(term.successor));
      gauges = addFine(gauges, gaugeTerm(p, term.successor));
    }
    let advantage = advantageOf(team, lane, values, own, rewardOf(team, seat, row));
    gauges = rowSumFine(team, lane, gauges);
    let drift = subtract(ownGauge, gauges.yz);
    let reward = searchReward(advantage, drift);
    if (leadsRow(seat)) {
      searchRewards[row.slot] = reward;
    }
    let driftError = Int(inputError(gauges) + EXPECTATION_TICKS, 0);
    let verdict = judge(advantage, drift, driftError, reward, rowIndex(team, seat, step));
    best = Verdict(max(best.keys, verdict.keys), greater(best.bid, verdict.bid), greater(best.residual, verdict.residual));
  }
  let bid = teamBest(team, lane, best.bid);
  let residual = teamBest(team, lane, best.residual);
  if (leadsState(seat)) {
    policy[seat.state] = ~bid.z;
  }
  let size = abs(toFloat(own));
  let gauge = toFloat(ownGauge);
  let negatedLower = select(TOP_KEY, ~bid.y, bid.x == FALLS);
  let negatedLeast = ~keyOf(max(size, call.args.typical) / gauge);
  publish(0, select(vec4u(), vec4(best.keys, negatedLower, residual.y), seat.taken), lane);
  publish(1, select(vec4u(), vec4(residual.x, ~residual.x, keyOf(size), keyOf(gauge)), seat.taken), lane);
  publish(2, select(vec4u(), vec4(negatedLeast, 0, 0, 0), seat.taken), lane);
  checkLoops();
  return team.states;
}
