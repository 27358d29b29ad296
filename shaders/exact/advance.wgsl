// One exact step next = L_f w. It publishes how far Uw may lie above `next`, and L_f w below it.

struct Args {
  exponent: i32,
  relativeError: f32,
  // Negative when the policy is never kept.
  slackLow: u32,
  slackHigh: u32,
}

@group(0) @binding(4) var<storage, read_write> policy: array<u32>;
@group(0) @binding(7) var<storage, read_write> nextLow: array<u32>;
@group(0) @binding(8) var<storage, read_write> nextHigh: array<u32>;

// A bid is a row's advantage in order, its complemented index and its error bound; or 0 for no row.
fn choose(best: vec4u, held: vec4u) -> vec4u {
  let advantage = intOf(held.xy);
  let enough = subtract(intOf(best.xy), Int(call.args.slackLow, call.args.slackHigh));
  return select(best, held, !isNegative(advantage) && !less(advantage, enough));
}

fn run(group: u32, lane: u32) -> u32 {
  let team = teamOf(group);
  let seat = seatOf(team, group, lane);
  let own = valueAt(seat.state);
  var heldIndex = 0u;
  if (seat.taken) {
    heldIndex = policy[seat.state];
  }
  finishReading();
  var best = vec4u();
  var held = vec4u();
  var most = vec4u();
  var row = Row();
  let steps = stepsOf(team, seat);
  for (var step = 0u; step < steps; step++) {
    row = rowAfter(team, seat, step, row);
    var values = Expectation();
    for (var turn = row.first; turn < row.end; turn++) {
      let term = termAt(team, seat, row, turn);
      let p = probabilityOf(term.probability, tailAt(team, seat, row, turn));
      values = addTerm(values, p, valueAt(term.successor));
    }
    let advantage = advantageOf(team, lane, values, own, rewardOf(team, seat, row));
    let index = rowIndex(team, seat, step);
    let ceiling = vec4(orderOf(add(advantage.value, advantage.error)), 0, 0);
    let offer = vec4(orderOf(advantage.value), ~index, bitcast<u32>(toFloat(advantage.error)));
    let bid = select(vec4u(), offer, advantage.present && !advantage.sunk);
    most = greater(most, select(vec4u(), ceiling, advantage.present));
    best = greater(best, bid);
    held = select(held, bid, index == heldIndex);
  }
  let chosen = choose(teamBest(team, lane, best), teamBest(team, lane, held));
  let exact = add(own, intOf(chosen.xy));
  let next = clamped(exact, subtract(Int(), FULL_SCALE));
  if (leadsState(seat)) {
    nextLow[seat.state] = next.x;
    nextHigh[seat.state] = next.y;
    policy[seat.state] = ~chosen.z;
  }
  let above = toFloat(subtract(add(own, intOf(teamBest(team, lane, most).xy)), next));
  let clipped = toFloat(subtract(next, exact));
  publish(0, select(vec4u(), vec4(keyOf(above), keyOf(clipped), keyOf(bitcast<f32>(chosen.w)), 0), seat.taken), lane);
  checkLoops();
  return team.states;
}
