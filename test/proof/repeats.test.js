// A row may be left out of a block only if every one of its numbers stands in another row of the same state.
import { expect, test } from 'vitest';
import { Repeats } from '../../src/solver/components/repeats.js';

const ROW = { targets: [1, 2], probabilities: [0.25, 0.5], exit: 0.25, exitError: 0, low: 1, high: 2 };
const NEXT = 1 + Number.EPSILON;

/** Whether the second row repeats the first, were their hashes the same, for a state whose rows begin at `first`. */
function repeats(change, first = 0) {
  const pair = [ROW, { ...ROW, ...change }];
  const all = (name) => pair.flatMap((row) => row[name]);
  const rows = {
    rowOffsets: [0, ROW.targets.length, all('targets').length],
    exits: all('exit'),
    exitErrors: all('exitError'),
    low: all('low'),
    high: all('high'),
  };
  // Every slot of a new table names row 0.
  return new Repeats().has(rows, { targets: all('targets'), probabilities: all('probabilities') }, first, 1);
}

test('an equal row is a repeat, unless the other belongs to an earlier state', () => {
  expect([repeats({}), repeats({}, 1)]).toEqual([true, false]);
});

test.each([
  { targets: [1, 3] },
  { probabilities: [0.25, 0.5 * NEXT] },
  { targets: [1, 2, 3], probabilities: [0.25, 0.5, 1e-300] },
  { exit: 0.25 * NEXT },
  { exitError: Number.MIN_VALUE },
  { low: NEXT },
  { high: 2 * NEXT },
])('a row with %j is no repeat', (change) => {
  expect(repeats(change)).toBe(false);
});
