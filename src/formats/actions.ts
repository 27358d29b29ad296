import type { Name } from '../model/model.js';

/** Up to this many actions, comparing all pairs is faster than a set. */
const FEW_ACTIONS = 16;

function hasRepeat(names: ArrayLike<Name>, from: number, to: number): boolean {
  if (to - from > FEW_ACTIONS) return new Set(Array.prototype.slice.call(names, from, to)).size < to - from;
  for (let a = from + 1; a < to; a++) for (let b = from; b < a; b++) if (names[a] === names[b]) return true;
  return false;
}

/** Whether each action is called by its index within its state, as it is without names. */
export function areIndices(stateOffsets: Uint32Array, names: ArrayLike<Name>): boolean {
  for (let state = 0, row = 0; row < names.length; state++) {
    for (; row < stateOffsets[state + 1]; row++) if (names[row] !== row - stateOffsets[state]) return false;
  }
  return true;
}

/** Names that identify each action within its state: one that repeats there becomes "name#index". */
export function distinctActions(stateOffsets: Uint32Array, given: ArrayLike<Name>): ArrayLike<Name> {
  let names: Name[] | undefined;
  for (let state = 0; state + 1 < stateOffsets.length; state++) {
    const from = stateOffsets[state];
    const to = stateOffsets[state + 1];
    // A new name can meet one that the file has already, so look again.
    while (hasRepeat(names ?? given, from, to)) {
      names ??= Array.from(given);
      const uses = new Map<Name, number>();
      for (let row = from; row < to; row++) uses.set(names[row], (uses.get(names[row]) ?? 0) + 1);
      for (let row = from; row < to; row++)
        if (uses.get(names[row])! > 1) names[row] = `${names[row]}#${row - from}`;
    }
  }
  return names ?? given;
}

/** The name of each row, where `nameOf` knows one, else its index within its state. */
export function actionNames(stateOffsets: Uint32Array, nameOf: (row: number) => Name | undefined): Name[] {
  const names: Name[] = [];
  names.length = stateOffsets[stateOffsets.length - 1];
  for (let state = 0, row = 0; row < names.length; state++) {
    for (; row < stateOffsets[state + 1]; row++) names[row] = nameOf(row) ?? row - stateOffsets[state];
  }
  return names;
}
