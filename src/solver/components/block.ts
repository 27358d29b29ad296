import type { Rows } from '../../model/model.js';
import { UNIT } from '../../rounding.js';

/**
 * Some states as a problem of their own, to be maximised, with the values beyond them folded into the rewards. Some
 * policy leaves from every state, and one that does not loses without limit. The arrays may be longer than the block.
 */
export interface Block extends Rows {
  readonly size: number;
  /** The chance that a row leaves the block, or ends. With the row's probabilities it sums to 1. */
  readonly exits: Float64Array;
  /** An absolute error bound on each exit, beyond `relativeError`. */
  readonly exitErrors: Float64Array;
  /** Each row earns at least this, with the policy beyond the block. It is never +∞. */
  readonly low: Float64Array;
  /** And at most this, with any policy. It is never −∞. */
  readonly high: Float64Array;
  /** Bounds the relative error of each probability and exit. */
  readonly relativeError: number;
  /** Whether some probability underflowed, and so is off by up to `FAINT_ERROR` more. */
  readonly isFaint: boolean;
}

/** Three products that underflow, and the step up to a number above 0. */
export const FAINT_ERROR = 4 * Number.MIN_VALUE;
/** In a sum of this magnitude or more, one spare u covers whatever underflow took from its terms. */
export const FAR_FROM_UNDERFLOW = 2 ** -900;

/** Bounds on a block's values, an estimate of them, and the row that each state takes to attain `lower`. */
export interface Found {
  lower: Float64Array;
  upper: Float64Array;
  values: Float64Array;
  policy: Uint32Array;
}

export const rowCountOf = ({ stateOffsets, size }: Pick<Block, 'stateOffsets' | 'size'>): number =>
  stateOffsets[size];

/** The work of one pass over a block, in transitions. */
export const passOver = (block: Pick<Block, 'stateOffsets' | 'rowOffsets' | 'size'>): number =>
  rowCountOf(block) + block.rowOffsets[rowCountOf(block)];

/** Bounds reward + Σp·x for the true row of a block that is not faint: from above on side 1, from below on side −1. */
export function boundNext(block: Block, row: number, reward: number, x: Float64Array, side: number): number {
  const { rowOffsets, targets, probabilities } = block;
  const first = rowOffsets[row];
  const end = rowOffsets[row + 1];
  let sum = reward;
  let magnitude = Math.abs(reward);
  let isZero = true;
  for (let t = first; t < end; t++) {
    const next = x[targets[t]];
    sum += probabilities[t] * next;
    magnitude += probabilities[t] * Math.abs(next);
    isZero &&= next === 0;
  }
  if (isZero) return reward;
  // One u for each addition, and one each for the products, the last line, underflow and the second order.
  const terms = end - first + 4;
  const error = (block.relativeError + terms * UNIT) * magnitude;
  return sum + side * (magnitude < FAR_FROM_UNDERFLOW ? error + terms * Number.MIN_VALUE : error);
}

/** The largest magnitude of a state's best reward. */
export function rewardScaleOf({ size, stateOffsets, high }: Block): number {
  let scale = 0;
  for (let state = 0, row = 0; state < size; state++) {
    let best = -Infinity;
    for (const end = stateOffsets[state + 1]; row < end; row++) if (high[row] > best) best = high[row];
    if (Math.abs(best) > scale) scale = Math.abs(best);
  }
  return scale;
}

/** Bounds that say nothing, for this policy. */
export function unknown(policy: Uint32Array, values?: Float64Array): Found {
  const { length } = policy;
  return {
    lower: new Float64Array(length).fill(-Infinity),
    upper: new Float64Array(length).fill(Infinity),
    values: values ?? new Float64Array(length),
    policy,
  };
}

/** The block with only the policy's rows, each earning its least. Its values are lower bounds on the policy's. */
export function followed(block: Block, policy: Uint32Array): Block {
  const { size } = block;
  const rowOffsets = new Uint32Array(size + 1);
  for (let state = 0; state < size; state++) {
    rowOffsets[state + 1] =
      rowOffsets[state] + block.rowOffsets[policy[state] + 1] - block.rowOffsets[policy[state]];
  }
  const targets = new Uint32Array(rowOffsets[size]);
  const probabilities = new Float64Array(targets.length);
  for (let state = 0, to = 0; state < size; state++) {
    for (let from = block.rowOffsets[policy[state]]; to < rowOffsets[state + 1]; from++, to++) {
      targets[to] = block.targets[from];
      probabilities[to] = block.probabilities[from];
    }
  }
  const taken = (perRow: Float64Array) => new Float64Array(size).map((_, state) => perRow[policy[state]]);
  const low = taken(block.low);
  return {
    ...block,
    stateOffsets: rowOffsets.map((_, state) => state),
    rowOffsets,
    targets,
    probabilities,
    exits: taken(block.exits),
    exitErrors: taken(block.exitErrors),
    low,
    high: low,
  };
}

/** The array if it is long enough, else a longer one that starts with the same entries. */
export function atLeast<Numbers extends Float64Array | Uint32Array | Int32Array | Uint8Array>(
  array: Numbers,
  length: number,
): Numbers {
  if (array.length >= length) return array;
  const longer = new (array.constructor as new (length: number) => Numbers)(
    Math.max(length, 2 * array.length),
  );
  longer.set(array);
  return longer;
}

/** Whether some row leads to a state that has no upper bound. */
export function isUnbounded(block: Block): boolean {
  for (let row = rowCountOf(block) - 1; row >= 0; row--) if (block.high[row] === Infinity) return true;
  return false;
}
