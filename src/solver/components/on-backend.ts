import type { AnyModel } from '../../model/model.js';
import { above, below, sumError, sumRange, UNIT } from '../../rounding.js';
import type { Core, Goal } from '../plan.js';
import { rowCountOf, type Block, type Found } from './block.js';
import type { Scales } from './scales.js';

/** A reward's range up to this share of it is rounding, which the backend's proof carries at no cost. */
const ROUNDING = 2 ** -44;

/** How much of a row's range of rewards the backend's own bounds cover. The rest comes from beyond the block. */
export function carriedGap({ low, high, exits }: Block, row: number): number {
  if (low[row] === high[row]) return 0;
  const gap = above(high[row] - low[row]);
  return exits[row] === 0 ? gap : Math.min(gap, ROUNDING * Math.abs(high[row]));
}

/** The block as a model whose rows earn their most, in the given scales. */
function modelOf(block: Block, scales?: Scales): AnyModel {
  const { size, stateOffsets, exits } = block;
  const rowCount = rowCountOf(block);
  const rowOffsets = block.rowOffsets.subarray(0, rowCount + 1);
  const targets = block.targets.subarray(0, rowOffsets[rowCount]);
  const probabilities = scales
    ? new Float64Array(targets.length)
    : block.probabilities.subarray(0, targets.length);
  const rewards = scales ? new Float64Array(rowCount) : block.high.subarray(0, rowCount);
  const rewardErrors = new Float64Array(rowCount);
  const rowMasses = new Float64Array(rowCount);
  for (let state = 0, row = 0; state < size; state++) {
    for (; row < stateOffsets[state + 1]; row++) {
      rewardErrors[row] = carriedGap(block, row);
      if (scales?.dropped?.[row]) rewards[row] = -Infinity;
      else if (scales) {
        const { sizes } = scales;
        // A penalty that overflows is made milder, so the caller must not let the policy take it.
        rewards[row] = Math.max(block.high[row] / sizes[state], -Number.MAX_VALUE);
        rewardErrors[row] &&= Math.min(above(rewardErrors[row] / sizes[state]), Number.MAX_VALUE);
        for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) {
          probabilities[t] = block.probabilities[t] * (sizes[targets[t]] / sizes[state]);
        }
      }
      rowMasses[row] =
        scales || exits[row] ? sumRange(probabilities, rowOffsets[row], rowOffsets[row + 1]) : 1;
      if (rewards[row] === -Infinity) rewardErrors[row] = 0;
    }
  }
  return {
    kind: 'stored',
    stateCount: size,
    stateOffsets: stateOffsets.subarray(0, size + 1),
    rowOffsets,
    targets,
    probabilities,
    rewards,
    rewardErrors,
    rowScales: new Float64Array(rowCount).fill(1),
    rowMasses,
    // The masses' sums; the quotient of two scales, and its product.
    relativeError: block.relativeError + sumError(Infinity) + 3 * UNIT,
    discount: 1,
    minimize: false,
    notices: [],
  };
}

/** One solve on the backend. Its lower bounds are for rewards that fall short of `high` by `carriedGap` at most. */
export async function solveOnBackend(core: Core, block: Block, goal: Goal, scales?: Scales): Promise<Found> {
  const model = modelOf(block, scales);
  const sizes = scales?.sizes;
  const { start, save } = goal;
  const unscaled = (values: Float64Array) =>
    sizes ? values.map((value, state) => value * sizes[state]) : values;
  const solution = await core
    .total(model, {
      ...goal,
      start: sizes ? start?.map((value, state) => value / sizes[state]) : start,
      save: save && ((values) => save(unscaled(values))),
    })
    .finally(() => core.release(model));
  const policy = Uint32Array.from(solution.policy).map((action, state) => block.stateOffsets[state] + action);
  const { lower, upper } = solution;
  for (let state = 0; sizes && state < block.size; state++) {
    lower[state] = below(Math.min(lower[state] * sizes[state], Number.MAX_VALUE));
    upper[state] = above(Math.max(upper[state] * sizes[state], -Number.MAX_VALUE));
  }
  if (policy.some((row) => model.rewards[row] === -Number.MAX_VALUE)) lower.fill(-Infinity);
  return { lower, upper, values: unscaled(solution.values), policy };
}
