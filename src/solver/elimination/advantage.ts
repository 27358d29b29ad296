import { UNIT } from '../../rounding.js';
import { FAINT_ERROR, FAR_FROM_UNDERFLOW, type Block } from '../components/block.js';

/**
 * Bounds reward + Σp·(x(j) − x(i)) − exit·x(i) for the true row, from above on side 1 and from below on side −1. In
 * differences, the error follows how x varies along the row, and not its size. An overflow may give NaN.
 */
export function boundAdvantage(
  block: Block,
  state: number,
  row: number,
  reward: number,
  x: Float64Array,
  side: number,
): number {
  const { rowOffsets, targets, probabilities } = block;
  const own = x[state];
  const first = rowOffsets[row];
  const end = rowOffsets[row + 1];
  const leaving = block.exits[row] * own;
  let sum = reward - leaving;
  let magnitude = Math.abs(leaving);
  let span = block.exits[row] && Math.abs(own);
  for (let t = first; t < end; t++) {
    const step = x[targets[t]] - own;
    sum += probabilities[t] * step;
    magnitude += probabilities[t] * Math.abs(step);
    span += Math.abs(step);
  }
  if (span === 0) return sum;
  // One u for each addition, and one each for the difference, the product, the last line, underflow and second order.
  let error = (end - first + 6) * UNIT * (magnitude + Math.abs(reward)) + block.relativeError * magnitude;
  error += 2 * block.exitErrors[row] * Math.abs(own);
  if (magnitude < FAR_FROM_UNDERFLOW) error += (end - first + 4) * Number.MIN_VALUE;
  if (block.isFaint) error += 2 * FAINT_ERROR * span;
  return sum + side * error;
}
