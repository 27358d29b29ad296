import { describe, expect, test } from 'vitest';
import { gridModel, randomModel } from '../../src/families/index.js';
import { createModel, solve } from '../../src/node/index.js';
import { backends } from '../support/backends.js';
import { brokenPromises } from '../support/oracle.js';
import { compare, ratio } from '../support/rational.js';
import { METHODS, selfLoops, solveExact, times } from './models.js';

const norm = ({ values }) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const width = ({ lower, upper }) =>
  upper.reduce((most, high, state) => Math.max(most, high - lower[state]), 0);

describe.each(backends)('on %s', (backend) => {
  test.each([
    ['a well-mixing model', 0.9999, 1e-9, (discount) => randomModel({ states: 500, discount })],
    ['a well-mixing model', 0.999999, 1e-6, (discount) => randomModel({ states: 500, discount })],
    ['a slowly mixing model', 0.9999, 1e-9, (discount) => gridModel({ side: 12, discount })],
  ])('%s at discount %f reaches a width of %f·‖V‖', async (_, discount, share, make) => {
    const model = make(discount);
    const tolerance = share * norm(await solve(model, { backend: 'cpu', relativeTolerance: 1e-3 }));
    const result = await solve(model, { backend, tolerance });
    expect(result.status).toBe('converged');
    expect(width(result)).toBeLessThanOrEqual(tolerance);
  });

  test.each(METHODS)('an impossible tolerance ends soon under %s, with bounds near f64', async (method) => {
    const result = await solve(randomModel({ states: 200, discount: 0.9 }), {
      backend,
      method,
      tolerance: 1e-30,
    });
    expect(result.status).toBe('precision-limit');
    expect(result.sweeps).toBeLessThan(1000);
    expect(width(result)).toBeLessThan(1e-12 * norm(result));
  });

  test('the bounds cover the rounding of the discount itself', async () => {
    for (const digits of [3, 6, 7, 9, 11]) {
      const model = { ...selfLoops([1, 1]), discount: ratio(10 ** digits - 1, 10 ** digits) };
      expect(brokenPromises(model, await solveExact(model, { backend, tolerance: 0 }))).toEqual([]);
    }
  });

  test('a row of 200,000 successors keeps its precision', async () => {
    const length = 200_000;
    const model = createModel({
      stateOffsets: [0, 1, 2],
      rowOffsets: [0, length, length + 1],
      targets: [...times(length, (n) => n % 2), 1],
      probabilities: [...times(length, () => 1 / length), 1],
      rewards: [1, 0.1],
      discount: 0.9,
    });
    const result = await solve(model, { backend, tolerance: 1e-11 });
    expect(result.status).toBe('converged');
    expect([result.lower[0], result.upper[0]].map((bound) => compare(bound, ratio(29, 11)))).toEqual([-1, 1]);
  });

  test('a discount within 1e-13 of 1 costs no precision where the process ends anyway', async () => {
    const model = {
      discount: ratio(10 ** 13 - 1, 10 ** 13),
      states: [
        [
          {
            reward: 1,
            next: [
              [0, ratio(2, 3)],
              [1, ratio(1, 3)],
            ],
          },
        ],
        [],
      ],
    };
    const result = await solveExact(model, { backend, tolerance: 1e-10 });
    expect([result.status, brokenPromises(model, result)]).toEqual(['converged', []]);
  });

  test.each([-1e12, -1e30])(
    'a pit worth %d that the policy avoids loosens no other state',
    async (penalty) => {
      const model = {
        discount: ratio(99, 100),
        states: [
          [
            { reward: 2, next: [[3, 1]] },
            {
              reward: 1,
              next: [
                [0, 0.5],
                [1, 0.5],
              ],
            },
          ],
          [
            { reward: ratio(1, 3), next: [[2, 1]] },
            {
              reward: 5,
              next: [
                [0, 0.5],
                [3, 0.5],
              ],
            },
          ],
          [{ reward: ratio(-1, 7), next: [[0, 1]] }],
          [
            {
              reward: penalty,
              next: [
                [0, 0.5],
                [3, 0.5],
              ],
            },
          ],
        ],
      };
      const result = await solveExact(model, { backend });
      expect([result.status, brokenPromises(model, result)]).toEqual(['converged', []]);
      expect(result.upper[0] - result.lower[0]).toBeLessThan(1e-4);
    },
  );

  test.each(METHODS)('%s leaves a loop that costs next to nothing', async (method) => {
    const loop = (to) => ({ reward: ratio(1, 10 ** 9), next: [[to, 1]] });
    const model = { minimize: true, states: [[loop(1), { reward: 1, next: [[2, 1]] }], [loop(0)], []] };
    const result = await solveExact(model, { backend, method });
    expect([result.status, brokenPromises(model, result)]).toEqual(['converged', []]);
  });
});
