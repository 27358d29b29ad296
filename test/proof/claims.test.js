// The parts of a problem that are never computed: a frontier, and the actions that were not tried.
import { expect, test } from 'vitest';
import {
  concaveMaximizer,
  createModel,
  solve,
  solveCountable,
  solveOnGrid,
  solveWithMaximizer,
} from '../../src/node/index.js';
import { Run } from '../../src/solver/core/run.js';
import { checkRewardBound, gaugeOf, padded, respects } from '../../src/solver/countable/declared.js';
import { boundEscape } from '../../src/solver/countable/escape.js';
import { DecisionSpace } from '../../src/solver/decisions/space.js';
import { toArrays } from '../support/oracle.js';
import { between, pick } from '../support/random.js';
import { exact, ONE, ratio, sum } from '../support/rational.js';
import {
  awkward,
  claiming,
  expectAtMost,
  expectWithin,
  extremeOf,
  forSeeds,
  lossy,
  meant,
  moved,
  pickError,
  times,
} from './exact.js';

const SIDES = [1, -1];

test('a declared bound is padded beyond all that passes its check', () => {
  let passing = 0.9;
  for (let step = 2 ** -30; step > 2 ** -54; step /= 2) if (respects(passing + step, 0.9)) passing += step;
  // The most that a row's own rounding can hide, under the longest durations.
  expectAtMost(moved(passing, 6000 * 2 ** -53), padded(0.9));
});

test('the reward bound covers a reward that may be larger than it was computed', () => {
  const model = claiming(0, { states: [[{ reward: 1, error: 0.5, next: [] }]] });
  expectAtMost(3, checkRewardBound(model, Float64Array.of(0.5), 2));
  const justOver = claiming(0, { states: [[{ reward: 1 + 2 ** -41, next: [] }]] });
  expectAtMost(justOver.rewards[0], checkRewardBound(justOver, Float64Array.of(1), 1));
});

test('ξ is at least 1/μ', () => {
  expectAtMost(ratio(1, 3), gaugeOf({ weights: Float64Array.of(3), stateCount: 1 })[0]);
});

/** State 0 leads to state 1, and that to the frontier at state 2 and into a tail. */
async function expectEscape(first, second, tail, discount, error) {
  const rows = [first, second].map((own, state) => ({ reward: 0, next: own.map((p) => [state + 1, p]) }));
  const model = claiming(error, { states: [[rows[0]], [rows[1]], []], discount });
  const part = {
    model,
    asked: [0],
    visited: 2,
    gauge: Float64Array.of(1, 1, 1),
    tails: Float64Array.of(0, tail),
  };
  const { upper } = await boundEscape(part, Float64Array.of(0, 0, 1), [0], undefined, new Run({}));
  const later = extremeOf(rows[1], [0, 0, 1], error, 1).add(tail).mul(meant(discount, 1));
  expectAtMost(later, upper[1]);
  expectAtMost(extremeOf(rows[0], [0, upper[1]], error, 1).mul(meant(discount, 1)), upper[0]);
}

test('what escapes is bounded from above at every step', async () => {
  await forSeeds(100, (random) => {
    const [p, q, tail, discount] = times(4, () => awkward(random));
    return expectEscape([p], [pick(random, [0, q])], tail, discount, pickError(random));
  });
  await expectEscape(lossy(64), [0.5], 0, 1, 0);
  await expectEscape([1e-200], [1e-200], 0, 1, 0);
  await expectEscape([1], [1e-200], 0, 1e-200, 0);
});

function expectScore(reward, probabilities, values) {
  const step = () => ({ reward, next: probabilities.map((p, state) => [state, p]) });
  const space = new DecisionSpace({ states: values.keys(), step, discount: 0.9 });
  const { lower, upper } = space.score(0, 'any', values);
  for (const side of SIDES) {
    // Right to 14 digits: the last successor gains what it can, at the cost of the others.
    const wrong = (x, sign) => moved(x, sign * 1e-14);
    const shares = probabilities.map((p, state) => wrong(p, state === values.length - 1 ? side : -side));
    const mean = sum(shares.map((p, state) => p.mul(values[state]))).div(sum(shares));
    expectWithin(mean.mul(ratio(9, 10)).add(wrong(reward, side)), lower, upper);
  }
}

test('a score encloses that of a step which is right to 14 digits', () => {
  expectScore(1, [1], [0]);
  expectScore(0, [1, 1e-9], [0, 1]);
  expectScore(0, [1, 1e-200], [0, 1e-200]);
  expectScore(
    0,
    times(16, () => 1 / 16),
    times(16, () => 7 * Number.MIN_VALUE),
  );
  const many = lossy(600, 1);
  expectScore(
    0,
    many,
    many.map((_, state) => (state ? 1.5 : 1.5 + 2 ** -40)),
  );
  expectScore(
    0,
    many,
    many.map((_, state) => (state ? 1 : 1 + 2 ** -40)),
  );
});

test('the gap of a concave maximiser reaches the peak, wherever in its bounds each score lies', () =>
  forSeeds(200, (random) => {
    const [peak, rise, fall] = [random(), between(random, 1, 9), between(random, 1, 9)];
    const doubt = pick(random, [1e-3, 1e-9]);
    const heightAt = (action) => Math.min(rise * (action - peak), fall * (peak - action));
    const score = (action) => {
      const lower = heightAt(action) - doubt * pick(random, [0.01, 0.99]);
      return { lower, upper: lower + doubt };
    };
    const { action, gap } = concaveMaximizer(() => [0, 1])(0, { score, slack: pick(random, [0, 0.1]) });
    expectAtMost(-heightAt(action), gap);
  }));

test.each(SIDES)('a grid covers an action that gains δ at every step (sign %d)', async (sign) => {
  const loop = (reward) => ({ reward: sign * reward, next: [[0, 1]] });
  const model = createModel(
    toArrays({ states: [[loop(1)]], discount: 0.5, weights: [0.25], minimize: sign < 0 }),
  );
  const { lower, upper } = await solveOnGrid(model, { backend: 'cpu', rho: 0.5, delta: 1 });
  expect(upper[0] - lower[0]).toBeLessThan(8.001);
  for (const value of [2, 10]) expectWithin(exact(sign * value), lower[0], upper[0]);
});

test('a δ taken at a poor estimate is carried to the solution under the weights', async () => {
  const mu = 1e6;
  const states = [1, 0].map((reward, state) => [{ reward, next: [[state, 0.5]] }]);
  const model = createModel(toArrays({ states, weights: [mu, mu] }));
  // Off the grid, state 0 can stay with probability 0.9.
  const delta = ([value]) => Math.max(0, 0.4 * mu * value);
  expectAtMost(10, (await solveOnGrid(model, { backend: 'cpu', rho: 0.9, delta, maxSweeps: 0 })).upper[0]);
});

/** One state whose chosen action earns 1, and may fall short of the best by `gap`. */
const solveWithGap = (gap, settings) =>
  solveWithMaximizer({
    states: [0],
    step: () => ({ reward: 1, next: [[0, 1]] }),
    maximizer: () => ({ action: 'modest', gap }),
    ...settings,
  });

test.each([0.25, 4])("a maximiser's gap is carried forward under a weight of %d", async (mu) => {
  expectAtMost(4, (await solveWithGap(1, { discount: 0.5, rho: 0.5, weight: () => mu })).upper[0]);
});

test("both of a maximiser's bounds cover a step that is right to 14 digits", async () => {
  const { lower, upper } = await solveWithGap(0, { discount: 0, rho: 0 });
  for (const side of SIDES) expectWithin(moved(1, side * 1e-14), lower[0], upper[0]);
});

test('a rho that passes its check only by the allowance gives no false bound', async () => {
  const claims = { discount: 0.999, rho: 0.999 * (1 - 2 ** -41) };
  const lifetime = ONE.div(ONE.sub(claims.discount));
  const loop = createModel(
    toArrays({ states: [[{ reward: 0, next: [[0, 1]] }]], discount: claims.discount }),
  );
  const chain = { states: [0], actions: () => ['go'], step: (n) => ({ reward: 1, next: [[n + 1, 1]] }) };
  const results = [
    [2, await solveWithGap(1, claims)],
    [1, await solveOnGrid(loop, { backend: 'cpu', rho: claims.rho, delta: 1 })],
    [
      1,
      await solveCountable(
        { ...chain, ...claims, weight: () => 1, rewardBound: 1 },
        { backend: 'cpu', maxStates: 1 },
      ),
    ],
  ];
  for (const [reward, { upper }] of results) expectAtMost(lifetime.mul(reward), upper[0]);
});

test("the paper's algorithm covers the error of a reward on both sides", async () => {
  const model = claiming(0, { states: [[{ reward: 1, error: 0.5, next: [[0, 1]] }]], discount: 0.5 });
  const { lower, upper } = await solve(model, { backend: 'cpu', start: 'below' });
  for (const value of [1, 3]) expectWithin(value, lower[0], upper[0]);
});
