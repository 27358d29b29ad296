// Adds the shares of dot.wgsl into a register.

struct Args {
  to: u32,
  shares: u32,
}

fn run(group: u32, lane: u32) -> u32 {
  var sum = 0.0;
  for (var i = lane; i < call.args.shares; i += LANES) {
    sum += control.partials[i];
  }
  let total = workgroupSum(sum, lane);
  if (lane == 0) {
    control.registers[call.args.to] = total;
  }
  return 0;
}
