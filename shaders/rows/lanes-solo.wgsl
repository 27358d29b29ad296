// One lane does a whole state, so nothing is exchanged and no barrier is paid for.
const TEAMS = false;

fn stepsOf(team: Team, seat: Seat) -> u32 {
  return select(0, team.steps, seat.taken);
}

fn exchange(mine: vec4u, lane: u32, distance: u32) -> vec4u {
  return mine;
}

fn finishReading() {}
