import type { Name } from '../model/model.js';
import { describeState } from '../model/names.js';
import type { Content } from './content.js';
import { groupBy } from './grouping.js';
import { refusal } from './io/source.js';
import { gather } from './reshape.js';

/** Sums of rounded numbers that are this near to 1 are meant to be 1. */
const NEAR = 0.01;

/** For each transition, its state, and the row of its target with the same action. `lacking` is a target with none. */
function mirrors({ stateOffsets, rowOffsets, targets, actions }: Content) {
  const [owners, rows] = [new Uint32Array(targets.length), new Uint32Array(targets.length)];
  const nameOf = (state: number, row: number): Name => actions?.[row] ?? row - stateOffsets[state];
  for (let state = 0, row = 0; state + 1 < stateOffsets.length; state++) {
    for (; row < stateOffsets[state + 1]; row++) {
      for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) {
        const [target, name] = [targets[t], nameOf(state, row)];
        const end = stateOffsets[target + 1];
        let mirror = stateOffsets[target] + row - stateOffsets[state];
        if (mirror >= end || nameOf(target, mirror) !== name)
          for (mirror = stateOffsets[target]; mirror < end && nameOf(target, mirror) !== name;) mirror++;
        if (mirror >= end) return { owners, rows, lacking: target };
        [owners[t], rows[t]] = [state, mirror];
      }
    }
  }
  return { owners, rows };
}

/** Whether the columns of the matrices sum to 1, or all to 100, while their rows do not. */
export function seemsTransposed(content: Content): boolean {
  const { rowOffsets, probabilities, isMatrix } = content;
  if (!isMatrix) return false;
  const { rows, lacking } = mirrors(content);
  if (lacking !== undefined) return false;
  const [columnSums, rowSums] = [0, 1].map(() => new Float64Array(rowOffsets.length - 1));
  for (let row = 0; row < rowSums.length; row++) {
    for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) {
      columnSums[rows[t]] += probabilities[t];
      rowSums[row] += probabilities[t];
    }
  }
  const areWhole = (sums: Float64Array) =>
    [1, 100].some((whole) => sums.every((sum) => sum === 0 || Math.abs(sum / whole - 1) <= NEAR));
  return areWhole(columnSums) && !areWhole(rowSums);
}

/** Exchanges the state and the target in the matrix of each action. The rewards of states and actions stay. */
export function transposed(file: string, content: Content): Content {
  const { owners, rows, lacking } = mirrors(content);
  if (lacking !== undefined) {
    const state = describeState(content, lacking);
    throw refusal(
      file,
      `--transpose needs a square matrix for each action, but ${state} has a column and no row`,
    );
  }
  const { offsets, order } = groupBy(rows, content.rowOffsets.length - 1);
  return {
    ...content,
    rowOffsets: offsets,
    targets: gather(owners, order),
    probabilities: gather(content.probabilities, order),
    ends: content.ends && gather(content.ends, order),
    rewards: content.rewards.map((reward) => ({
      ...reward,
      transitions: reward.transitions && gather(reward.transitions, order),
    })),
    placeOf: () => `${file}, transposed`,
  };
}
