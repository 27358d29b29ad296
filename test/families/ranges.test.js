import { expect, test } from 'vitest';
import { FAMILIES } from '../../src/cli/families.js';
import { inventoryModel, queuesModel } from '../../src/families/index.js';
import { writeRange } from '../../src/families/row-writer.js';
import { solve } from '../../src/node/index.js';

function written(rows, first, last) {
  const calls = [];
  const note = (...call) => calls.push(call);
  rows.write(first, last, { add: note, merge: note, endRow: note });
  return calls;
}

test.each(Object.keys(FAMILIES))('%s writes a range of states as the whole model has them', (name) => {
  const rows = FAMILIES[name].rows(3);
  expect([...written(rows, 0, 2), ...written(rows, 2, rows.stateCount)]).toEqual(
    written(rows, 0, rows.stateCount),
  );
  const { rowOffsets, notices } = FAMILIES[name].stored(3);
  expect(rowOffsets.every((end, row) => !row || end - rowOffsets[row - 1] <= rows.successors)).toBe(true);
  expect(notices).toEqual([]);
});

test('the variables are the digits of the state', () => {
  const { variables } = FAMILIES.perishable.stored(2);
  const state = Number.parseInt('2102', 3);
  const own = Object.entries(variables).map(([name, values]) => [name, values[state]]);
  expect(Object.fromEntries(own)).toEqual({ stock1: 2, stock2: 0, stock3: 1, due1: 2 });
});

test('states beyond 32 bits keep their numbers', () => {
  const state = 5e6 * 1e7 + 7;
  expect(writeRange(FAMILIES.grid.rows(1e7), state, state + 1).targets[0]).toBe(state + 1);
});

test('a job in the four queues moves on, leaves or is blocked', () => {
  const { rowOffsets, targets, probabilities, rewards } = queuesModel({ side: 3 });
  const row = (jobs, action) => {
    const k = 4 * Number.parseInt([...jobs].reverse().join(''), 3) + action;
    const digits = (state) => [...state.toString(3).padStart(4, '0')].reverse().join('');
    const next = Array.from(targets.subarray(rowOffsets[k], rowOffsets[k + 1]), digits);
    return [rewards[k], Object.fromEntries(next.map((name, n) => [name, probabilities[rowOffsets[k] + n]]))];
  };
  expect(row('1111', 0)).toEqual([4, { '0211': 0.12, 1011: 0.12, 2111: 0.08, 1121: 0.08, 1111: 0.6 }]);
  expect(row('1111', 3)).toEqual([4, { 1110: 0.28, 1102: 0.28, 2111: 0.08, 1121: 0.08, 1111: 0.28 }]);
  expect(row('2222', 2)).toEqual([8, { 2222: 1 }]);
});

test('an inventory of one unit has the average cost that paper gives', async () => {
  const { lower, upper } = await solve(inventoryModel({ capacity: 1, maxOrder: 1, demand: 2 }), {
    average: true,
  });
  // A unit costs 102 and saves 20, so none is ordered, and all demand is short.
  expect([lower[0] <= 40 + 1e-12, upper[0] >= 40 - 1e-12, upper[0] - lower[0] < 1e-3]).toEqual([
    true,
    true,
    true,
  ]);
  expect(() => inventoryModel({ demand: 0 })).toThrow(/demand must be a number above 0/);
});
