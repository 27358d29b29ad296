// The entry point of every kernel. A kernel supplies `fn run(group: u32, lane: u32) -> u32`, which returns how
// many states its workgroup did, and may declare a `struct Args` of scalars. The host prepends LANES and the
// kernel's other upper-case switches.

struct Call {
  firstGroup: u32,
  // Numbers the dispatch, so that the host can tell which ones ran.
  ticket: u32,
  stateCount: u32,
  // How many consecutive states one workgroup of a vector kernel takes. A multiple of 4.
  span: u32,
  // The stage that the dispatch belongs to, counted from 1, or ALWAYS.
  stage: u32,
  // The states to count if it is not that stage's turn, and the work to count if it is.
  credit: u32,
  work: u32,
  @align(16) args: Args,
}

// All but `partials` is the record that the host reads back.
struct Control {
  tickets: atomic<u32>,
  states: atomic<u32>,
  checksum: atomic<u32>,
  alarms: atomic<u32>,
  // Running maxima of keys, in groups of four.
  maxima: array<atomic<u32>, 16>,
  work: atomic<u32>,
  // The search's 16 registers, and then the memory of the program that is running.
  registers: array<f32, 144>,
  // Numbers each upload of that memory.
  serial: u32,
  // For each stage: how often it ran, how often another stage followed, and its cost.
  runs: array<u32, 32>,
  exits: array<u32, 32>,
  costs: array<f32, 32>,
  partials: array<u32>,
}

const ALWAYS = 0u;

// The bits of `Control.alarms`.
const CUT_LOOP = 1u;
const FICKLE_FORMULA = 2u;
const LOST_UPLOAD = 4u;

@group(0) @binding(0) var<uniform> call: Call;
@group(0) @binding(1) var<storage, read_write> control: Control;

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let isOn = passesGate();
  if (isOn) {
    let done = run(call.firstGroup + id.x, lane);
    if (lane == 0) {
      atomicAdd(&control.states, done);
    }
  }
  if (lane == 0 && id.x == 0) {
    atomicAdd(&control.tickets, call.ticket);
    atomicAdd(&control.states, select(call.credit, 0u, isOn));
    atomicAdd(&control.work, select(0u, call.work, isOn));
  }
}

// The first state of a vector kernel's workgroup, and the one after its last.
fn spanOf(group: u32) -> vec2u {
  return spanWithin(group, call.stateCount);
}

fn spanWithin(group: u32, count: u32) -> vec2u {
  return vec2(group * call.span, min((group + 1) * call.span, count));
}

fn readRegister(index: u32) -> f32 {
  return select(control.registers[index], 1.0, index == 0);
}

// Keys are integers in the order of their floats. No float has the key 0 or 2³² − 1, so these stand for ∓∞.
const NO_KEY = 0u;
const TOP_KEY = 0xffffffffu;
const SIGN = 0x80000000u;

fn keyOf(x: f32) -> u32 {
  let bits = bitcast<u32>(x);
  return select(bits | SIGN, ~bits, bits >= SIGN);
}

fn floatOf(key: u32) -> f32 {
  return bitcast<f32>(select(~key, key ^ SIGN, key >= SIGN));
}

// The search reward of a row that takes part in nothing. Every other one is within 2^SATURATION of 0.
const NO_REWARD = -0x1p120f;
const SATURATION = 110;
