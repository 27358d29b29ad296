// Scales some states' rows, as the model's own arrays hold them, and writes them as the slices of rows/stored.wgsl.
// docs/webgpu.md accounts for the rounding.

// Where each array would begin in `raw`, modulo 2³², if it were there from its index 0 on.
struct Args {
  // Six words a slice: the five of its header in the block, and where its states are listed.
  headers: u32,
  stateOffsets: u32,
  rowOffsets: u32,
  targets: u32,
  probabilities: u32,
  rowScales: u32,
  rewards: u32,
  rewardErrors: u32,
  hasRewardErrors: u32,
  // SIGN if the rewards are to be negated.
  flip: u32,
  // Two f64s.
  discountLow: u32,
  discountHigh: u32,
  relativeErrorLow: u32,
  relativeErrorHigh: u32,
  // Bounds the loop over the steps, should the headers not have arrived.
  mostSteps: u32,
}

@group(0) @binding(2) var<storage, read> raw: array<u32>;
@group(0) @binding(3) var<storage, read_write> block: array<u32>;

alias Cursor = u32;
const LONG_LOOPS = TEAMS;
// The high word of +∞.
const INFINITE = 0x7ff00000u;

// Where one lane's terms go.
struct Column {
  terms: u32,
  tails: u32,
  lanes: u32,
  turns: u32,
  termLane: u32,
}

fn doubleAt(numbers: u32, index: u32) -> vec2u {
  return vec2(raw[numbers + 2 * index], raw[numbers + 2 * index + 1]);
}

fn setPair(at: u32, pair: vec2u) {
  block[at] = pair.x;
  block[at + 1] = pair.y;
}

// The high word of an f64 above the whole error of a reward. An error that is flushed here is far below a tick.
fn errorWord(row: u32, reward: vec2u) -> u32 {
  var error = wideProduct(wideOf(reward), wideOf(vec2(call.args.relativeErrorLow, call.args.relativeErrorHigh)));
  if (call.args.hasRewardErrors != 0) {
    error = wideSum(error, wideOf(doubleAt(call.args.rewardErrors, row)));
  }
  // Covers these roundings, and that the relative error may be relative to the true r̃ rather than the stored one.
  error = wideSum(error, Wide(error.bits, error.exponent - 30));
  return select(doubleOf(error).y + 1, INFINITE, error.exponent > 1023);
}

// Appends this lane's share of a row's terms to a stream that has `written` already. Returns its share of Σp̃.
fn packTerms(team: Team, column: Column, row: u32, written: u32, count: u32) -> Fine {
  let discount = wideOf(vec2(call.args.discountLow, call.args.discountHigh));
  let factor = wideProduct(wideOf(doubleAt(call.args.rowScales, row)), discount);
  let origin = raw[call.args.rowOffsets + row] - written + column.termLane;
  let rounding = termLanes(team) - 1 - column.termLane;
  let end = min((written + count + rounding) >> team.termShift, column.turns);
  var mass = Fine();
  for (var turn = (written + rounding) >> team.termShift; turn < end; turn++) {
    let transition = origin + (turn << team.termShift);
    let p = wideProduct(wideOf(doubleAt(call.args.probabilities, transition)), factor);
    let head = singleOf(p);
    let tail = select(tailOf(p), 0u, head == 0);
    setPair(column.terms + 2 * turn * column.lanes, vec2(raw[call.args.targets + transition], head));
    block[column.tails + turn * column.lanes] = tail;
    mass = addFine(mass, timesFullScale(probabilityOf(bitcast<f32>(head), tail)));
  }
  return mass;
}

fn run(group: u32, lane: u32) -> u32 {
  let header = call.args.headers + 6 * group;
  let shape = raw[header + 3];
  let shifts = select(vec2(0u), vec2(shape >> 7, shape >> 10) & vec2(7u), TEAMS);
  let team = Team(shape & 127, min(raw[header + 2], call.args.mostSteps), shifts.x, shifts.y);
  if (lane < 5) {
    block[6 * group + lane] = select(raw[header + lane], team.steps, lane == 2);
  }
  let streams = team.states << team.rowShift;
  let lanes = streams << team.termShift;
  let turns = shape >> 13;
  let table = 2 * raw[header];
  let terms = table + 2 * (team.steps + 1) * streams;
  let rewards = terms + 2 * turns * lanes;
  let errors = rewards + 2 * team.steps * streams;
  let termLane = lane & (termLanes(team) - 1);
  let column = Column(terms + 2 * lane, errors + team.steps * streams + lane, lanes, turns, termLane);

  let taken = lane < lanes;
  let leads = taken && termLane == 0;
  let stream = select(0u, lane >> team.termShift, taken);
  let state = raw[raw[header + 5] + (stream >> team.rowShift)];
  let firstRow = raw[call.args.stateOffsets + state];
  let rowCount = raw[call.args.stateOffsets + state + 1] - firstRow;
  if (leads) {
    setPair(table + 2 * stream, vec2(0u, state));
  }
  var written = 0u;
  for (var step = 0u; step < team.steps; step++) {
    let index = (step << team.rowShift) + (stream & ((1u << team.rowShift) - 1));
    // A state without rows has one of reward 0, with the least error that marks a row as present.
    var reward = Reward(vec2u(), u32(index == 0 && rowCount == 0));
    var mass = Fine();
    if (taken && index < rowCount) {
      let row = firstRow + index;
      let bits = doubleAt(call.args.rewards, row) ^ vec2(0u, call.args.flip);
      if (bits.y != (SIGN | INFINITE)) {
        let count = raw[call.args.rowOffsets + row + 1] - raw[call.args.rowOffsets + row];
        mass = packTerms(team, column, row, written, count);
        written += count;
        reward = Reward(bits, errorWord(row, bits));
      }
    }
    let leak = toFloat(subtract(FULL_SCALE, rowSumFine(team, lane, mass).yz)) * 0x1p-59f;
    if (leads) {
      let place = step * streams + stream;
      setPair(table + 2 * (streams + place), vec2(written, bitcast<u32>(leak)));
      setPair(rewards + 2 * place, reward.bits);
      block[errors + place] = reward.error;
    }
  }
  checkLoops();
  return team.states;
}
