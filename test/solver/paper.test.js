import { describe, expect, test } from 'vitest';
import { theorem2, theorem3 } from '../../src/solver/bounds.js';
import { backends } from '../support/backends.js';
import { brokenPromises } from '../support/oracle.js';
import { ratio } from '../support/rational.js';
import { selfLoops, solveExact } from './models.js';

const puterman = {
  discount: ratio(95, 100),
  states: [
    [
      {
        reward: 5,
        next: [
          [0, 0.5],
          [1, 0.5],
        ],
      },
      { reward: 10, next: [[1, 1]] },
    ],
    [{ reward: -1, next: [[1, 1]] }],
  ],
};

test('the theorems take ρ or ρ* by the sign of the rise', () => {
  const contraction = { rho: 0.9, rhoStar: 0.1 };
  expect(theorem3(-1, 0, contraction)).toBeCloseTo(-9, 12);
  expect(theorem3(1, 0, contraction)).toBeCloseTo(1 / 9, 12);
  expect(theorem2(1, 0, contraction)).toBeCloseTo(9, 12);
  expect(theorem2(-1, 0, contraction)).toBeCloseTo(-1 / 9, 12);
  expect(theorem2(1, 0.5, contraction)).toBeCloseTo((0.5 + 0.9) / 0.1, 12);
});

describe.each(backends)('on %s', (backend) => {
  test('a falling iterate has a true lower bound, where Theorem 3 as printed gives −1.11 for V = −10', async () => {
    const model = selfLoops([-1, ratio(9, 10)], [-1, ratio(1, 10)]);
    const result = await solveExact(model, { backend, start: [0, 0], maxSweeps: 1 });
    expect(brokenPromises(model, result)).toEqual([]);
    expect(result.lower[0]).toBeCloseTo(-10, 3);
  });

  test('the upper bound uses L_f w itself, where Theorem 3 as printed gives 0 for V = 2', async () => {
    const model = selfLoops([1, 0.5]);
    const result = await solveExact(model, { backend, start: [0], maxSweeps: 1 });
    expect(brokenPromises(model, result)).toEqual([]);
    expect(result.upper[0]).toBeCloseTo(2, 3);
  });

  test('the start lies deep enough to rise, where Theorem 1 as printed lets it fall', async () => {
    const events = [];
    const onProgress = (event) => events.push(event);
    await solveExact(selfLoops([-1, 0.5]), {
      backend,
      method: 'value-iteration',
      start: 'below',
      onProgress,
    });
    expect(events[0].infNorm).toBeGreaterThan(0.1);
  });

  test.each([
    ['fixed', 2e-5],
    ['a sequence', (n) => 1 / n ** 3],
  ])('from below the iterates rise until the width is under α, with δ %s', async (_, delta) => {
    const events = [];
    const onProgress = (event) => events.push(event);
    const result = await solveExact(puterman, {
      backend,
      start: 'below',
      tolerance: 1e-3,
      delta,
      onProgress,
    });
    expect(brokenPromises(puterman, result)).toEqual([]);
    expect(result.status).toBe('converged');
    expect(events.map(({ sweeps }) => sweeps)).toEqual(events.map((_event, n) => n + 1));
    expect(events.every(({ infNorm, supNorm }) => infNorm > 0 && supNorm >= infNorm)).toBe(true);
    expect(events.at(-2).width).toBeGreaterThan(0.9e-3);
    const slack = typeof delta === 'number' ? delta : delta(events.length);
    expect(result.upper[1] + 20).toBeGreaterThanOrEqual(slack / 0.05);
  });

  test('a step may keep an action that is within δ of the best, and the bounds still hold', async () => {
    // From below the first action leads, as it ends sooner; in the limit the second is better by 0.01.
    const model = {
      states: [
        [
          { reward: 1, next: [] },
          { reward: ratio(505, 1000), next: [[0, 0.5]] },
        ],
      ],
    };
    const result = await solveExact(model, { backend, start: 'below', tolerance: 0.1, delta: 0.02 });
    expect(result.policy[0]).toBe(0);
    expect(brokenPromises(model, result)).toEqual([]);
  });

  test('the result reports ρ, ρ* and M under the weights', async () => {
    const model = {
      states: [[{ reward: 3, next: [[1, 1]] }], [{ reward: -1, next: [[0, 0.125]] }]],
      weights: [1, 4],
    };
    const { rho, rhoStar, rewardBound } = await solveExact(model, { backend });
    expect([rho > 0.5, rhoStar < 0.25, rewardBound]).toEqual([true, true, 4]);
    expect([rho, rhoStar]).toEqual([expect.closeTo(0.5, 12), expect.closeTo(0.25, 12)]);
  });
});

test.each([5e-5, () => 1e-4])('δ is refused unless δ/(1 − ρ) ends below α', async (delta) => {
  await expect(solveExact(puterman, { start: 'below', tolerance: 1e-3, delta })).rejects.toThrow(
    /delta\/\(1 − ρ\)/,
  );
});

test('weights that fail assumption 2 are refused, with the state, the action and their ρ', async () => {
  await expect(solveExact({ ...puterman, weights: [2, 1] })).rejects.toThrow(
    /state 0, action 1: ρ .* is 1\.9/,
  );
});
