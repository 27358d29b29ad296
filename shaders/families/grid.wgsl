// The formula of src/families/grid.ts. Event 1 is the intended move; events 0 and 2 slip to either side.

fn transition(state: u32, action: u32, event: u32) -> Outcome {
  let x = state % SIDE;
  let y = state / SIDE;
  let heading = (action + event + 3) & 3;
  let along = select(x, y, (heading & 1) == 1);
  let stride = select(1, SIDE, (heading & 1) == 1);
  let moved = select(state - stride, state + stride, heading < 2);
  let atWall = along == select(0, SIDE - 1, heading < 2);
  let done = state == SIDE * SIDE - 1;
  let cost = 1 + (7 * x + 13 * y + x * y) % 10;
  return Outcome(select(moved, state, atWall || done), f32(select(cost, 0, done)));
}
