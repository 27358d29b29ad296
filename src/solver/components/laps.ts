// A component that is almost free of cycles, such as a protocol that seldom starts over, is nearly solved by one step
// for each state, successors first. With bounds to start from, a few such laps close them, each to its own value.
import type { Steps } from '../../model/graph/steps.js';
import { isWithin } from '../tolerance.js';
import type { Aim } from './aim.js';
import { boundNext, passOver, type Block, type Found } from './block.js';

/** The widths must fall by this factor in each stretch of laps, or the backend would be quicker. */
const STRETCH = 8;
const LEAST_GAIN = 4;

/** Both bounds only ever move inward, so the row that last raised a lower bound goes on attaining it. */
function lap(block: Block, { lower, upper, policy }: Found): void {
  const { size, stateOffsets, low, high } = block;
  for (let state = 0, row = 0; state < size; state++) {
    let most = -Infinity;
    for (const end = stateOffsets[state + 1]; row < end; row++) {
      most = Math.max(most, boundNext(block, row, high[row], upper, 1));
      const least = boundNext(block, row, low[row], lower, -1);
      if (!(least > lower[state])) continue;
      lower[state] = least;
      policy[state] = row;
    }
    if (most < upper[state]) upper[state] = most;
  }
}

function totalMiss({ slack, relative, inherited }: Aim, { lower, upper }: Found): number {
  const times = 1 + inherited;
  let total = 0;
  for (let state = 0; state < slack.length; state++) {
    if (!isWithin(lower[state], upper[state], times * slack[state], times * relative))
      total += upper[state] - lower[state];
  }
  return total;
}

/**
 * Bounds that meet the aim, or undefined if laps are too slow. The aim's range must be finite: then no row earns
 * anything before the block is left, so every policy leaves.
 */
export function* inLaps(block: Block, aim: Aim): Steps<Found | undefined> {
  const { size } = block;
  const [lower, upper] = [aim.least, aim.most].map((bound) => new Float64Array(size).fill(bound));
  const found = { lower, upper, values: lower, policy: block.stateOffsets.slice(0, size) };
  for (let laps = 1, before = Infinity; ; laps++) {
    yield 2 * passOver(block);
    lap(block, found);
    const miss = totalMiss(aim, found);
    if (!miss) return found;
    if (laps % STRETCH !== 1) continue;
    if (!(LEAST_GAIN * miss < before)) return undefined;
    before = miss;
  }
}
