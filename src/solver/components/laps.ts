// A component that is almost free of cycles, such as a protocol that seldom starts over, is nearly solved by one step
// for each state, successors first. With bounds to start from, a few such laps close them, each to its own value.
import type { Steps } from '../../model/graph/steps.js';
import { isWithin } from '../tolerance.js';
import type { Aim } from './aim.js';
import { errorOfNext, passOver, type Block, type Found } from './block.js';

/** The widths must fall by this factor in each stretch of laps, or the backend would be quicker. */
const STRETCH = 8;
const LEAST_GAIN = 4;

/**
 * Both bounds only ever move inward, so the row that last raised a lower bound goes on attaining it. This is
 * `boundNext` on both sides in one reading of the row.
 */
function lap(block: Block, { lower, upper, policy }: Found): void {
  const { size, stateOffsets, rowOffsets, targets, probabilities, low, high, relativeError } = block;
  for (let state = 0, row = 0, t = 0; state < size; state++) {
    let best = lower[state];
    let most = -Infinity;
    for (const endRow = stateOffsets[state + 1]; row < endRow; row++) {
      const first = t;
      let under = low[row];
      let over = high[row];
      let underSize = Math.abs(under);
      let overSize = Math.abs(over);
      let underNext = 0;
      let overNext = 0;
      for (const end = rowOffsets[row + 1]; t < end; t++) {
        const p = probabilities[t];
        const least = lower[targets[t]];
        const greatest = upper[targets[t]];
        under += p * least;
        over += p * greatest;
        underSize += p * Math.abs(least);
        overSize += p * Math.abs(greatest);
        underNext += Math.abs(least);
        overNext += Math.abs(greatest);
      }
      if (underNext !== 0) under -= errorOfNext(relativeError, t - first, underSize);
      if (overNext !== 0) over += errorOfNext(relativeError, t - first, overSize);
      most = Math.max(most, over);
      if (!(under > best)) continue;
      best = under;
      policy[state] = row;
    }
    lower[state] = best;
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
