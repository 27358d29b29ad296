// Ordinary models on which one global iteration gives valid but useless bounds.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { arraysOf, lake, LAKE_QUESTIONS, LONG, randomLake, ruin } from '../../bench/hard-models.js';
import { createModel, evaluatePolicy, findWeights, modelFromFunctions, solve } from '../../src/node/index.js';
import { backends } from '../support/backends.js';
import { brokenPromises } from '../support/oracle.js';
import { seeded } from '../support/random.js';
import { ratio } from '../support/rational.js';
import { build, expectInside, haddadMonmege, range, row, solveExact } from './models.js';

describe.each(backends)('on %s', (backend) => {
  async function converged(arrays, options) {
    const result = await solve(createModel(arrays), { ...options, backend });
    expect(result.status).toBe('converged');
    return result;
  }

  async function proved(model, criterion, options) {
    const result = await solveExact(model, { ...criterion, ...options, backend });
    expect([result.status, ...brokenPromises(model, result, criterion)]).toEqual(['converged']);
    return result;
  }

  test.each(LAKE_QUESTIONS)('a lake whose best policy lives astronomically long, as %s', async (question) => {
    const { arrays, criterion, sign } = lake(readFileSync('test/criteria/lake-24.txt', 'utf8'), question);
    const { values, policy } = await converged(arrays, criterion);
    expect(sign * values[0]).toBeCloseTo(0.999995193325489, 11);
    const own = await evaluatePolicy(createModel(arrays), policy, { ...criterion, backend });
    expect(own.values[0]).toBeCloseTo(values[0], 11);
  });

  test('the four questions agree on seeded lakes', async () => {
    for (const side of [8, 13, 18]) {
      const map = randomLake(side, seeded(side));
      const chances = [];
      for (const { arrays, criterion, sign } of LAKE_QUESTIONS.map((question) => lake(map, question))) {
        chances.push(sign * (await converged(arrays, criterion)).values[0]);
      }
      expect(chances).toEqual(chances.map(() => expect.closeTo(chances[0], 6)));
    }
  });

  test.each([50, 300])('Haddad and Monmege at N = %d', async (n) => {
    const model = build(haddadMonmege(n));
    const reach = await solve(model, { reach: [0], backend });
    const steps = await solve(model, { until: [0, 2 * n], backend });
    const { lifetime } = await findWeights(model, { backend });
    expect([reach.status, steps.status, reach.solvedBy.exact]).toEqual(['converged', 'converged', 2 * n - 1]);
    expectInside(reach, n, ratio(7, 10));
    expectInside(steps, n, ratio(3n * 2n ** BigInt(n - 1) - 2n));
    expect(lifetime.upper / lifetime.lower).toBeCloseTo(1, 6);
  });

  test.each(Object.keys(LONG))('a %s of 10,000 states takes few sweeps', async (name) => {
    const { arrays, criterion, at, value } = LONG[name](10_000);
    const result = await converged(arrays, criterion);
    expectInside(result, at, value);
    expect(result.sweeps).toBeLessThan(100);
  });

  test('a probability of 8e-31 gets its own digits, unasked', async () => {
    const result = await converged(ruin(100, 1 / 3), { reach: [100] });
    expect(result.lower[1] * 2 ** 100).toBeCloseTo(1, 9);
    expect(result.upper[1] * 2 ** 100).toBeCloseTo(1, 9);
  });

  test('a free cycle that leaks to the end is worth exactly 0', async () => {
    const leak = ratio(1, 10 ** 9);
    const states = [[row(0, 1), row(5, 3)], [row(0, 2)], [row(0, [0, ratio(1).sub(leak)], [3, leak])], []];
    expect([...(await proved({ states, minimize: true })).upper]).toEqual([0, 0, 0, 0]);
  });

  test('all rewards of 0 give exactly 0', async () => {
    const result = await proved({
      states: [[row(0, 1)], [row(0, [0, 0.5], [1, 0.5])]],
      discount: ratio(9, 10),
    });
    expect([...result.lower, ...result.upper]).toEqual([0, 0, 0, 0]);
  });

  test.each([1, -1])(
    'pits that no good policy enters do not set the typical reward (sign %d)',
    async (sign) => {
      const steps = range(10, (state) => [row(0, state), row(0, 11), row(0, state + 1)]);
      const states = [...steps, [row(sign, 10)], [row(-sign * 1e9, 12)], [row(-sign * 1e9, 11)]];
      const { lower, upper } = await proved({ states, discount: ratio(9, 10), minimize: sign < 0 });
      expect(upper[0] - lower[0]).toBeLessThan(1e-6 * 10 * 0.9 ** 10);
    },
  );

  test('nor do tiny durations', async () => {
    const timed = (reward, next, duration) => [{ ...row(reward, next), duration }];
    const instant = ratio(1, 10 ** 9);
    const states = [timed(10, 1, 24), timed(-1, 2, instant), timed(-1, 0, instant)];
    expect((await proved({ states }, { average: true })).values[0]).toBeCloseTo(8 / (24 + 2e-9), 6);
  });

  test('a huge penalty that is avoided hides neither the sign of a loop nor its value', async () => {
    const states = [[row(0, 3), row(1, 1), row(0, 2)], [row(-2, 0), row(0, 3)], [row(-1e15, 0)], []];
    expect((await proved({ states })).values[0]).toBeCloseTo(1, 9);
  });

  test('a huge terminal value that is avoided loosens no other state', async () => {
    const states = [[row(1, 0), row(5, 1)], [row(0, 1)]];
    const { lower, upper } = await proved({ states }, { horizon: 10, terminalValues: [0, -1e30] });
    expect(upper[0] - lower[0]).toBeLessThan(1e-9);
  });

  test('a method by name hands over to elimination where it fails', async () => {
    const result = await solveExact(haddadMonmege(60), { reach: [0], method: 'policy-iteration', backend });
    expect(result.status).toBe('converged');
    expectInside(result, 60, ratio(7, 10));
  });

  /** Layers of states, each tied to random ones of the layers beside it: far too much fill to eliminate at once. */
  function layers(depth, width, rowsOf) {
    const random = seeded(1);
    const size = depth * width;
    const somewhere = (layer) =>
      layer < 0 ? size : layer === depth ? size + 1 : layer * width + Math.floor(random() * width);
    return arraysOf(size + 2, (state) => {
      const to = (step, p) => range(2, () => [somewhere(Math.floor(state / width) + step), p / 2]);
      return state < size ? rowsOf(to, state) : [];
    });
  }

  test('the backend resolves probabilities of 1e-100, in scales', async () => {
    const [depth, width, up] = [10, 40, 1e-10];
    const arrays = layers(depth, width, (to) => [
      [0, ...to(1, up), ...to(-1, 1 - up)],
      [0, ...to(1, up / 2), ...to(-1, 1 - up / 2)],
    ]);
    const options = { reach: [depth * width + 1], valueFloor: 0, method: 'policy-iteration' };
    const { lower, upper, solvedBy } = await converged(arrays, options);
    const chance = ((1 - up) / up - 1) / (((1 - up) / up) ** (depth + 1) - 1);
    expect([lower[0] / chance, upper[0] / chance]).toEqual([1, 1].map((one) => expect.closeTo(one, 5)));
    expect(solvedBy.backend).toBe(depth * width);
  });
});

test('rings of rings converge at a million states, where each ring has a thousand equal ways out', async () => {
  const { arrays, criterion, at, value } = LONG['rings of rings'](1e6);
  const { status, lower, upper } = await solve(createModel(arrays), criterion);
  expect([status, lower[at] <= value, value <= upper[at]]).toEqual(['converged', true, true]);
});

test.each([
  ['reward', (n) => ({ reward: 1 + n * 2 ** -30, next: [['end', 1]] }), 1 + 2 ** -29],
  [
    'chance',
    (n) => ({
      reward: 1,
      next: [
        ['far', 0.25 + n * 2 ** -40],
        ['end', 0.75 - n * 2 ** -40],
      ],
    }),
    1 / (0.75 - 2 ** -39),
  ],
])(
  'ways out of a free loop that differ only in a last digit of the %s are all kept',
  async (_, leave, value) => {
    const model = modelFromFunctions({
      states: [0],
      actions: (state) => (state === 'end' ? [] : state === 'far' ? ['back'] : ['round', 'leave']),
      step: (state, action) =>
        action === 'leave'
          ? leave(state)
          : {
              next:
                action === 'round'
                  ? [[(state + 1) % 3, 1]]
                  : [
                      [0, 1 - 2 ** -50],
                      ['end', 2 ** -50],
                    ],
            },
    });
    const result = await solve(model, { relativeTolerance: 1e-13 });
    expect(result.at(0).value).toBeCloseTo(value, 12);
    expect([0, 1, 2].map((state) => result.policyAt(state))).toEqual(['round', 'round', 'leave']);
  },
);

test('a limit ends graph analysis, and leaves bounds that hold', async () => {
  const { arrays, criterion } = LONG['rings of rings'](250_000);
  const model = createModel(arrays);
  const { status, lower, upper } = await solve(model, { ...criterion, timeLimitMs: 0 });
  expect([status, lower[0], upper[0]]).toEqual(['time-limit', 0, 1]);
  expect((await solve(model, { ...criterion, signal: AbortSignal.timeout(1) })).status).toBe('aborted');
});
