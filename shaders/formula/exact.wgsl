// A formula's rows for the exact kernels. docs/webgpu.md derives the error of a reward.

// A probability below the normal f64 is off by up to 2⁻¹⁰⁷⁴. Times an f32 and 2¹⁶ events, that is 2⁻³⁰ of this power.
const LEAST_ERROR_EXPONENT = -900;
// The high word of 2⁻¹⁰²⁰, which covers flushing a reward and its error to 0.
const LEAST_ERROR = 0x300000u;

fn weightedChance(state: u32, successor: u32, turn: u32) -> Wide {
  let ratio = wideProduct(wideOfNormal(weightOf(state)), wideOfNormal(inverseWeightOf(successor)));
  return wideProduct(wideOf(doubleAt(RECORD * turn + DISCOUNTED)), ratio);
}

// The tail that goes with the last head.
var<private> weightedTail: u32;

fn headAt(state: u32, successor: u32, turn: u32) -> u32 {
  let chance = weightedChance(state, successor, turn);
  weightedTail = tailOf(chance);
  return singleOf(chance);
}

fn tailAt(team: Team, seat: Seat, row: Row, turn: u32) -> u32 {
  if (WEIGHTED) {
    return weightedTail;
  }
  return formula.words[RECORD * turn + DISCOUNTED] << 3;
}

// No exact kernel reads it.
fn leakOf(seat: Seat, row: Row) -> f32 {
  return 0.0;
}

// The terms of an expected reward, added up by sign.
struct Account {
  gains: Wide,
  losses: Wide,
}

fn either(a: Wide, b: Wide, second: bool) -> Wide {
  return Wide(select(a.bits, b.bits, second), select(a.exponent, b.exponent, second));
}

fn booked(account: Account, amount: Wide, word: u32) -> Account {
  let isLoss = (word ^ formula.flip) >= SIGN;
  let sum = wideSum(either(account.gains, account.losses, isLoss), amount);
  return Account(either(sum, account.gains, isLoss), either(account.losses, sum, isLoss));
}

// Most formulas give all events of a row one reward, and then one product with the row's mass will do.
fn accountOf(state: u32, row: Row) -> Account {
  var rewards = vec2(0xffffffffu, 0);
  for (var turn = row.first; turn < row.end; turn++) {
    let reward = outcomeAt(state, row.mark, turn).y;
    rewards = vec2(min(rewards.x, reward), max(rewards.y, reward));
  }
  let varies = rewards.x < rewards.y;
  var account = Account(WIDE_ZERO, WIDE_ZERO);
  var reward = rewards.y;
  var chance = distributionAt(state, row.mark) + MASS;
  let end = select(row.first + 1, row.end, varies);
  for (var turn = row.first; turn < end; turn++) {
    if (varies) {
      reward = outcomeAt(state, row.mark, turn).y;
      chance = RECORD * turn + CHANCE;
    }
    account = booked(account, wideProduct(wideOf(doubleAt(chance)), wideOfSingle(reward)), reward);
  }
  if (WITH_REWARDS) {
    let entry = doubleAt(entryAt(REWARDS, user_rewardIndex(state, row.mark), 2));
    account = booked(account, wideOf(entry), entry.y);
  }
  return account;
}

// The reward of an allowed row.
fn earningOf(state: u32, row: Row) -> Reward {
  let account = accountOf(state, row);
  var net = wideDifference(account.gains, account.losses);
  var error = wideSum(account.gains, account.losses);
  if (error.bits.y != 0) {
    error.exponent = max(error.exponent + formula.errorExponent, LEAST_ERROR_EXPONENT);
  }
  error = wideSum(error, wideOf(doubleAt(formula.rewardError)));
  if (WEIGHTED) {
    let weight = wideOfNormal(weightOf(state));
    net.size = wideProduct(weight, net.size);
    error = wideProduct(weight, error);
  }
  // One step of the high word rounds the error up, and a second covers what its own arithmetic lost.
  let errorWord = select(max(doubleOf(error).y, LEAST_ERROR) + 2, 1, error.bits.y == 0);
  return Reward(doubleOf(net.size) | vec2(0, net.sign), errorWord);
}

// What `RowSource.rewardScale` must cover of an error, as a high word: nothing, if a loss is four times as large.
fn weightyError(reward: Reward) -> u32 {
  return select(reward.error, 0, reward.bits.y >= (SIGN | (reward.error + (2u << 20))));
}

fn isTerminal(state: u32) -> bool {
  var action = 0u;
  while (action < formula.actionCount && !user_allowed(state, action)) {
    action++;
  }
  return action == formula.actionCount;
}

// A compiler may evaluate the formula here otherwise than in the survey, on which the range of the integers rests.
fn rewardOf(team: Team, seat: Seat, row: Row) -> Reward {
  if (row.mark == ABSENT) {
    return Reward(vec2u(), u32(row.slot == seat.cursor.firstSlot && isTerminal(seat.state)));
  }
  let reward = earningOf(seat.state, row);
  let gain = select(reward.bits.y, 0, reward.bits.y >= SIGN);
  if (fault.x != 0 || max(gain, weightyError(reward)) >= formula.rewardLimit) {
    atomicOr(&control.alarms, select(FICKLE_FORMULA, LOST_UPLOAD, formula.rewardLimit == 0));
  }
  return reward;
}
