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
