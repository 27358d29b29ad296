import { describe, expect, test } from 'vitest';
import { solve } from '../../src/node/index.js';
import { backends } from '../support/backends.js';
import { brokenPromises } from '../support/oracle.js';
import { ratio } from '../support/rational.js';
import { build, expectInside, haddadMonmege, range, row, solveExact } from './models.js';

const tenths = (n) => ratio(n, 10);

function hendrix() {
  const poisson = [Math.exp(-5)];
  while (poisson.length < 60) poisson.push((poisson.at(-1) * 5) / poisson.length);
  const states = range(121, (state) => {
    const [newest, oldest] = [Math.floor(state / 11), state % 11];
    const sold = poisson.reduce((sum, p, demand) => sum + p * Math.min(demand, newest + oldest), 0);
    const left = (demand) => Math.max(0, newest - Math.max(0, demand - oldest));
    return range(11, (order) =>
      row(sold - order / 2, ...poisson.map((p, demand) => [11 * order + left(demand), p])),
    );
  });
  return build({ states }, { fading: false });
}

describe.each(backends)('on %s', (backend) => {
  /** Solves, and checks convergence and the promise against the oracle. */
  async function proved(model, criterion = {}) {
    const result = await solveExact(model, { ...criterion, backend });
    expect(brokenPromises(model, result, criterion)).toEqual([]);
    expect(result.status).toBe('converged');
    return result;
  }

  test("Puterman's inventory over 3 stages", async () => {
    const rewards = [[0, -1, -2, -5], [5, 0, -3], [6, -1], [5]];
    const after = (stock) => [0.25, 0.5, 0.25].map((p, demand) => [Math.max(0, stock - demand), p]);
    const states = rewards.map((own, stock) =>
      own.map((reward, order) => row(reward, ...after(stock + order))),
    );
    const result = await proved({ states }, { horizon: 3, stagePolicies: true });
    [67, 129, 194, 227].forEach((value, state) => expectInside(result, state, value / 16));
    expect(result.stagePolicies.map((policy) => policy[0])).toEqual([3, 2, 0]);
  });

  test('Haddad and Monmege at N = 20', async () => {
    const reach = await solveExact(haddadMonmege(20), { reach: [0], backend });
    const steps = await solveExact(haddadMonmege(20), { until: [0, 40], backend });
    expectInside(reach, 20, tenths(7));
    expectInside(steps, 20, 1_572_862);
    expect([reach.status, steps.status]).toEqual(['converged', 'converged']);
  });

  test('the gambler never stakes 0 on the way', async () => {
    const states = range(101, (wealth) =>
      range(Math.min(wealth, 100 - wealth) + 1, (stake) =>
        row(0, [wealth + stake, tenths(4)], [wealth - stake, tenths(6)]),
      ),
    );
    const result = await solveExact({ states }, { reach: 'state=100', backend });
    expect(result.status).toBe('converged');
    expectInside(result, 25, ratio(16, 100));
    expectInside(result, 50, tenths(4));
    expectInside(result, 75, ratio(64, 100));
    expect(result.policy.slice(1, 100)).not.toContain(0);
  });

  test("Hendrix's perishable product gains 2.22, and the relative values solve the optimality equation", async () => {
    const model = hendrix();
    const { status, values, policy, relativeValues: h } = await solve(model, { average: true, backend });
    expect(status).toBe('converged');
    values.forEach((gain, state) => {
      expect(gain).toBeCloseTo(2.22, 2);
      const k = model.stateOffsets[state] + policy[state];
      let earned = model.rewards[k];
      for (let t = model.rowOffsets[k]; t < model.rowOffsets[k + 1]; t++)
        earned += model.probabilities[t] * h[model.targets[t]];
      expect(earned - h[state]).toBeCloseTo(gain, 4);
    });
  });

  test('a periodic model has a gain, and relative values in its transient states too', async () => {
    const states = [[row(1, 1)], [row(2, 2)], [row(6, 0)], [row(0, 0), row(10, 2)]];
    const result = await proved({ states }, { average: true });
    [0, 2, 3, 10].forEach((value, state) => expect(result.relativeValues[state]).toBeCloseTo(value, 4));
  });

  test('a better loop is found behind a large toll', async () => {
    const states = [
      [row(1, 0), row(-1e4, 1)],
      [row(1.125, 1), row(0, 0)],
    ];
    expect([...(await proved({ states }, { average: true })).policy]).toEqual([1, 0]);
  });

  test('a recurrent model without a discount is infinite, and points to the alternatives', async () => {
    const states = [
      [row(5, [0, 0.5], [1, 0.5]), row(10, 1)],
      [row(-1, 0), row(2, [0, tenths(1)], [1, tenths(9)])],
    ];
    const result = await proved({ states });
    expect([...result.values]).toEqual([Infinity, Infinity]);
    expect(result.notices.join()).toMatch(/infinite.*discount.*average/);
  });

  test('two states that swap with 0.9 and end with 0.1', async () => {
    const swap = (to) => [row(-10, [to, tenths(9)], [2, tenths(1)])];
    expectInside(await proved({ states: [swap(1), swap(0), [row(0, 2)]] }), 0, -100);
  });

  test('a loop that ties with going is not taken', async () => {
    const states = [[row(0, 0), row(0, [1, 0.5], [2, 0.5])], [row(0, 1)], [row(0, 2)]];
    expect((await proved({ states }, { reach: [1] })).policy[0]).toBe(1);
  });

  test('a trap of infinite cost is avoided', async () => {
    const model = { states: [[row(1, 1), row(5, 2)], [row(1, 1)], [row(0, 2)]], minimize: true };
    for (const criterion of [{}, { until: [2] }]) {
      const result = await proved(model, criterion);
      expectInside(result, 0, 5);
      expect(result.values[1]).toBe(Infinity);
    }
  });

  test('a self-loop with a rare exit keeps its precision', async () => {
    const rare = ratio(1, 10 ** 13);
    const stay = ratio(1).sub(rare.mul(3));
    const states = [[row(1, [0, stay], [1, rare], [2, rare.mul(2)])], [], []];
    expectInside(await proved({ states }, { reach: [1] }), 0, ratio(1, 3));
    expectInside(await proved({ states }, { until: [1, 2] }), 0, ratio(10 ** 13, 3));
  });

  test.each(backend === 'cpu' ? [1e-6, 1e-10, 1e-13, 1e-14, 1e-15, 1e-20, 1e-300] : [1e-10, 1e-20])(
    'a loop that costs %d is left',
    async (cost) => {
      for (const prize of [1, -1]) {
        await proved({ states: [[row(-cost, 1), row(prize - 1, 2)], [row(-cost, 0), row(prize, 2)], []] });
      }
    },
  );

  test('a loop of both signs is solved if it loses, infinite if it gains, and refused if they cancel', async () => {
    const loop = (back) => ({ states: [[row(0, 2), row(1, 1)], [row(back, 0), row(-0.5, 2)], []] });
    expectInside(await proved(loop(-1.25)), 0, 0.5);
    expect((await proved(loop(-0.75))).values[0]).toBe(Infinity);
    const named = build(loop(-1), { states: ['in', 'out', 'end'], actions: ['quit', 'buy', 'sell', 'dump'] });
    await expect(solve(named, { backend })).rejects.toThrow(
      /undefined.*loop through state "in", action "buy"; state "out", action "sell"/,
    );
  });

  test('an absorbing state is an end under given weights and under a discount next to 1', async () => {
    const states = [[row(1, 1)], [row(1, [0, 0.5], [2, 0.5])], [row(0, 2)]];
    const weighted = await proved({ states, weights: [1 / 4, 1 / 3, 1] });
    expect(weighted.rho).toBeCloseTo(0.75, 10);
    await proved({ states, discount: 1 - 2 ** -40 });
  });
});

test.each([false, true])(
  'ties with a policy that dawdles astronomically long (minimize: %s)',
  async (minimize) => {
    const size = 8;
    const step = (state, forward) =>
      row(0, [state + 1, ratio(forward, 1000)], [Math.max(0, state - 1), ratio(1000 - forward, 1000)]);
    const walk = range(size, (state) => [step(state, 1), step(state, 999)]);
    const model = { states: [...walk, [row(tenths(3), size + 1)], []], minimize };
    const result = await solveExact(model, { backend: 'cpu' });
    expect([result.status, ...brokenPromises(model, result)]).toEqual(['converged']);
    expect(result.policy.slice(1, size)).not.toContain(0);
  },
);
