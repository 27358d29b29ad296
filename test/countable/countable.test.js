import { describe, expect, test } from 'vitest';
import { solveCountable } from '../../src/node/index.js';
import { backends } from '../support/backends.js';
import { optimalValues, policyValues } from '../support/oracle.js';
import { between, pick, seeded } from '../support/random.js';
import { compare, exact, ratio } from '../support/rational.js';
import { arrivals, ASKED, compounding, counter, counterValue, queue, walk } from './models.js';

function expectInside({ lower, upper }, value) {
  expect(compare(lower, value), `${lower} ≤ ${value}`).toBeLessThan(1);
  expect(compare(value, upper), `${value} ≤ ${upper}`).toBeLessThan(1);
}

function expectHolds(result, valueOf, states = ASKED) {
  states.forEach((state, n) =>
    expectInside({ lower: result.lower[n], upper: result.upper[n] }, valueOf(state)),
  );
  for (const state of result.explored.slice(-200)) expectInside(result.at(state), valueOf(state));
}

function expectSolved(result, valueOf, tolerance) {
  expect(result.status).toBe('converged');
  expectHolds(result, valueOf);
  for (const n of ASKED.keys()) expect(result.upper[n] - result.lower[n]).toBeLessThanOrEqual(tolerance);
}

const power = (base, exponent) => ratio(base.n ** BigInt(exponent), base.d ** BigInt(exponent));

describe.each(backends)('on %s', (backend) => {
  const options = { backend, tolerance: 1e-6 };

  test('the counter', async () => {
    const result = await solveCountable(counter, options);
    expectSolved(result, counterValue, 1e-6);
    expect(result.backend).toBe(backend);
  });

  test('the walk', async () => {
    const result = await solveCountable(walk(0.3), options);
    expectSolved(result, (i) => 2.5 * i, 1e-6);
    expect([...result.policy]).toEqual([-1, 0, 0]);
  });

  test('the queue', async () => {
    const { status, values, lower, upper, policyAt } = await solveCountable(queue, options);
    expect(status).toBe('converged');
    // The published values have ten digits.
    expect(Math.abs(values[0] - 383.1309908)).toBeLessThan(5e-8 + (upper[0] - lower[0]) / 2);
    expect(Math.abs(values[2] - 7932.535588)).toBeLessThan(5e-7 + (upper[2] - lower[2]) / 2);
    expect([0, 1, 2, 3, 4, 50].map(policyAt)).toEqual(['slow', 'slow', 'slow', 'fast', 'fast', 'fast']);
  });

  test('rewards that grow exponentially, to a relative tolerance in each state', async () => {
    const result = await solveCountable(compounding(1.5), { backend, relativeTolerance: 1e-9 });
    expect(result.status).toBe('converged');
    expectHolds(result, (i) => power(ratio(3, 2), i).mul(4));
    expect(result.upper[2] / result.lower[2] - 1).toBeLessThan(1e-9);
  });
});

describe('to 1e-6 on the CPU', () => {
  const options = { backend: 'cpu', tolerance: 1e-6 };

  test('rewards that grow exponentially, but far more slowly than the weights fall', async () => {
    const result = await solveCountable(compounding(1.125, 1.75), options);
    expectSolved(result, (i) => power(ratio(9, 8), i).mul(ratio(16, 7)), 1e-6);
  });

  test('rows with endless support', async () => {
    expectSolved(await solveCountable(arrivals(25), options), (i) => 10 * i + 180, 1e-6);
  });

  test.each([
    ['weights that span over 200 digits', 1],
    ['almost no drift, so that its frontier is felt from far away', 31],
  ])('a walk with %s', async (_, up) => {
    expectSolved(await solveCountable(walk(up / 64), options), (i) => ratio(32 * i, 32 - up), 1e-6);
  });
});

describe('the promise', () => {
  const SIZE = 12;

  /** A finite chain in which the last transition of some rows is hidden in a tail. */
  function randomChain(random) {
    const xi = Array.from({ length: SIZE }, (_, i) => (9 / 8) ** i);
    const sign = pick(random, [1, -1, 0]);
    const states = xi.map((scale, i) =>
      Array.from({ length: between(random, i ? 0 : 1, 6) ? 2 : 0 }, () => ({
        reward: scale * (sign || pick(random, [1, -1])) * pick(random, [1, 1, 0.5]),
        next: [0.5, 0.25, 0.25].map((p) => [
          between(random, Math.max(0, i - 1), Math.min(SIZE - 1, i + 1)),
          p,
        ]),
        hides: random() < 0.2,
      })),
    );
    const known = { states, discount: 0.75, minimize: random() < 0.5 };
    const step = (i, { reward, next, hides }) =>
      hides ? { reward, next: next.slice(0, 2), tail: next[2][1] * xi[next[2][0]] } : { reward, next };
    const claims = { weight: (i) => 1 / xi[i], rho: 0.75 * (9 / 8), rewardBound: 1 };
    return {
      known,
      model: { ...known, ...claims, states: [between(random, 0, 5)], actions: (i) => states[i], step },
    };
  }

  test('holds under any cap and any limit, whatever the policy does outside', async () => {
    for (let seed = 0; seed < 60; seed++) {
      const random = seeded(seed);
      const { known, model } = randomChain(random);
      // Equal rows would be the same action twice.
      known.states.forEach((rows) => rows.forEach((row, k) => (row.name = k)));
      const limits = {
        maxStates: between(random, 1, SIZE),
        maxSweeps: pick(random, [undefined, 0, 3, 10, 40]),
      };
      const result = await solveCountable(model, { ...limits, tolerance: 1e-9 });
      const policy = known.states.map((rows, i) => {
        if (!rows.length) return -1;
        return result.explored.includes(i) ? result.policyAt(i).name : between(random, 0, 1);
      });
      for (const values of [optimalValues(known), policyValues(known, policy)]) {
        expectHolds(result, (i) => values[i], model.states);
      }
    }
  });
});

describe('limits', () => {
  test('a cap on explored states gives valid bounds', async () => {
    const result = await solveCountable(counter, { maxStates: 150 });
    expect(result.status).toBe('state-limit');
    expect(result.explored.length).toBe(150);
    expectHolds(result, counterValue);
    expect(() => result.policyAt(1e6)).toThrow(/1000000 was not explored/);
  });

  test.each([1, 10, 100])('%d sweeps are shared by all rounds', async (maxSweeps) => {
    const result = await solveCountable(walk(0.25), { maxSweeps, tolerance: 1e-6 });
    expect(result.status).toBe('sweep-limit');
    expect(result.sweeps).toBeLessThanOrEqual(maxSweeps);
    expectHolds(result, (i) => 2 * i);
  });

  test('an abort while exploring keeps the round before it', async () => {
    const controller = new AbortController();
    const step = (i) => (i === 300 && controller.abort(), counter.step(i));
    const result = await solveCountable({ ...counter, step }, { signal: controller.signal, tolerance: 1e-9 });
    expect(result.status).toBe('aborted');
    expectHolds(result, counterValue);
    expect(result.upper[0] - result.lower[0]).toBeLessThan(1);
  });

  test('no time at all still gives the bounds of Lemma 1', async () => {
    const result = await solveCountable(counter, { timeLimitMs: 0 });
    expect(result.status).toBe('time-limit');
    expectHolds(result, counterValue);
    expect(result.upper[0]).toBeLessThan(Infinity);
  });

  test('an impossible tolerance ends without much exploring', async () => {
    const result = await solveCountable(counter, { tolerance: 0 });
    expect(result.status).toBe('precision-limit');
    expect(result.explored.length).toBeLessThan(5000);
    expectHolds(result, counterValue);
  });

  test('tails that are too heavy end the growth, and say so', async () => {
    const result = await solveCountable(arrivals(9), { tolerance: 1e-6 });
    expect(result).toMatchObject({ status: 'precision-limit', notices: [expect.stringMatching(/tails/)] });
    expectHolds(result, (i) => 10 * i + 180);
  });

  test('exploring stops where the weights would underflow', async () => {
    const result = await solveCountable({ ...compounding(1.984375), states: [0] }, { tolerance: 1e-6 });
    expect(result).toMatchObject({ status: 'precision-limit', notices: [expect.stringMatching(/weights/)] });
    expectInside(result.at(0), 128);
  });

  test('progress reports the width proved for the infinite model', async () => {
    const widths = [];
    const result = await solveCountable(counter, { onProgress: ({ width }) => widths.push(width) });
    expect(widths[0]).toBe(Infinity);
    expect(widths.at(-1)).toBeLessThan(Infinity);
    expect(widths.at(-1)).toBeGreaterThanOrEqual(result.upper[0] - result.lower[0]);
  });
});

test('states may be tuples or strings, and may be asked about twice', async () => {
  const plane = await solveCountable({
    ...counter,
    states: [[1, 2], [0, 0], [1, 2]], // prettier-ignore
    step: ([x, y]) => ({ reward: x + y, next: new Map([[[x + 1, y], 0.5]]).set([x, y + 1], 0.5) }),
    discount: 0.5,
    weight: ([x, y]) => counter.weight(x + y),
    rho: 0.51,
  });
  expectHolds(plane, ([x, y]) => 2 * (x + y) + 2, [[1, 2], [0, 0], [1, 2]]); // prettier-ignore
  const words = await solveCountable({
    ...counter,
    states: [''],
    step: (word) => ({ reward: word.length, next: [[`${word}a`, 1]] }),
    weight: (word) => counter.weight(word.length),
  });
  expectHolds(words, (word) => counterValue(word.length), ['']);
  expect([plane.status, words.status]).toEqual(['converged', 'converged']);
});

test('a discount per step is folded into the assumptions and the bounds', async () => {
  const step = (i) => ({ ...counter.step(i), discount: 0.9 });
  expectSolved(
    await solveCountable({ ...counter, discount: 1, step }, { tolerance: 1e-6 }),
    counterValue,
    1e-6,
  );
});

test('a reward far away is found, however small its scale', async () => {
  const step = (i) => ({ reward: i === 40 ? 2 ** -100 : 0, next: [[i + 1, 1]] });
  const model = {
    ...counter,
    states: [0],
    step,
    discount: 0.5,
    weight: () => 1,
    rho: 0.5,
    rewardBound: 2 ** -100,
  };
  const result = await solveCountable(model, { tolerance: 2 ** -145 });
  expect(result.status).toBe('converged');
  expectInside(result.at(0), exact(2 ** -140));
});

test.each([
  [{ rho: 0.91 }, {}, /Assumption 2 fails at state 0, action "go".*0\.91[78].*rho is 0\.91\./],
  [{ step: (i) => counter.step(i === 150 ? 1e3 : i) }, {}, /Assumption 2 fails at state 150/],
  [{ step: (i) => ({ ...counter.step(i), tail: 1 }) }, {}, /Assumption 2 fails at state 0/],
  [{ rewardBound: 0.5, states: [0] }, {}, /Assumption 1 fails at state 51, action "go"/],
  [{ step: (i) => ({ next: [[i, 0.5]] }) }, {}, /state 0, action "go": the probabilities sum to 0.5/],
  [{ step: (i) => ({ ...counter.step(i), tail: -1 }) }, {}, /state 0, action "go": tail must be/],
  [{ step: (i) => ({ ...counter.step(i), duration: 2 }) }, {}, /needs a positive discountRate/],
  [{ weight: (i) => 10 - i }, {}, /weight of state 10 must be/],
  [{ weight: undefined }, {}, /weight must be a function/],
  [{ rho: 1 }, {}, /rho must be/],
  [{ rewardBound: undefined }, {}, /rewardBound must be/],
  [{}, { maxStates: 2 }, /3 states are asked about/],
  [{}, { horizon: 3 }, /no option "horizon"/],
])('bad input %# is refused by name', async (more, options, message) => {
  await expect(solveCountable({ ...counter, ...more }, options)).rejects.toThrow(message);
});
