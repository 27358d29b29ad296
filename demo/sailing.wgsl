// Sail to the harbour in the middle. A current circles it, and reefs cost more.
const HEADINGS = array(vec2(1, 0), vec2(0, 1), vec2(-1, 0), vec2(0, -1));

// The voyage ends where no action is allowed.
fn allowed(state: u32, action: u32) -> bool {
  return state != (SIDE / 2) * (SIDE + 1);
}

fn transition(state: u32, action: u32, event: u32) -> Outcome {
  let here = vec2(i32(state) % SIDE, i32(state) / SIDE);
  let current = sign(vec2(SIDE / 2 - here.y, here.x - SIDE / 2));
  let drift = select(HEADINGS[action], current, event == 1);
  let next = clamp(here + drift, vec2(0), vec2(SIDE - 1));
  let isReef = all(9 * here / SIDE % 2 == vec2(1));
  return Outcome(u32(next.x + SIDE * next.y), select(1.0, 6.0, isReef));
}
