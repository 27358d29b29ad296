import type { Line } from '../io/lines.js';

/** Reads one kind of content: a whole file, or a part of a .pexp file. Blank lines and comments never reach it. */
export interface Section {
  read(line: Line): void;
  /** `line` is the next section's header, or the last line of the file. */
  end(line: Line): void;
}

export function stateIn(line: Line, stateCount: number, what = 'a state'): number {
  const state = line.index(what);
  return state < stateCount ? state : line.fail(`there is no state ${state}: the last is ${stateCount - 1}`);
}

/** States, choices, transitions and observations. */
const MOST_COUNTS = 4;

/** The line of counts with which PRISM opens a section. */
export function readCounts(line: Line): number[] {
  const counts = [line.index('the number of states'), line.index('a second count')];
  while (!line.done && counts.length < MOST_COUNTS) counts.push(line.index('a count'));
  line.expectEnd();
  return counts;
}

export function checkCount(line: Line, what: string, declared: number, found: number): void {
  if (declared === found) return;
  const cause = found < declared ? ', so it may be cut short' : '';
  line.fail(`the first line declares ${declared} ${what}, but there are ${found}${cause}`);
}
