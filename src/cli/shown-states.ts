import type { Model } from '../model/model.js';

/** The states that a table of this length shows: the initial ones, then the first of the others. The demo's too. */
export function shownStates(
  { stateCount, initialStates = [] }: Pick<Model, 'stateCount' | 'initialStates'>,
  length: number,
): { index: number; mark: string }[] {
  const initial = new Set<number>(Array.prototype.slice.call(initialStates, 0, length));
  const first = Array.from({ length: Math.min(stateCount, length) }, (_, state) => state);
  return [...new Set([...initial, ...first])]
    .slice(0, length)
    .map((index) => ({ index, mark: initial.has(index) ? ' (initial)' : '' }));
}
