import type { Described } from './findings.js';

export const INITIAL_MARK = ' (initial)';

/** The states that a table of this length shows: the initial ones, then the first of the others. */
export function shownStates(
  { stateCount, initialStates = [] }: Pick<Described, 'stateCount' | 'initialStates'>,
  length: number,
): { index: number; mark: string }[] {
  const initial = new Set<number>(Array.prototype.slice.call(initialStates, 0, length));
  const first = Array.from({ length: Math.min(stateCount, length) }, (_, state) => state);
  return [...new Set([...initial, ...first])]
    .slice(0, length)
    .map((index) => ({ index, mark: initial.has(index) ? INITIAL_MARK : '' }));
}
