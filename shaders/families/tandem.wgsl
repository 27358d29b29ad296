// The formula of src/families/tandem.ts. The events are an arrival, the first server, the second, and nothing.

fn distribution(state: u32, action: u32) -> u32 {
  return action;
}

fn transition(state: u32, action: u32, event: u32) -> Outcome {
  let x = state % SIDE;
  let y = state / SIDE;
  var next = select(state, state + 1, event == 0 && x < SIDE - 1);
  next = select(next, state - 1 + SIDE, event == 1 && x > 0 && y < SIDE - 1);
  next = select(next, state - SIDE, event == 2 && y > 0);
  return Outcome(next, f32(x + 2 * y + FAST_COST * ((action & 1) + (action >> 1))));
}
