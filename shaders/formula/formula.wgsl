// A formula model's tables, and the checked calls of its functions. src/backends/webgpu/formula/tables.ts writes the
// buffer. The host appends the user's code, a function for each table, and the switches WEIGHTED and WITH_REWARDS.

struct Formula {
  stateCount: u32,
  actionCount: u32,
  // A block is 2^blockShift states, whose search rewards share a buffer.
  blockShift: u32,
  // See formula/tiles.wgsl.
  lineLength: u32,
  tileDepth: u32,
  // The high word of twice the survey's reward scale. It is 0 only until the host has sent the survey's results.
  rewardLimit: u32,
  // SIGN when minimising.
  flip: u32,
  // 2^errorExponent bounds the error of an expected reward, relative to the magnitudes of its terms.
  errorExponent: i32,
  // Where in `words` the user's bound on a reward's error is, as an f64, and where each state's μ and 1/μ are.
  rewardError: u32,
  weights: u32,
  // It begins with the place and the length of each table: the distributions, the f64 rewards, then the user's.
  words: array<u32>,
}

@group(0) @binding(2) var<storage, read> formula: Formula;

const DISTRIBUTIONS = 0u;
const REWARDS = 1u;

// Distributions and events have this many words each. An event's turn is its place over this.
const RECORD = 6u;
// The words of a distribution: its turns, 1 − Σp̃ without weights, whether its sum is wrong, and Σp as an f64.
const FIRST = 0u;
const END = 1u;
const LEAK = 2u;
const BROKEN = 3u;
const MASS = 4u;
// The words of an event: its number, its discounted probability as a truncated f32 and as an f64, and p as an f64.
const EVENT = 0u;
const HEAD = 1u;
const DISCOUNTED = 2u;
const CHANCE = 4u;

const BAD_TARGET = 1u;
const BAD_REWARD = 2u;
const BAD_INDEX = 3u;
const BAD_SUM = 4u;
const BAD_WEIGHTS = 5u;

// This lane's first fault: its kind, where (an event or a table), and the offending value.
var<private> fault: vec3u;

fn expect(holds: bool, kind: u32, place: u32, value: u32) {
  fault = select(vec3(kind, place, value), fault, holds || fault.x != 0);
}

// Where an entry of `width` words is.
fn entryAt(table: u32, index: u32, width: u32) -> u32 {
  let inside = index < formula.words[2 * table + 1];
  expect(inside, BAD_INDEX, table, index);
  return formula.words[2 * table] + width * select(0, index, inside);
}

fn doubleAt(place: u32) -> vec2u {
  return vec2(formula.words[place], formula.words[place + 1]);
}

fn weightOf(state: u32) -> vec2u {
  return doubleAt(formula.weights + 4 * state);
}

fn inverseWeightOf(state: u32) -> vec2u {
  return doubleAt(formula.weights + 4 * state + 2);
}

fn distributionAt(state: u32, action: u32) -> u32 {
  let index = user_distribution(state, action);
  let place = entryAt(DISTRIBUTIONS, index, RECORD);
  expect(formula.words[place + BROKEN] == 0, BAD_SUM, 0, index);
  return place;
}

// The next state, and the bits of the reward.
fn outcomeAt(state: u32, action: u32, turn: u32) -> vec2u {
  let event = formula.words[RECORD * turn + EVENT];
  let outcome = user_transition(state, action, event);
  let reward = bitcast<u32>(outcome.reward);
  expect(outcome.next < formula.stateCount, BAD_TARGET, event, outcome.next);
  expect(((reward >> 23) & 255) != 255, BAD_REWARD, event, reward);
  return vec2(min(outcome.next, formula.stateCount - 1), reward);
}
