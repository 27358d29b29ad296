// One lane does a whole state, so nothing is exchanged and no barrier is paid for.
const TEAMS = false;

fn exchange(mine: vec4u, lane: u32, distance: u32) -> vec4u {
  return mine;
}

fn finishReading() {}

fn checkLoops() {}
