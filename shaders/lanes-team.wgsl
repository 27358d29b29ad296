// Several neighbouring lanes share a state.
const TEAMS = true;

var<workgroup> offered: array<vec4u, LANES>;

// Idle lanes take every step too, since all lanes must reach each barrier.
fn stepsOf(team: Team, seat: Seat) -> u32 {
  return team.steps;
}

// What lane `lane ^ distance` offers. Doubling the distance each time reduces over a team.
fn exchange(mine: vec4u, lane: u32, distance: u32) -> vec4u {
  offered[lane] = mine;
  workgroupBarrier();
  let theirs = offered[lane ^ distance];
  workgroupBarrier();
  return theirs;
}

// Orders the team's reads of a word before its leader's write.
fn finishReading() {
  storageBarrier();
}

// Once a lane has made 65,535 turns, llvmpipe ends each of its loops after one turn, and says nothing. A last
// loop of a few turns, whose length the compiler cannot know, shows whether that has happened.
fn checkLoops() {
  let turns = 2 + (call.ticket & 1);
  var bits = 1u;
  for (var turn = 0u; turn < turns; turn++) {
    bits *= 2;
  }
  if (bits != 1u << turns) {
    atomicStore(&control.cutLoops, 1);
  }
}
