// Models at the ends of f64, where an overflow, an underflow or a rounding to 1 could pass for an exact number.
// All of that happens on the host, before or after a backend's work, so one backend will do.
import { expect, test } from 'vitest';
import { actionValues, createModel, solve, solveCountable } from '../../src/node/index.js';
import { toArrays } from '../support/oracle.js';
import { exact } from '../support/rational.js';
import { expectWithin, times } from './exact.js';

const MAX = Number.MAX_VALUE;
const LOOP = { stateOffsets: [0, 1], rowOffsets: [0, 1], targets: [0], probabilities: [1] };
/** A way that is taken with 1e-200 and discounted by 1e-200, so that their product underflows. */
const faintWay = (target) => [target, 1e-200, 1e-200];
const FAINT = exact(1e-200).mul(1e-200);

const backend = 'cpu';
const solveStates = (states) => solve(createModel(toArrays({ states })), { backend });

test.each([1, -1])('a discount rate too small for f64 still makes a reward of %d finite', async (reward) => {
  const model = createModel({ ...LOOP, rewards: [reward], durations: [1e-18], discountRate: 0.1 });
  const { lower, upper } = await solve(model, { backend });
  expectWithin(reward * 1e19, lower[0], upper[0]);
});

test('a way whose weight underflows still leads to an infinite value', async () => {
  const { lower } = await solveStates([
    [{ reward: 1, next: [faintWay(1), [2, 1]] }],
    [{ reward: 1, next: [[1, 1]] }],
    [],
  ]);
  expect(lower[0]).toBe(Infinity);
});

test('a way whose weight underflows still carries a huge value down a long chain', async () => {
  const end = 300;
  const chain = times(end - 1, (n) => [{ reward: n ? 0 : 1e200, next: [[n + 2, 1]] }]);
  chain.at(-1)[0].reward = 1;
  const { lower, upper } = await solveStates([[{ reward: 0, next: [faintWay(1), [end, 1]] }], ...chain, []]);
  expectWithin(FAINT.mul(exact(1e200).add(1)), lower[0], upper[0]);
});

test.each([1, -1])('a gain of %d times 1e310 is not infinite', async (sign) => {
  const model = createModel({ ...LOOP, rewards: [sign * 1e300], durations: [1e-10] });
  const { lower, upper } = await solve(model, { backend, average: true });
  expectWithin(exact(sign * 1e300).div(1e-10), lower[0], upper[0]);
});

test('a way whose weight underflows still escapes to the frontier', async () => {
  const next = {
    start: [
      ['end', 1],
      ['door', 1e-200, { discount: 1e-200 }],
    ],
    door: [['hoard', 1]],
    hoard: [['end', 1]],
  };
  const { lower, upper } = await solveCountable(
    {
      states: ['start'],
      actions: (state) => (next[state] ? ['go'] : []),
      step: (state) => ({ reward: state === 'hoard' ? 1e200 : 0, next: next[state] }),
      weight: (state) => (state === 'door' || state === 'hoard' ? 1e-200 : 1),
      discount: 0.5,
      rho: 0.75,
      rewardBound: 1,
    },
    { backend, maxStates: 3, tolerance: 1e-30 },
  );
  expectWithin(FAINT.mul(1e200).div(4), lower[0], upper[0]);
});

test('transition rewards whose magnitudes overflow in their sum keep their probabilities', () => {
  for (let share = 1; share < 100; share++) {
    const probabilities = [share / 100, (100 - share) / 100 - 1e-9];
    const { rewards, rewardErrors } = createModel({
      ...LOOP,
      rowOffsets: [0, 2],
      targets: [0, 0],
      probabilities,
      transitionRewards: [MAX, -MAX],
    });
    const [gain, loss] = probabilities.map(exact);
    const mean = gain.sub(loss).div(gain.add(loss)).mul(MAX);
    expectWithin(mean.sub(rewards[0]), -rewardErrors[0], rewardErrors[0]);
  }
});

test('an action value that overflows is not infinite', async () => {
  const rows = (penalty) => [
    { reward: 0, next: [] },
    { reward: penalty, next: [[1, 1]] },
  ];
  const states = [rows(-MAX), [{ reward: -1e300, next: [] }]];
  const model = createModel(toArrays({ states, weights: [1e-150, 1e-100] }));
  const { lower, upper } = actionValues(model, await solve(model, { backend }));
  expectWithin(exact(-MAX).sub(1e300), lower[1], upper[1]);
});

test('a duration too short to keep its digits is refused', () => {
  expect(() => createModel({ ...LOOP, rewards: [1], durations: [1e-300] })).toThrow(/at least 1e-280/);
});
