import { describe, expect, test } from 'vitest';
import { createModel, solve } from '../../src/node/index.js';
import { backends } from '../support/backends.js';
import { brokenPromises, optimalValues, toArrays } from '../support/oracle.js';
import { between, pick, seeded } from '../support/random.js';
import { ratio, sum, toNumber } from '../support/rational.js';
import { discountedModel, METHODS, powerOfTen, solveExact, times, weightedModel } from './models.js';

/** Models per property. WESSELS_SEEDS asks for a longer run. */
const seedsOn = (backend) =>
  times(Number(process.env.WESSELS_SEEDS ?? (backend === 'cpu' ? 250 : 30)), (n) => n);

/** The default tolerance, worked out afresh from its definition. */
function looseStates(model, { lower, upper }, best) {
  const sign = model.minimize ? -1 : 1;
  const mu = (state) => model.weights?.[state] ?? 1;
  const sizes = model.states
    .map((rows, state) => mu(state) * Math.abs(Math.max(...rows.map((row) => sign * toNumber(row.reward)))))
    .filter((size) => size > 0 && size < Infinity)
    .sort((a, b) => a - b);
  const typical = sizes[Math.floor((sizes.length - 1) / 2)] ?? 1;
  return best.flatMap((value, state) =>
    upper[state] - lower[state] <= 1e-6 * Math.max(Math.abs(toNumber(value)), typical / mu(state))
      ? []
      : [state],
  );
}

describe.each(backends)('on %s the bounds hold the optimum and the value of the policy', (backend) => {
  const property = (title, make, check) =>
    test(title, async () => {
      for (const seed of seedsOn(backend)) {
        const random = seeded(seed);
        const model = make(random);
        const options = { backend, method: METHODS[seed % METHODS.length] };
        const best = optimalValues(model);
        const holds = (result, extra) => {
          const context = `seed ${seed}: ${JSON.stringify({ model, options, extra })}`;
          expect(brokenPromises(model, result, {}, best), context).toEqual([]);
          return context;
        };
        await check({ model, options, best, random, holds });
      }
    });

  const converges = async ({ model, options, best, holds }) => {
    const result = await solveExact(model, options);
    const context = holds(result);
    expect(result.status, context).toBe('converged');
    expect(looseStates(model, result, best), context).toEqual([]);
  };
  const stopsEarly = async ({ model, options, best, random, holds }) => {
    const size = pick(random, [0, 1, 1, 1e3, 1e-9, 1e30]);
    const start = best.map(
      (value) => toNumber(value) * (1 + size * (random() - 0.5)) + (size && random() - 0.5),
    );
    const extra = { maxSweeps: between(random, 0, 20), start: random() < 0.7 ? start : undefined };
    const result = await solveExact(model, { ...options, ...extra });
    expect(result.sweeps, holds(result, extra)).toBeLessThanOrEqual(Math.max(1, extra.maxSweeps));
  };
  const reachesTheFloor = async ({ model, options, best, holds }) => {
    const result = await solveExact(model, { ...options, tolerance: 0 });
    const scaled = (values) =>
      Math.max(...values.map((x, state) => Math.abs(x) * (model.weights?.[state] ?? 1)));
    const widest = scaled(Array.from(result.upper, (upper, state) => upper - result.lower[state]));
    expect(widest, holds(result)).toBeLessThanOrEqual(1e-11 * scaled(best.map(toNumber)) + 1e-200);
  };

  property('when converged', discountedModel, converges);
  property('from any start, after any number of sweeps', discountedModel, stopsEarly);
  property('at the limit of precision', discountedModel, reachesTheFloor);
  property('under weights, when converged', weightedModel, converges);
  property('under weights, from any start, after any number of sweeps', weightedModel, stopsEarly);
  property('under weights, at the limit of precision', weightedModel, reachesTheFloor);

  property('from a wild start, when converged', discountedModel, async ({ random, options, ...rest }) => {
    const start = rest.best.map(() => pick(random, [1e300, -1e300, Infinity, 0, 1e-300, 7]));
    await converges({ ...rest, options: { ...options, start } });
  });

  property(
    "by the paper's own algorithm, after any number of steps",
    (random) => discountedModel(random, { discounts: [ratio(1, 3), ratio(3, 4)] }),
    async ({ model, random, holds, best }) => {
      const tolerance = pick(random, [0, 1e-3 * Math.max(...best.map((value) => Math.abs(toNumber(value))))]);
      const extra = {
        tolerance,
        delta: pick(random, [0, tolerance / 8]),
        maxSweeps: pick(random, [1, 2, 5, 200]),
      };
      holds(await solveExact(model, { backend, start: 'below', ...extra }), extra);
    },
  );

  test('when transition rewards cancel', async () => {
    for (const seed of seedsOn(backend).slice(0, 40)) {
      const random = seeded(seed);
      const size = powerOfTen(between(random, 0, 14));
      const transitionRewards = [];
      const states = times(3, () =>
        times(2, () => {
          const share = between(random, 1, 6);
          const next = [share, 7 - share].map((n) => [between(random, 0, 2), ratio(n, 7)]);
          const earned = [7 - share, -share].map((n) => size.mul(n).add(ratio(between(random, 0, 1), 10)));
          transitionRewards.push(...earned.map(toNumber));
          return { next, reward: sum(earned.map((reward, n) => reward.mul(next[n][1]))) };
        }),
      );
      const weights = seed % 2 ? [1e6, 1e6, 1e6] : undefined;
      const model = { states, discount: ratio(1, 2), weights };
      const made = createModel({ ...toArrays(model), rewards: undefined, transitionRewards });
      expect(brokenPromises(model, await solve(made, { backend, tolerance: 0 })), `seed ${seed}`).toEqual([]);
    }
  });
});
