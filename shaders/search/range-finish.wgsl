// Moves the maxima of range.wgsl into two registers, and clears them for the next time.

struct Args {
  to: u32,
}

fn run(group: u32, lane: u32) -> u32 {
  if (lane < 2) {
    let key = atomicExchange(&control.maxima[12 + lane], NO_KEY);
    control.registers[call.args.to + lane] = floatOf(select(key, ~key, lane == 1));
  }
  return 0;
}
