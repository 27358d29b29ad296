// Clears the maxima before a pass that publishes to them.

fn run(group: u32, lane: u32) -> u32 {
  if (lane < 16) {
    atomicStore(&control.maxima[lane], NO_KEY);
  }
  return 0;
}
