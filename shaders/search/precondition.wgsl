// Symmetric Gauss-Seidel on each tile of I − P_f = D − L − U. The forward pass solves (D − L)·y = source, and the
// backward pass then solves (D − U)·result = D·y in place.

struct Args {
  // EARLIER for the forward pass, LATER for the backward one, or both.
  ways: u32,
}

@group(0) @binding(5) var<storage, read> source: array<f32>;
@group(0) @binding(6) var<storage, read_write> result: array<f32>;

fn visit(group: u32, seatLane: u32, lane: u32, done: u32) {
  let team = teamOf(group);
  let seat = seatOf(team, group, seatLane);
  let chosen = chosenRow(team, seat);
  var known = 0.0;
  var away = 0.0;
  for (var turn = chosen.row.first; turn < chosen.row.end; turn++) {
    let term = termAt(team, seat, chosen.row, turn);
    away += select(term.probability, 0.0, term.successor == seat.state);
    if (term.order == done) {
      known += term.probability * result[term.successor];
    }
  }
  let sums = rowSum(team, lane, vec2(known, away));
  if (chosen.leads) {
    if (done == LATER) {
      result[seat.state] += sums.x / pivot(chosen.row, sums.y);
    } else {
      result[seat.state] = (source[seat.state] + sums.x) / pivot(chosen.row, sums.y);
    }
  }
}

fn run(tile: u32, lane: u32) -> u32 {
  if ((call.args.ways & EARLIER) != 0) {
    walk(tile, lane, EARLIER);
  }
  if ((call.args.ways & LATER) != 0) {
    walk(tile, lane, LATER);
  }
  checkLoops();
  return statesOfTile(tile);
}
