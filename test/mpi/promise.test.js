import { expect, test } from 'vitest';
import { discountedModel, METHODS, randomNext, times, weightedModel } from '../solver/models.js';
import { backends } from '../support/backends.js';
import { brokenPromises, isTransient, optimalValues, toArrays } from '../support/oracle.js';
import { between, pick, seeded } from '../support/random.js';
import { ratio, toNumber } from '../support/rational.js';
import { describeMpi, isThorough, joined, runTasks } from './support.js';

/** No discount, and only some rows fade, yet every policy ends. Its gauge has to be found. */
function fadingModel(random) {
  for (;;) {
    const stateCount = between(random, 2, 7);
    const row = () => ({
      reward: ratio(between(random, -9, 9), 7),
      next: randomNext(random, stateCount, random() < 0.5),
    });
    const states = times(stateCount, () => times(between(random, 0, 2), row));
    if (isTransient({ states })) return { states, minimize: random() < 0.5 };
  }
}

/** Enough states for every rank to have an interior and a border. */
function bandModel(random) {
  const stateCount = between(random, 10, 16);
  const near = (state) =>
    randomNext(random, 3, false).map(([step, p]) => [(state + step + stateCount - 1) % stateCount, p]);
  // Rewards of very different sizes, so that a rank that went by its own would take another scale.
  const reward = (state) => ratio(between(random, -9, 9) * (state < 3 ? 1e4 : 1), 7);
  const states = times(stateCount, (state) => times(2, () => ({ reward: reward(state), next: near(state) })));
  return { states, discount: ratio(9, 10), minimize: random() < 0.5 };
}

const MODELS = [discountedModel, weightedModel, fadingModel, bandModel];

/** Each gives the options, and what to expect beside the promise. */
const QUESTIONS = [
  () => ({ options: {}, converges: true }),
  (random, best) => {
    const size = pick(random, [0, 1, 1e3, 1e30]);
    // Often all but one rank start from 0.
    const only = pick(random, [undefined, between(random, 0, best.length - 1)]);
    const start = best.map((value, state) =>
      (only ?? state) === state ? toNumber(value) * (1 + size * (random() - 0.5)) : 0,
    );
    return { options: { start, maxSweeps: pick(random, [0, between(random, 0, 20)]) } };
  },
  (random, best) => {
    const terminalValues =
      random() < 0.7 ? best.map((value) => toNumber(value) * pick(random, [0, 1, -3, 1e4])) : undefined;
    return {
      options: {
        horizon: between(random, 1, 9),
        terminalValues,
        stagePolicies: true,
        relativeTolerance: 1e-3,
      },
    };
  },
  () => ({ options: { tolerance: 0 }, reachesFloor: true }),
  (random) => ({ options: { horizon: between(random, 2, 20) } }),
];

/** Borders anywhere, so that blocks are uneven and often empty. */
function anyBlocks(random, stateCount, ranks) {
  return [0, ...times(ranks - 1, () => between(random, 0, stateCount)).sort((a, b) => a - b), stateCount];
}

function makeCase(seed, { ranks, backend }) {
  const random = seeded(seed);
  const make = MODELS[seed % MODELS.length];
  const model = make(random);
  const { options, ...expected } = QUESTIONS[seed % QUESTIONS.length](random, optimalValues(model));
  const blocks = random() < 0.75 ? anyBlocks(random, model.states.length, ranks) : undefined;
  const method = options.horizon ? undefined : pick(random, METHODS);
  return { seed, model, options: { ...options, backend, method, blocks }, ...expected };
}

function check({ seed, model, options, converges, reachesFloor }, outcomes) {
  const context = `seed ${seed}: ${JSON.stringify({ model, options })}`;
  expect(outcomes[0].error, context).toBeUndefined();
  const result = joined(outcomes);
  const best = optimalValues(model, options);
  expect(brokenPromises(model, result, options, best), context).toEqual([]);
  expect(result.backend).toBe(options.backend);
  for (const { result: own } of outcomes)
    expect([own.status, own.sweeps], context).toEqual([result.status, result.sweeps]);
  if (converges) expect(result.status, context).toBe('converged');
  if (options.maxSweeps !== undefined)
    expect(result.sweeps, context).toBeLessThanOrEqual(Math.max(1, options.maxSweeps));
  if (!reachesFloor) return;
  const scaled = (values) =>
    Math.max(...values.map((x, state) => Math.abs(x) * (model.weights?.[state] ?? 1)));
  const widest = scaled(result.upper.map((upper, state) => upper - result.lower[state]));
  expect(widest, context).toBeLessThanOrEqual(1e-11 * scaled(best.map(toNumber)) + 1e-200);
}

const job = (backend, mpi, ranks, transport) => ({ backend, mpi, ranks, transport });
const ALL_JOBS = [
  ...[1, 2, 3, 5].flatMap((ranks) =>
    ['shared memory', 'tcp'].map((transport) => job('cpu', 'openmpi', ranks, transport)),
  ),
  ...[1, 2, 3, 5].map((ranks) => job('cpu', 'mpich', ranks, ranks % 3 === 2 ? 'tcp' : 'shared memory')),
  job('webgpu', 'mpich', 1, 'tcp'),
  job('webgpu', 'mpich', 2, 'shared memory'),
  job('webgpu', 'openmpi', 3, 'tcp'),
  job('webgpu', 'openmpi', 5, 'shared memory'),
];
const JOBS = isThorough
  ? ALL_JOBS.filter(({ backend }) => backends.includes(backend))
  : [job('cpu', undefined, 3, 'shared memory')];

describeMpi('across ranks the bounds hold the optimum and the value of the policy', () => {
  test.each(JOBS.map((each, n) => ({ ...each, n })))(
    '$ranks ranks on $backend, over $transport of $mpi',
    async (each) => {
      // Every model with every question, and other seeds in each job.
      const count = Number(process.env.WESSELS_SEEDS ?? MODELS.length * QUESTIONS.length);
      const cases = times(count, (seed) => makeCase(each.n * count + seed, each));
      const tasks = cases.map(({ model, options }) => ({ arrays: toArrays(model), options }));
      (await runTasks(each, tasks)).forEach((outcomes, n) => check(cases[n], outcomes));
    },
  );
});
