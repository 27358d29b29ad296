import { describe, expect, test } from 'vitest';
import { findWeights, solve } from '../../src/node/index.js';
import { backends } from '../support/backends.js';
import { brokenPromises, optimalValues } from '../support/oracle.js';
import { seeded } from '../support/random.js';
import { compare, toNumber } from '../support/rational.js';
import { build, range, row, transientModel, uphillChain } from './models.js';

describe.each(backends)('findWeights on %s', (backend) => {
  test('bounds the longest lifetime, and gives weights that solve accepts', async () => {
    for (const seed of range(backend === 'cpu' ? 25 : 3)) {
      const model = transientModel(seeded(seed));
      const last = model.states.length - 1;
      const steps = model.states.map((rows, state) =>
        rows.map((own) => ({ ...own, reward: +(state < last) })),
      );
      const longest = optimalValues({ states: steps.with(last, []) }).reduce((a, b) =>
        compare(a, b) < 0 ? b : a,
      );
      const { status, weights, rho, lifetime, endless } = await findWeights(build(model), { backend });
      expect([status, endless]).toEqual(['converged', []]);
      expect(compare(lifetime.lower, longest) <= 0 && compare(longest, lifetime.upper) <= 0).toBe(true);
      expect((1 - rho) * toNumber(longest)).toBeGreaterThan(0.98);
      const result = await solve(build(model, { weights }), { backend });
      expect(result.rho).toBe(rho);
      expect(brokenPromises(model, result)).toEqual([]);
    }
  });
});

test('findWeights gives no weights that it cannot prove', async () => {
  const found = await findWeights(build(uphillChain(seeded(1), 12, 999)), { backend: 'cpu' });
  expect(found).toMatchObject({ status: 'precision-limit', endless: [] });
  expect(found.weights).toBeUndefined();
  expect(found.lifetime.upper).toBeGreaterThan(999 ** 12);
});

test('findWeights names the states and actions that can go on for ever', async () => {
  const states = [[row(1, 1)], [row(1, 3), row(0, 2)], [row(1, 1), row(-Infinity, 2)], [row(0, 3)]];
  const names = { states: ['a', 'b', 'c', 'end'], actions: ['go', 'quit', 'on', 'back', 'never', 'rest'] };
  expect(await findWeights(build({ states }, names))).toEqual({
    status: 'converged',
    lifetime: { lower: Infinity, upper: Infinity },
    endless: [
      { state: 'b', actions: ['on'] },
      { state: 'c', actions: ['back'] },
    ],
  });
});

test('a discount is its own ρ', async () => {
  const states = [[row(1, 0), row(1, 1)], [row(0, 1)]];
  const { rho, lifetime } = await findWeights(build({ states, discount: 0.9 }), { backend: 'cpu' });
  expect(rho).toBeCloseTo(0.9, 12);
  expect(lifetime.upper).toBeCloseTo(10, 1);
});

test('findWeights refuses an option that does not apply', async () => {
  await expect(findWeights(build({ states: [[]] }), { reach: [0] })).rejects.toThrow(/no option "reach"/);
});
