import { afterAll, beforeAll, expect, test } from 'vitest';
import {
  gridFormula,
  gridModel,
  perishableFormula,
  perishableModel,
  tandemFormula,
  tandemModel,
} from '../../src/models/index.js';
import { solve, toStoredModel } from '../../src/node/index.js';
import { watchedDevice } from '../support/device.js';

let device, seen;
beforeAll(async () => ({ device, seen } = await watchedDevice()));
afterAll(() => device.destroy());

const GRID = { side: 13, discount: 0.95 };
const STOCK = { shelfLife: 2, maxOrder: 3, discount: 0.9 };

/** Both results converged, and no state's two intervals are apart. */
function expectAgreement(a, b) {
  expect([a.status, b.status]).toEqual(['converged', 'converged']);
  expect(a.lower.findIndex((low, i) => low > b.upper[i] || b.lower[i] > a.upper[i])).toBe(-1);
}

const onCpu = (model) => solve(model, { backend: 'cpu', tolerance: 1e-9 });

test.each([
  ['grid', gridFormula, gridModel, GRID, 'auto'],
  ['tandem', tandemFormula, tandemModel, { side: 9, discount: 0.9 }, 'value-iteration'],
  ['perishable', perishableFormula, perishableModel, STOCK, 'value-iteration'],
])('the formula of %s agrees with the stored family', async (_, formula, stored, options, method) => {
  const result = await solve(formula(options), { device, method, tolerance: 1e-9 });
  expect(result).toMatchObject({ backend: 'webgpu', notices: [] });
  expectAgreement(result, await onCpu(stored(options)));
});

test('a formula that is stored has the values and the transitions of the stored family', async () => {
  const options = { ...STOCK, issuing: 'fifo' };
  const [made, family] = [
    await toStoredModel(perishableFormula(options), { device }),
    perishableModel(options),
  ];
  expect(made.targets).toEqual(family.targets);
  expectAgreement(await onCpu(made), await onCpu(family));
});

test.each(['modified-policy-iteration', 'gauss-seidel', 'policy-iteration'])(
  '%s solves a formula',
  async (method) => {
    const result = await solve(gridFormula(GRID), { device, method, tolerance: 1e-9 });
    expectAgreement(result, await onCpu(gridModel(GRID)));
  },
);

test('four actions take at most 64 bytes a state, and only records cross between survey and answer', async () => {
  const peakOf = async (side) => {
    [seen.peakBytes, seen.readbacks.length] = [0, 0];
    const options = { device, method: 'policy-iteration', tolerance: 1e-3 };
    expect((await solve(gridFormula({ side, discount: 0.5 }), options)).status).toBe('converged');
    expect(seen.liveBytes).toBe(0);
    return seen.peakBytes;
  };
  const [small, large] = [await peakOf(13), await peakOf(64)];
  // A model this small is read back in one piece, through a buffer of 4 bytes a state.
  expect((large - small) / (64 ** 2 - 13 ** 2)).toBeLessThanOrEqual(64);
  // The survey's sizes, then the two planes of w and the policy.
  expect(seen.readbacks.filter((bytes) => bytes > 256)).toEqual(Array(4).fill(4 * 64 ** 2));
});
