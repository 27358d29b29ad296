// All that happens between two passes over the vectors, in one workgroup: it finishes the totals of vectors.wgsl,
// does some operations on registers, and may then end a stage. The host appends `fn decide(stage: u32)`, which is the
// program's rules, its number of STAGES, and NEXT and SPENT, the registers of those names.

struct Args {
  // How many workgroups left totals.
  shares: u32,
  // The stage to end, counted from 1, or 0.
  ends: u32,
  // In groups of four bits: the kind, the register to set, and the operands.
  operation0: u32,
  operation1: u32,
  operation2: u32,
  operation3: u32,
  operation4: u32,
  operation5: u32,
}

const SUM = 1u;
const RANGE = 2u;
const RATIO = 3u;

@group(0) @binding(15) var<storage, read_write> gate: vec4u;

var<workgroup> finished: array<u32, COLUMNS>;

// It cannot read the gate as a uniform, since it writes it. So it always starts, and its one deciding lane looks.
fn passesGate() -> bool {
  return true;
}

// A register as a rule sees it: within HUGE, which NaN counts as.
fn tamed(index: u32) -> f32 {
  let bits = bitcast<u32>(readRegister(index));
  let size = bits & ~SIGN;
  return bitcast<f32>(min(size, bitcast<u32>(HUGE)) | select(bits & SIGN, 0u, size > 0x7f800000u));
}

fn perform(operation: u32) {
  let to = (operation >> 4) & 15;
  let operands = (vec4(operation) >> vec4(8u, 12u, 16u, 20u)) & vec4(15u);
  let kind = operation & 15;
  if (kind == SUM) {
    control.registers[to] = bitcast<f32>(finished[operands.x]);
  } else if (kind == RANGE) {
    control.registers[to] = floatOf(finished[2 + 2 * operands.x]);
    control.registers[to + 1] = floatOf(~finished[3 + 2 * operands.x]);
  } else if (kind == RATIO) {
    control.registers[to] = ratioOf(
      vec4(readRegister(operands.x), readRegister(operands.y), readRegister(operands.z), readRegister(operands.w)),
    );
  }
}

fn endStage(stage: u32) {
  control.runs[stage]++;
  // From the counts, since a running sum in f32 would stop growing.
  var spent = 0.0;
  for (var other = 0u; other < STAGES; other++) {
    spent += f32(control.runs[other]) * control.costs[other];
  }
  control.registers[SPENT] = spent;
  decide(stage);
  let next = u32(control.registers[NEXT]);
  control.exits[stage] += u32(next != stage);
  gate.x = next + 1;
}

fn run(group: u32, lane: u32) -> u32 {
  let args = call.args;
  if (args.shares > 0) {
    var totals = Totals();
    for (var share = lane; share < args.shares; share += LANES) {
      let at = COLUMNS * share;
      totals.sums += bitcast<vec2f>(vec2(control.partials[at], control.partials[at + 1]));
      totals.keys = max(
        totals.keys,
        vec4(control.partials[at + 2], control.partials[at + 3], control.partials[at + 4], control.partials[at + 5]),
      );
    }
    let total = columnTotal(totals, lane);
    if (lane < COLUMNS) {
      finished[lane] = total;
    }
    workgroupBarrier();
  }
  if (lane == 0 && (call.stage == ALWAYS || call.stage == gate.x)) {
    var operations = array(
      args.operation0, args.operation1, args.operation2, args.operation3, args.operation4, args.operation5,
    );
    for (var n = 0u; n < 6; n++) {
      perform(operations[n]);
    }
    if (args.ends > 0) {
      endStage(args.ends - 1);
    }
  }
  return 0;
}
