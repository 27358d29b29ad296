import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/node/index.js';
import { backends } from '../support/backends.js';
import { allPolicies, brokenPromises, optimalValues, policyValues } from '../support/oracle.js';
import { between, seeded } from '../support/random.js';
import { compare } from '../support/rational.js';
import {
  loopyModel,
  range,
  REWARDS,
  solveExact,
  someStates,
  tangledModel,
  transientModel,
  uphillChain,
} from './models.js';

const METHODS = ['auto', 'value-iteration', 'modified-policy-iteration', 'gauss-seidel', 'policy-iteration'];
/** Models per criterion on the CPU. WESSELS_SEEDS asks for a longer run. */
const SEEDS = Number(process.env.WESSELS_SEEDS ?? 60);
/** A software adapter is slow, so it gets one model for each method, among those that need some sweeps but not many. */
const MOST_ADAPTER_SWEEPS = 150;

const loopy = (rewards, criterionOf, style) => (random) => {
  // Most of the loopy ones come apart into single states, which no backend sees.
  const model = (random() < 0.3 ? tangledModel : loopyModel)(random, { rewards, ...style });
  return [model, criterionOf(random, model)];
};
const total = () => ({});
const until = (random, model) => ({ until: [model.states.length - 1, ...someStates(random, model, 0.2)] });
const reach = (random, model) => ({
  reach: [model.states.length - 1, ...someStates(random, model, 0.05)],
  avoid: [model.states.length - 2, ...someStates(random, model, 0.05)],
});
const average = () => ({ average: true });
const horizon = (random, model) => ({
  horizon: between(random, 1, 6),
  terminalValues: model.states.map(() => between(random, -4, 4)),
  stagePolicies: true,
});

const CASES = {
  'total reward with gains': loopy(REWARDS.gains, total),
  'total reward with losses': loopy(REWARDS.losses, total),
  'total reward with both signs': loopy(REWARDS.mixed, total),
  reachability: loopy(REWARDS.mixed, reach),
  'reachability within a horizon': loopy(REWARDS.mixed, (random, model) => ({
    ...reach(random, model),
    horizon: between(random, 1, 6),
    stagePolicies: true,
  })),
  'reward until a target': loopy(REWARDS.gains, until, { fading: false }),
  'reward of both signs until a target': loopy(REWARDS.mixed, until),
  'average reward': loopy(REWARDS.mixed, average),
  'average reward per unit of time': loopy(REWARDS.mixed, average, { timed: true }),
  'finite horizon': loopy(REWARDS.mixed, horizon),
  'transient models without weights': (random) => [transientModel(random), {}],
  'bad policies that live astronomically long': (random) => [
    uphillChain(random, between(random, 8, 16), 999),
    {},
  ],
};

/** Whether some policy has an undefined total, or is infinitely well off by never arriving. */
function deservesRefusal(model, { until: target = [] }) {
  const stopping = {
    ...model,
    states: model.states.map((rows, state) => (target.includes(state) ? [] : rows)),
  };
  return allPolicies(stopping).some((policy) =>
    policyValues(stopping, policy).some(
      (x) => Number.isNaN(x) || (target.length > 0 && compare(x, -Infinity) === 0),
    ),
  );
}

/** Checks one model, solved to the end and stopped early. Returns the sweeps that it took, or 0 if the backend had no part. */
async function check(name, seed, backend) {
  const random = seeded(seed);
  const [model, criterion] = CASES[name](random);
  const options = { ...criterion, backend, method: METHODS[seed % METHODS.length] };
  const context = `seed ${seed}: ${JSON.stringify({ model, options })}`;
  const result = await solveExact(model, options).catch((error) => error);
  if (result instanceof InputError) {
    expect(result.message, context).toMatch(/loop/);
    expect(deservesRefusal(model, criterion), context).toBe(true);
    return 0;
  }
  if (result instanceof Error) throw result;
  const best = optimalValues(model, criterion);
  expect(brokenPromises(model, result, criterion, best), context).toEqual([]);
  expect(result.status, context).toBe('converged');
  const stop =
    random() < 0.2 ? { signal: AbortSignal.abort() } : { maxSweeps: between(random, 0, result.sweeps) };
  const early = await solveExact(model, { ...options, ...stop });
  expect(brokenPromises(model, early, criterion, best), `${JSON.stringify(stop)}, ${context}`).toEqual([]);
  return result.solvedBy.backend && result.sweeps;
}

/** `auto` eliminates most models this small, so only a method asked for by name is sure to reach the backend. */
const NAMED = METHODS.filter((method) => method !== 'auto');

describe.each(backends)('on %s the bounds hold the optimum and the value of the policy', (backend) => {
  test.each(Object.keys(CASES))('%s', async (name) => {
    const swept = [];
    const lacks = (method) => NAMED.includes(method) && !swept.includes(method);
    for (const seed of range(10 * SEEDS)) {
      const method = METHODS[seed % METHODS.length];
      if (seed >= (backend === 'cpu' ? SEEDS : 1)) {
        const isWanted = !swept.includes(method) || (!METHODS.some(lacks) && swept.length < METHODS.length);
        const sweeps = isWanted && (await check(name, seed, 'cpu'));
        if (!sweeps || sweeps > MOST_ADAPTER_SWEEPS) continue;
      }
      if (await check(name, seed, backend)) swept.push(method);
    }
    expect(METHODS.filter(lacks), 'methods that never went to the backend').toEqual([]);
    expect(swept.length, 'models that went to the backend').toBeGreaterThanOrEqual(METHODS.length);
  });
});
