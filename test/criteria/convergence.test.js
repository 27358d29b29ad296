// With rewards of one sign, `auto` meets a purely relative tolerance, however rare the transitions.
import { expect, test } from 'vitest';
import { InputError } from '../../src/node/index.js';
import { brokenPromises, policyValues } from '../support/oracle.js';
import { between, pick, seeded } from '../support/random.js';
import { ratio, toNumber } from '../support/rational.js';
import { range, solveExact } from './models.js';

/** Models per case. WESSELS_SEEDS asks for a longer run. */
const SEEDS = Number(process.env.WESSELS_SEEDS ?? 6);
const tenTo = (n) => 10n ** BigInt(n);

/** Mostly steps to neighbours, some of them very rare, so that lifetimes and values span hundreds of digits. */
function rareModel(random, { size, choosers, isTransient, timed }) {
  const sign = pick(random, [1, -1]);
  const row = (state) => {
    const near = () => Math.max(0, Math.min(size - 1, state + between(random, -2, 2)));
    const targets = range(between(random, 1, 3), () =>
      random() < 0.9 ? near() : between(random, 0, size - 1),
    );
    if (isTransient) targets.push(state + 1);
    const weights = targets.map(
      () => BigInt(between(random, 1, 9)) * tenTo(pick(random, [30, 30, 30, 24, 12, 1])),
    );
    const total = weights.reduce((a, b) => a + b);
    return {
      reward: ratio(BigInt(sign * pick(random, [0, 0, 1, 7])) * tenTo(pick(random, [0, 9, 9, 18])), tenTo(9)),
      next: targets.map((target, n) => [target, ratio(weights[n], total)]),
      duration: timed ? ratio(tenTo(pick(random, [0, 9, 9, 10])), tenTo(9)) : undefined,
    };
  };
  const chooses = new Set(range(choosers, () => between(random, 0, size - 3)));
  const states = range(size - 2, (state) =>
    range(chooses.has(state) ? between(random, 2, choosers > 2 ? 3 : 2) : 1, () => row(state)),
  );
  const stay = (state) => [{ reward: 0, next: [[state, 1]] }];
  return { states: [...states, stay(size - 2), stay(size - 1)], minimize: random() < 0.5 };
}

/** The same, with no way to the two ends. */
function endless({ states, minimize }) {
  const size = states.length - 2;
  const wrapped = (row) => ({ ...row, next: row.next.map(([target, p]) => [target % size, p]) });
  return { states: states.slice(0, size).map((rows) => rows.map(wrapped)), minimize };
}

const CASES = {
  total: (model) => [model, {}],
  discounted: (model, random) => [
    { ...model, discount: pick(random, [ratio(1, 1000), ratio(9, 10), ratio(999_999, 1_000_000)]) },
    {},
  ],
  reach: (model) => [model, { reach: [model.states.length - 1] }],
  until: (model) => [model, { until: [model.states.length - 1, model.states.length - 2] }],
  average: (model, random) => [random() < 0.7 ? endless(model) : model, { average: true }],
  horizon: (model, random) => [model, { horizon: between(random, 1, 4), stagePolicies: true }],
};

/** `exhaustive` compares with the best of all policies. Otherwise only the policy's own value is known exactly. */
async function check(name, seed, shape, exhaustive) {
  const random = seeded(seed);
  const made = rareModel(random, {
    size: between(random, 4, 30),
    timed: name === 'average' && seed % 2,
    isTransient: seed % 3 > 0,
    ...shape,
  });
  const [model, criterion] = CASES[name](made, random);
  const result = await solveExact(model, { ...criterion, valueFloor: 0 }).catch((error) => error);
  if (result instanceof InputError && /No policy is best/.test(result.message)) return;
  if (result instanceof Error) throw result;
  const own = criterion.horizon ? undefined : policyValues(model, result.policy, criterion);
  expect(brokenPromises(model, result, criterion, exhaustive ? undefined : own), `seed ${seed}`).toEqual([]);
  const overflows = (value) => typeof value !== 'number' && Math.abs(toNumber(value)) > 1e300;
  if (own?.some(overflows)) return;
  expect(result.status, `seed ${seed}`).toBe('converged');
  result.lower.forEach((lower, state) => {
    const upper = result.upper[state];
    if (lower !== upper)
      expect(upper - lower, `seed ${seed}`).toBeLessThanOrEqual(1e-6 * Math.max(lower, -upper, 1e-300));
  });
}

test.each(Object.keys(CASES))('%s, against every policy', async (name) => {
  for (const seed of range(SEEDS)) await check(name, seed, { choosers: 2 }, true);
});

test.each(Object.keys(CASES))('%s, with a choice in most states', async (name) => {
  for (const seed of range(SEEDS)) await check(name, seed, { choosers: 40 }, false);
});
