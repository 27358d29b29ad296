import { describe, expect, test } from 'vitest';
import {
  actionValues,
  createModel,
  evaluatePolicy,
  modelFromFunctions,
  solve,
} from '../../src/node/index.js';
import { backends } from '../support/backends.js';
import { actionValue, optimalValues, policyValues, stageValues, toArrays } from '../support/oracle.js';
import { between, pick, seeded } from '../support/random.js';
import { compare, ratio } from '../support/rational.js';

const outside = ({ lower, upper }, values) =>
  values.flatMap((x, n) =>
    compare(lower[n], x) <= 0 && compare(x, upper[n]) <= 0 ? [] : [[n, lower[n], x, upper[n]]],
  );

/** Four states with one to three actions. `plain` models have whole rows and no discounts, as most criteria need. */
function randomCase(seed, plain) {
  const random = seeded(seed);
  const scale = pick(random, [1, 1e-20, 1e20]);
  const row = () => ({
    reward: ratio(between(random, plain ? 1 : -9, 9), 7).mul(scale),
    next: [ratio(1, 3), ratio(plain ? 2 : between(random, 1, 2), 3)].map((p) =>
      plain ? [between(random, 0, 3), p] : [between(random, 0, 3), p, pick(random, [1, ratio(1, 10)])],
    ),
  });
  const states = Array.from({ length: 4 }, () =>
    Array.from({ length: between(random, plain ? 1 : 0, 3) }, row),
  );
  const known = { states, discount: plain ? 1 : ratio(9, 10), minimize: random() < 0.5 };
  const policy = states.map((rows) => (rows.length ? between(random, 0, rows.length - 1) : -1));
  return { known, model: createModel(toArrays(known)), policy };
}

describe.each(backends)('on %s', (backend) => {
  test.each([{}, { reach: [3], avoid: [2] }, { until: [3] }, { average: true }, { horizon: 3 }])(
    "a policy's exact value lies within its bounds, for %j",
    async (criterion) => {
      for (let seed = 0; seed < 4; seed++) {
        const { known, model, policy } = randomCase(seed, Object.keys(criterion).length > 0);
        const result = await evaluatePolicy(model, policy, { backend, ...criterion });
        const exact = criterion.horizon
          ? stageValues(known, Array(3).fill(policy))
          : policyValues(known, policy, criterion);
        expect(outside(result, exact)).toEqual([]);
        expect(result.status).toBe('converged');
        expect([...result.policy]).toEqual(policy);
      }
    },
  );

  test('exact action values lie within their bounds, converged or not', async () => {
    for (let seed = 0; seed < 6; seed++) {
      const { known, model, policy } = randomCase(seed, false);
      const options = { backend, relativeTolerance: 0, maxSweeps: seed % 2 ? 2 : undefined };
      for (const [result, values] of [
        [await solve(model, options), optimalValues(known)],
        [await evaluatePolicy(model, policy, options), policyValues(known, policy)],
      ]) {
        const exact = known.states.flatMap((rows, state) =>
          rows.map((_, k) => actionValue(known, state, k, values)),
        );
        const q = actionValues(model, result);
        expect(outside(q, exact)).toEqual([]);
        if (options.maxSweeps) continue;
        const size = Math.max(...q.values.map(Math.abs));
        q.upper.forEach((upper, row) => expect(upper - q.lower[row]).toBeLessThan(1e-11 * size));
      }
    }
  });
});

const stays = { slow: 0.9, fast: 0.5, never: 0.1 };
const machine = modelFromFunctions({
  states: ['on', 'off'],
  actions: (state) => (state === 'on' ? Object.keys(stays) : []),
  step: (state, action) => ({ reward: action === 'never' ? -Infinity : 1, next: [[state, stays[action]]] }),
  fading: true,
});

test("a policy may be a function over names, and the result has the policy's own ρ", async () => {
  const result = await evaluatePolicy(machine, () => 'fast');
  expect(outside(result, [2, 0])).toEqual([]);
  expect(result.rho).toBeCloseTo(0.5, 12);
  expect([result.policyAt('on'), result.policyAt('off'), ...result.policy]).toEqual([
    'fast',
    undefined,
    1,
    -1,
  ]);
});

test.each([
  [[0], /policy must have 2 entries/],
  [[3, -1], /state "on" must be from 0 to 2, found 3/],
  [[0.5, -1], /found 0.5/],
  [[-1, -1], /found -1/],
  [[0, 0], /state "off" must be −1/],
  [[2, -1], /forbidden action at state "on", action "never"/],
  [() => 'warp', /"warp", which is no action of state "on"/],
])('the policy %j is refused', async (policy, message) => {
  await expect(evaluatePolicy(machine, policy)).rejects.toThrow(message);
});

test('a forbidden action has an infinite action value', async () => {
  const { lower, upper, values } = actionValues(machine, await solve(machine));
  expect([lower[2], values[2], upper[2]]).toEqual([-Infinity, -Infinity, -Infinity]);
  expect(values[1]).toBeCloseTo(6, 4);
});

test('an action that leads to an infinite cost has an infinite action value', async () => {
  const row = (target) => ({ reward: 1, next: [[target, 1]] });
  const model = createModel(toArrays({ states: [[row(1), row(2)], [row(1)], []], minimize: true }));
  expect(outside(actionValues(model, await solve(model)), [Infinity, 1, Infinity])).toEqual([]);
});

test('action values are refused for other criteria and other models', async () => {
  const { model } = randomCase(0, true);
  for (const criterion of [{ reach: [0] }, { until: [0] }, { average: true }, { horizon: 2 }]) {
    const result = await solve(model, criterion);
    expect(() => actionValues(model, result)).toThrow(`found one for "${Object.keys(criterion)[0]}"`);
  }
  const other = await solve(machine);
  expect(() => actionValues(model, other)).toThrow(/result has 2 states, but the model has 4/);
  expect(() => actionValues(model, solve(machine))).toThrow(/needs the result of a solve/);
});
