import type { World } from '../world/world.js';

/** Moves the entries below the pivot to the front and those above it to the back. Returns where the equal ones lie. */
function split(values: Float64Array, pivot: number): [number, number] {
  let [low, high] = [0, values.length];
  for (let at = 0; at < high;) {
    const value = values[at];
    if (value === pivot) at++;
    else if (value < pivot) {
      values[at++] = values[low];
      values[low++] = value;
    } else {
      values[at] = values[--high];
      values[high] = value;
    }
  }
  return [low, high];
}

/** The lower median of all ranks' sizes, leaving out zeros, by quickselect; undefined if none is left. It reorders them. */
export function medianSize(world: World, sizes: Float64Array): number | undefined {
  const numbers = sizes.subarray(split(sizes, 0)[1]);
  const count = world.sum(numbers.length);
  if (!count) return undefined;
  for (let place = Math.floor((count - 1) / 2), left = numbers; ;) {
    const offers = world.poll([left.length, left[Math.floor(Math.random() * left.length)] ?? 0]);
    const most = offers.max();
    let fullest = 0;
    while (offers.of(fullest) < most) fullest++;
    const pivot = offers.of(fullest, 1);
    const [low, high] = split(left, pivot);
    const counts = world.poll([low, high]);
    if (place < counts.sum(0)) left = left.subarray(0, low);
    else if (place < counts.sum(1)) return pivot;
    else [place, left] = [place - counts.sum(1), left.subarray(high)];
  }
}
