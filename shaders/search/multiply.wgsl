// result = (I − P_f)·source, or with STEP r_f + P_f·source, in the difference form of sweep.wgsl.

struct Args {
  rewardFactor: f32,
}

@group(0) @binding(3) var<storage, read> searchRewards: array<f32>;
@group(0) @binding(5) var<storage, read> source: array<f32>;
@group(0) @binding(6) var<storage, read_write> result: array<f32>;

fn run(group: u32, lane: u32) -> u32 {
  let team = teamOf(group);
  let seat = seatOf(team, group, lane);
  let chosen = chosenRow(team, seat);
  let own = source[seat.state];
  var change = 0.0;
  for (var turn = chosen.row.first; turn < chosen.row.end; turn++) {
    let term = termAt(team, seat, chosen.row, turn);
    change += term.probability * (source[term.successor] - own);
  }
  let loss = chosen.row.leak * own - rowSum(team, lane, vec2(change, 0.0)).x;
  if (chosen.leads) {
    if (STEP) {
      result[seat.state] = own + (searchRewards[chosen.row.slot] * call.args.rewardFactor - loss);
    } else {
      result[seat.state] = loss;
    }
  }
  checkLoops();
  return team.states;
}
