import type { Mask } from '../../model/graph/graph.js';
import type { AnyModel } from '../../model/model.js';
import { sumError, sumRange, UNIT } from '../../rounding.js';

/** When every row fades by this much, the core proves its usual precision with no help from the graph. */
const CLEAR_FADE = 1e-7;

function keptShare(
  { rowOffsets, probabilities, rowScales, rowMasses, transitionDiscounts }: AnyModel,
  row: number,
) {
  if (!transitionDiscounts) return rowMasses ? rowMasses[row] : 1;
  let sum = 0;
  for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++)
    sum += probabilities[t] * transitionDiscounts[t];
  return sum * rowScales[row];
}

/** Whether the model is an ordinary discounted one, or as good as one. This only picks a route, so it may round. */
export function fadesClearly(model: AnyModel): boolean {
  const { discount, rewards } = model;
  return (
    discount < 1 - CLEAR_FADE ||
    rewards.every(
      (reward, row) => !Number.isFinite(reward) || discount * keptShare(model, row) < 1 - CLEAR_FADE,
    )
  );
}

/** The same states and rows, where a transition to one of the ends fades instead. */
export function fadeInto(model: AnyModel, ends: Mask): AnyModel {
  if (!ends.includes(1)) return model;
  const { rowOffsets, targets, rowScales } = model;
  const probabilities = model.probabilities.slice();
  const rowMasses = model.rowMasses?.slice() ?? new Float64Array(rowScales.length).fill(1);
  let longest = 0;
  for (let row = 0; row < rowScales.length; row++) {
    const [from, to] = [rowOffsets[row], rowOffsets[row + 1]];
    let fades = false;
    for (let t = from; t < to; t++) {
      if (!ends[targets[t]] || probabilities[t] === 0) continue;
      probabilities[t] = 0;
      fades = true;
    }
    if (!fades) continue;
    // The row is known to end, however slightly.
    rowMasses[row] = Math.min(sumRange(probabilities, from, to) * rowScales[row], 1 - UNIT);
    longest = Math.max(longest, to - from);
  }
  // The new masses carry the error of their sum and of its scaling.
  return {
    ...model,
    probabilities,
    rowMasses,
    relativeError: model.relativeError + sumError(longest) + UNIT,
  };
}
