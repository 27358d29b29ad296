import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { gridModel, randomModel, tandemModel } from '../../src/families/index.js';
import { readModel } from '../../src/formats/index.js';
import { createModel, modelFromFunctions, occupancy, solve } from '../../src/node/index.js';
import { backends } from '../support/backends.js';
import { exact, ONE, ratio, sum } from '../support/rational.js';
import { holds } from './exact.js';

const only = () => 'go';
const chain = (states, step, more) => modelFromFunctions({ states, actions: () => ['go'], step, ...more });

/** The shares of a birth and death chain, from the ratio of each state's to the one before. */
function balanced(ratios) {
  const weights = ratios.reduce((all, next) => [...all, all.at(-1).mul(next)], [ONE]);
  const total = sum(weights);
  return weights.map((weight) => weight.div(total));
}

function expectShares(result, shares) {
  expect(result.status).toBe('converged');
  shares.forEach((share, state) => {
    const bounds = result.at(state);
    expect(holds(bounds, share), `state ${state}`).toBe(true);
    expect(bounds.upper - bounds.lower).toBeLessThanOrEqual(1e-6 * bounds.lower);
  });
}

describe.each(['auto', ...backends])('on %s', (backend) => {
  test("Erlang's loss formula, from the rates of a periodic semi-Markov chain", async () => {
    const [lines, load] = [30, 20];
    const rate = (busy) => (busy < lines ? load : 0) + busy;
    const model = chain(
      [0],
      (busy) => ({
        duration: 1 / rate(busy),
        reward: 0,
        next: [
          [busy + 1, 1 - busy / rate(busy)],
          [busy - 1, busy / rate(busy)],
        ],
      }),
      { labels: { blocked: (busy) => busy === lines } },
    );
    const result = await occupancy(model, only, { average: true, backend, valueFloor: 0 });
    const shares = balanced(Array.from({ length: lines }, (_, busy) => ratio(load, busy + 1)));
    expectShares(result, shares);
    let blocking = ONE;
    for (let n = 1; n <= lines; n++) blocking = blocking.mul(load).div(blocking.mul(load).add(n));
    expect(holds(result.labels.blocked, blocking)).toBe(true);
    expect(result.labels.blocked.value).toBeCloseTo(0.008457, 6);
  });

  test('two wells, between which the chain moves once in 1e12 steps, have every share to 1e-6 of itself', async () => {
    const model = await readModel(new File([readFileSync('test/occupancy/wells.csv')], 'wells.csv'));
    const [up, down] = [(state) => (state < 20 ? 10 : 45), (state) => (state <= 20 ? 40 : 10)];
    const shares = balanced(Array.from({ length: 40 }, (_, state) => ratio(up(state), down(state + 1))));
    expectShares(await occupancy(model, () => 0, { average: true, backend }), shares);
  });

  test.each([
    ['grid', () => gridModel({ side: 12, discount: 0.99 }), {}],
    ['tandem', () => tandemModel({ side: 8 }), { average: true }],
    ['random', () => randomModel({ states: 300 }), { average: true }],
  ])("the %s model's value is its rewards weighed by the occupancy", async (_, make, criterion) => {
    const model = make();
    const { policy, lower, upper } = await solve(model, { ...criterion, backend: 'cpu' });
    const result = await occupancy(model, policy, { ...criterion, backend, from: 3 });
    expect([result.status, result.backend]).toEqual(['converged', backend === 'auto' ? 'cpu' : backend]);
    if (backend !== 'auto') expect(result.solvedBy.elimination).toBe(0);
    const reward = (state) => model.rewards[model.stateOffsets[state] + policy[state]];
    const weighed = (pick) =>
      policy.reduce(
        (total, _, i) => total + pick(result.lower[i] * reward(i), result.upper[i] * reward(i)),
        0,
      );
    expect(weighed(Math.min)).toBeLessThanOrEqual(upper[3]);
    expect(weighed(Math.max)).toBeGreaterThanOrEqual(lower[3]);
  });
});

test.each(['auto', 'cpu'])(
  'on %s, shares that fall below all of f64 leave the others sharp',
  async (backend) => {
    const last = 3000;
    // It starts at the far end, which has a share of 2^-3000.
    const model = chain([last], (n) => ({
      reward: 0,
      next: [
        [Math.min(last, n + 1), 1 / 3],
        [Math.max(0, n - 1), 2 / 3],
      ],
    }));
    const result = await occupancy(model, only, { average: true, backend, valueFloor: 0 });
    expect(result.status).toBe('converged');
    for (const n of [0, 1, 100, 800]) {
      expect(holds(result.at(n), ratio(2n ** BigInt(last - n), 2n ** BigInt(last + 1) - 1n))).toBe(true);
      expect(result.at(n).value * 2 ** (n + 1)).toBeCloseTo(1, 6);
    }
    expect(result.at(last)).toMatchObject({ lower: 0, upper: expect.closeTo(0, 250) });
  },
);

describe.each(['auto', 'cpu'])('on %s, with every input off by its whole error,', (backend) => {
  const off = (x, side) => exact(x).mul(ONE.add(ratio(3 * side, 2n ** 53n)));
  const sharpest = { backend, relativeTolerance: 1e-11, valueFloor: 0 };

  test.each([1, -1])('a drift that is %i times that much stronger stays within the bounds', async (side) => {
    const last = 12;
    const model = chain([0], (n) => ({
      reward: 0,
      next: [
        [Math.min(last, n + 1), 0.25],
        [Math.max(0, n - 1), 0.75],
      ],
    }));
    const shares = balanced(Array(last).fill(off(0.25, side).div(off(0.75, -side))));
    expectShares(await occupancy(model, only, { average: true, ...sharpest }), shares);
  });

  test.each([1, -1])('so does a discount near 1 (%i)', async (side) => {
    const model = chain([0], (n) => ({ reward: 0, next: [[1 - n, 1]] }), { discount: 1 - 2 ** -30 });
    const meant = off(model.discount, side);
    const { lower, upper } = await occupancy(model, only, sharpest);
    expect(holds({ lower: lower[0], upper: upper[0] }, ONE.div(ONE.sub(meant.mul(meant))))).toBe(true);
    expect(upper[0] / lower[0]).toBeLessThan(1.0001);
  });
});

const fork = (more) =>
  createModel({
    states: ['left', 'middle', 'right'],
    stateOffsets: [0, 1, 2, 2],
    rowOffsets: [0, 1, 3],
    targets: [0, 0, 2],
    probabilities: [1, 0.25, 0.75],
    rewards: [0, 0],
    ...more,
  });

test.each([
  ['the first state', {}, {}, [1, 0, 0]],
  ['the initial states', { initialStates: [1, 2] }, {}, [0.125, 0, 0.875]],
  ['a given state', { initialStates: [2] }, { from: 'middle' }, [0.25, 0, 0.75]],
  ['an array', {}, { distribution: [0.5, 0.5, 0] }, [0.625, 0, 0.375]],
  [
    'a map',
    {},
    {
      distribution: new Map([
        ['right', 0.5],
        ['left', 0.5],
      ]),
    },
    [0.5, 0, 0.5],
  ],
])('it starts from %s', async (_, more, options, shares) => {
  const { values, measure } = await occupancy(fork(more), [0, 0, -1], { average: true, ...options });
  expect([measure, ...values]).toEqual(['share', ...shares.map((share) => expect.closeTo(share, 9))]);
});

test('within a horizon, the visits to a target are the probability of reaching it', async () => {
  const { values } = await occupancy(fork(), [0, 0, -1], { from: 'middle', reach: [2], horizon: 1 });
  expect([...values]).toEqual([0, expect.closeTo(1, 9), expect.closeTo(0.75, 9)]);
});

test('a trap has endless visits, an end has one, and a state that is never reached has exactly none', async () => {
  const result = await occupancy(fork(), [0, 0, -1], { from: 'middle' });
  expect([result.measure, ...result.lower]).toEqual([
    'visits',
    Infinity,
    expect.closeTo(1, 9),
    expect.closeTo(0.75, 9),
  ]);
  expect((await occupancy(fork(), [0, 0, -1])).at('right')).toEqual({ value: 0, lower: 0, upper: 0 });
  expect(structuredClone(result).upper).toEqual(result.upper);
});

test.each([
  [{ from: 'up' }, /no state "up"/],
  [{ from: 'left', distribution: [1, 0, 0] }, /only one of from and distribution/],
  [{ distribution: [1, 0] }, /must have 3 entries/],
  [{ distribution: [0.5, 0.4, 0] }, /must sum to 1, found 0.9/],
  [{ distribution: [1, 0.5, -0.5] }, /state "right" must be from 0 to 1/],
  [{ valueFloor: -1 }, /valueFloor must be/],
  [{ start: [0, 0, 0] }, /occupancy has no option "start"/],
  [{ average: true, horizon: 2 }, /only one of/],
])('%j is refused', async (options, message) => {
  await expect(occupancy(fork(), [0, 0, -1], options)).rejects.toThrow(message);
});

test('an abort leaves bounds that hold', async () => {
  const model = tandemModel({ side: 10 });
  const policy = new Int32Array(model.stateCount);
  const [whole, cut] = [
    await occupancy(model, policy),
    await occupancy(model, policy, { signal: AbortSignal.abort() }),
  ];
  expect([whole.status, cut.status]).toEqual(['converged', 'aborted']);
  expect(whole.values.every((value, i) => cut.lower[i] <= value && value <= cut.upper[i])).toBe(true);
});
