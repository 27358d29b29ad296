import type { Name } from '../model/model.js';
import type { Content } from './content.js';

/** In place of an origin, this marks a row or a transition that is new. */
export const NEW = 2 ** 32 - 1;

type Column = Uint8Array | Uint32Array | Float64Array;

/** The entries of a column at the given places, with `fill` at the new ones. */
export function gather<T extends Column>(column: T, origins: Uint32Array, fill = 0): T {
  const result = new (column.constructor as new (length: number) => T)(origins.length);
  for (let i = 0; i < origins.length; i++) result[i] = origins[i] === NEW ? fill : column[origins[i]];
  return result;
}

/** What a row becomes: itself, nothing, or one step that stays in its state, and that perhaps ends the process. */
export type Fate = 'keep' | 'drop' | 'loop' | 'end';

type Shape = Pick<
  Content,
  'stateOffsets' | 'rowOffsets' | 'targets' | 'probabilities' | 'actions' | 'rewards' | 'ends'
>;

/**
 * Changes rows, and gives one to states that have none: `fateOf` is asked about those with the row NEW. A changed row
 * keeps its own reward. Also returns the origin of each row.
 */
export function reshaped<T extends Shape>(
  model: T,
  fateOf: (state: number, row: number) => Fate,
): [T, Uint32Array] {
  const { stateOffsets, rowOffsets, actions } = model;
  const eachRow = (visit: (state: number, row: number, fate: Fate) => void): void => {
    for (let state = 0; state + 1 < stateOffsets.length; state++) {
      const [first, end] = [stateOffsets[state], stateOffsets[state + 1]];
      for (let row = first; row < Math.max(end, first + 1); row++) {
        const origin = first === end ? NEW : row;
        const fate = fateOf(state, origin);
        if (fate !== 'drop' && (fate !== 'keep' || origin !== NEW)) visit(state, origin, fate);
      }
    }
  };
  let [rowCount, count] = [0, 0];
  eachRow((_, row, fate) => {
    rowCount++;
    count += fate === 'keep' ? rowOffsets[row + 1] - rowOffsets[row] : 1;
  });
  const [rows, transitions, targets] = [rowCount, count, count].map((length) => new Uint32Array(length));
  const offsets = {
    stateOffsets: new Uint32Array(stateOffsets.length),
    rowOffsets: new Uint32Array(rowCount + 1),
  };
  let ends = model.ends && new Uint8Array(count);
  [rowCount, count] = [0, 0];
  eachRow((state, row, fate) => {
    if (fate === 'keep') {
      for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) {
        if (model.ends) ends![count] = model.ends[t];
        targets[count] = model.targets[t];
        transitions[count++] = t;
      }
    } else {
      if (fate === 'end') (ends ??= new Uint8Array(targets.length))[count] = 1;
      targets[count] = state;
      transitions[count++] = NEW;
    }
    rows[rowCount++] = row;
    offsets.rowOffsets[rowCount] = count;
    offsets.stateOffsets[state + 1] = rowCount;
  });
  for (let state = 1; state < stateOffsets.length; state++)
    offsets.stateOffsets[state] ||= offsets.stateOffsets[state - 1];
  const newName: Name = typeof actions?.[0] === 'string' ? 'end' : 0;
  const changed = {
    ...model,
    ...offsets,
    targets,
    probabilities: gather(model.probabilities, transitions, 1),
    ends,
    actions: actions && Array.from(rows, (row) => (row === NEW ? newName : actions[row])),
    rewards: model.rewards.map((reward) => ({
      ...reward,
      rows: reward.rows && gather(reward.rows, rows),
      errors: reward.errors && gather(reward.errors, rows),
      transitions: reward.transitions && gather(reward.transitions, transitions),
    })),
  };
  return [changed, rows];
}
