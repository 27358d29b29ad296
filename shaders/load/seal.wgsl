// Shows that each array of an upload arrived. Before it, the last word of each is set to one that no index and no high
// word of a number can be. After it, with `checks`, that word must have changed.

struct Args {
  checks: u32,
  // The word after each array, or 0 for an empty one.
  end0: u32,
  end1: u32,
  end2: u32,
  end3: u32,
  end4: u32,
  end5: u32,
  end6: u32,
  end7: u32,
}

@group(0) @binding(2) var<storage, read_write> raw: array<u32>;

const SEAL = 0xffffffffu;

fn run(group: u32, lane: u32) -> u32 {
  let args = call.args;
  var ends = array(args.end0, args.end1, args.end2, args.end3, args.end4, args.end5, args.end6, args.end7);
  if (lane < 8 && ends[lane] > 0) {
    if (args.checks == 0) {
      raw[ends[lane] - 1] = SEAL;
    } else if (raw[ends[lane] - 1] == SEAL) {
      atomicOr(&control.alarms, LOST_UPLOAD);
    }
  }
  return 0;
}
