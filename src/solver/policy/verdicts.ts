import type { AnyModel } from '../../model/model.js';
import type { Bounds } from './intervals.js';

/**
 * `best`: proved better than every other action of its state. `worse`: proved worse than one of them, or forbidden.
 * `tied`: neither, so the bounds cannot tell it from the best.
 */
export type Verdict = 'best' | 'tied' | 'worse';

export function verdictsOf(
  { stateCount, stateOffsets, rewards, minimize }: AnyModel,
  bounds: Bounds,
): Verdict[] {
  const [sign, sure, hoped] = minimize ? [-1, bounds.upper, bounds.lower] : [1, bounds.lower, bounds.upper];
  const verdicts: Verdict[] = [];
  for (let state = 0; state < stateCount; state++) {
    const [from, to] = [stateOffsets[state], stateOffsets[state + 1]];
    let bar = -Infinity;
    for (let row = from; row < to; row++) bar = Math.max(bar, sign * sure[row]);
    const isRival = (row: number) => Number.isFinite(rewards[row]) && sign * hoped[row] >= bar;
    let rivals = 0;
    for (let row = from; row < to; row++) if (isRival(row)) rivals++;
    for (let row = from; row < to; row++)
      verdicts.push(isRival(row) ? (rivals > 1 ? 'tied' : 'best') : 'worse');
  }
  return verdicts;
}
