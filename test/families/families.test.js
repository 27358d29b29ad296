import { describe, expect, test } from 'vitest';
import { gridModel, perishableModel, randomModel, tandemModel } from '../../src/families/index.js';
import { solve } from '../../src/node/index.js';
import { backends } from '../support/backends.js';

async function expectFirstValue(model, backend, value) {
  const { status, lower, upper } = await solve(model, { backend, relativeTolerance: 1e-8 });
  // Half a unit in the last of ten digits.
  const rounding = 0.5 * 10 ** (Math.floor(Math.log10(value)) - 9);
  expect(status).toBe('converged');
  expect(lower[0]).toBeLessThan(value + rounding);
  expect(upper[0]).toBeGreaterThan(value - rounding);
}

test('perishable has its known size and value', async () => {
  const model = perishableModel();
  expect(model.targets.length).toBe(11 ** 6);
  await expectFirstValue(model, 'cpu', 1576.912034);
});

describe.each(backends)('on %s', (backend) => {
  test('grid has its known value', () => expectFirstValue(gridModel({ side: 32 }), backend, 353.1238666));

  test('tandem has its known value', () => expectFirstValue(tandemModel({ side: 30 }), backend, 34120.80202));

  test("perishable has De Moor's published policies", async () => {
    const orders = async (issuing, stateOf) => {
      const { policy } = await solve(perishableModel({ shelfLife: 2, leadTime: 1, issuing }), { backend });
      return Array.from({ length: 9 }, (_, stock) => policy[stateOf(stock)]).join(' ');
    };
    expect(await orders('lifo', (newest) => 11 * newest)).toBe('3 3 3 2 1 0 0 0 0');
    expect(await orders('fifo', (oldest) => 11 * 3 + oldest)).toBe('3 3 2 2 1 1 1 1 1');
  });
});

test.each([
  ['grid', () => gridModel({ side: 5 })],
  ['a grid of one cell', () => gridModel({ side: 1 })],
  ['tandem', () => tandemModel({ side: 5 })],
  ['perishable', () => perishableModel({ maxOrder: 3, issuing: 'fifo' })],
  ['perishable for one day', () => perishableModel({ shelfLife: 1, leadTime: 1 })],
  [
    'perishable with more stock than demand',
    () => perishableModel({ shelfLife: 1, leadTime: 1, maxOrder: 120 }),
  ],
])('%s has whole rows in which no successor repeats', (_, make) => {
  const { rowOffsets, targets, rewards, notices } = make();
  const distinct = (row) => new Set(targets.subarray(rowOffsets[row], rowOffsets[row + 1])).size;
  expect(rewards.reduce((sum, _, row) => sum + distinct(row), 0)).toBe(targets.length);
  expect(notices).toEqual([]);
});

test('a random model depends on its seed alone, and spreads its successors evenly', () => {
  const [first, again, other] = [1, 1, 2].map((seed) => randomModel({ states: 10, actions: 50, seed }));
  expect(again).toEqual(first);
  expect(other.targets).not.toEqual(first.targets);
  for (let state = 0; state < 10; state++) {
    // Five standard deviations of a binomial count with mean 1,000.
    expect(Math.abs(first.targets.filter((target) => target === state).length - 1000)).toBeLessThan(150);
  }
});

test.each([
  [() => gridModel({ side: 0 }), /side must be a whole number, at least 1/],
  [() => gridModel({ side: 1e6 }), /needs 1000000000000 states/],
  [() => tandemModel({ sides: 3 }), /no option "sides"/],
  [() => tandemModel({ discount: 2 }), /discount must be/],
  [() => perishableModel({ shelfLife: 1e9 }), /needs Infinity states/],
  [() => perishableModel({ issuing: 'newest' }), /one of lifo, fifo/],
  [() => randomModel({ states: 1e8 }), /needs 10000000000 transitions/],
  [() => randomModel({ seed: -1 }), /seed must be/],
])('bad size %# is refused', (make, message) => {
  expect(make).toThrow(message);
});
