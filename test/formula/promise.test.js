import { describe, expect, test } from 'vitest';
import { openWebGpu } from '../../src/backends/webgpu/index.js';
import { InputError, prepare, solve, toStoredModel } from '../../src/node/index.js';
import { typicalReward } from '../../src/solver/tolerance.js';
import { brokenPromises } from '../support/oracle.js';
import { between, seeded } from '../support/random.js';
import { ratio } from '../support/rational.js';
import { exactOf, randomTabled, tabled, times } from './tabled.js';

const SEEDS = 12;

// The device that solves share, so that the kernels are compiled once.
const ON_GPU = { backend: 'webgpu' };
const broken = (model, result, criterion) => brokenPromises(exactOf(model), result, criterion);
const loop = (reward) => ({ reward, events: [[0, 1]] });

describe('the promise', () => {
  test.each([false, true])(
    'holds for random formulas, however early they stop (weights: %s)',
    async (weighted) => {
      for (let seed = 0; seed < SEEDS; seed++) {
        const random = seeded(seed);
        const model = randomTabled(random, weighted);
        const prepared = await prepare(tabled(model), ON_GPU);
        const early = await prepared.solve({ maxSweeps: between(random, 0, 5) });
        const usual = await prepared.solve({ relativeTolerance: 1e-8 });
        const sharpest = await prepared.solve({ tolerance: 0, start: usual.values });
        prepared.dispose();
        expect([
          seed,
          usual.status,
          ...[early, usual, sharpest].flatMap((result) => broken(model, result)),
        ]).toEqual([seed, 'converged']);
      }
    },
  );

  test('holds for the stored form of random formulas', async () => {
    for (let seed = 0; seed < SEEDS; seed++) {
      const model = randomTabled(seeded(seed), seed % 2 === 1);
      const result = await solve(tabled(model), { backend: 'cpu', tolerance: 0 });
      expect([seed, ...broken(model, result)]).toEqual([seed]);
      expect(result.notices.join()).toContain('The cpu backend needs a matrix');
    }
  });

  test('holds over a finite horizon, without a discount', async () => {
    for (let seed = 0; seed < SEEDS / 4; seed++) {
      const model = { ...randomTabled(seeded(seed)), discount: 1 };
      const criterion = { horizon: 4, stagePolicies: true };
      const result = await solve(tabled(model), { ...ON_GPU, ...criterion });
      expect([result.status, ...result.notices, ...broken(model, result, criterion)]).toEqual(['converged']);
    }
  });

  test('covers rewards that cancel', async () => {
    const events = [
      [0, ratio(1, 10), 9 * 2 ** 40],
      [0, ratio(9, 10), -(2 ** 40)],
    ];
    const model = { states: [[{ events }]], discount: ratio(1, 2) };
    const result = await solve(tabled(model), { ...ON_GPU, tolerance: 0 });
    expect([result.status, ...broken(model, result)]).toEqual(['precision-limit']);
    expect(result.upper[0] - result.lower[0]).toBeLessThan(2 ** 40 * 1e-13);
  });

  test('covers every reward within rewardError', async () => {
    const model = tabled({ states: [[loop(1)]], discount: 0.5, rewardError: 0.125 });
    const { lower, upper } = await solve(model, ON_GPU);
    expect(lower[0]).toSatisfy((x) => x <= 1.75 && x > 1.7);
    expect(upper[0]).toSatisfy((x) => x >= 2.25 && x < 2.3);
  });

  test('holds from a checkpoint, which saves the sweeps that led to it', async () => {
    const step = (next, reward) => [{ reward, events: [[next, 1]] }];
    const model = { states: [step(1, 1), step(2, 5), step(0, -2)], discount: ratio(9, 10) };
    let start;
    const options = { ...ON_GPU, method: 'value-iteration' };
    const first = await solve(tabled(model), {
      ...options,
      checkpoint: { intervalMs: 0, save: (v) => (start = v) },
    });
    const second = await solve(tabled(model), { ...options, start });
    expect(broken(model, second)).toEqual([]);
    expect(second.sweeps).toBeLessThan(first.sweeps / 4);
  });
});

test("a formula's typical reward and policy are those of its stored form", async () => {
  const [random, count] = [seeded(1), 333];
  const row = () => ({
    reward: between(random, -3, 3) * random(),
    events: times(2, () => [between(random, 0, count - 1), 0.5]),
  });
  const model = tabled({ states: times(count, (state) => (state % 50 ? times(3, row) : [])), discount: 0.5 });
  const { session, survey } = await (await openWebGpu()).loadFormula(model);
  session.dispose();
  const stored = await toStoredModel(model);
  expect(survey.typical / typicalReward(stored)).toSatisfy((x) => x <= 1 && x > 1 - 1e-6);
  const options = { method: 'value-iteration', tolerance: 1e-9 };
  expect((await solve(model, { ...ON_GPU, ...options })).policy).toEqual(
    (await solve(stored, options)).policy,
  );
});

describe('validation on the device', () => {
  const GOOD = times(200, () => [loop(1), loop(2)]);
  const withBad = (row, settings) =>
    tabled({
      states: GOOD.map((own, state) => (state < 130 ? own : [own[0], row, row])),
      discount: 0.5,
      ...settings,
    });
  const refusal = (model) => solve(model, ON_GPU).catch((error) => error);

  test.each([
    [
      [
        [0, 0.5],
        [200, 0.5],
      ],
      'event 1 leads to 200, but the last state is 199',
    ],
    [[[-1, 1]], 'event 0 leads to 4294967295 (-1, wrapped around)'],
    [
      [
        [0, 0.5],
        [0, 0.25],
      ],
      'the probabilities sum to 0.75, not to 1. A transition may be missing',
    ],
    [
      [
        [0, 1.2],
        [0, 2],
      ],
      'the probabilities sum to 3.2, not to 1.',
    ],
    [[], 'the probabilities sum to 0, not to 1'],
    [[[0, 1, Infinity]], 'the reward of event 0 must be finite, found Infinity'],
    [[[0, 1, NaN]], 'the reward of event 0 must be finite, found NaN'],
  ])('the events %j are refused at the first state and action that has them', async (events, problem) => {
    const error = await refusal(withBad({ events }));
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(`At state 130, action 1: ${problem}`);
  });

  test('an index beyond a table is named', async () => {
    const model = withBad(loop(1));
    const error = await refusal({
      ...model,
      tables: { ...model.tables, next: model.tables.next.subarray(0, 16) },
    });
    expect(error.message).toBe(
      'At state 1, action 1: the code asks for index 16 of next, whose length is 16.',
    );
  });

  test('weights that do not contract are refused', async () => {
    const weights = times(200, (state) => (state === 199 ? 1 / 4 : 1));
    const { message } = await refusal(withBad({ events: [[199, 1]] }, { weights }));
    expect(message).toContain(
      'At state 130, action 1: the weights fail assumption 2: ρ = μ(i)·Σ p/μ(j) is 2 there',
    );
  });

  test('a list of probabilities that nearly sums to 1 is normalised, unless it may fade', async () => {
    const states = [[{ reward: 1, events: [[0, 0.999999]] }]];
    const options = { ...ON_GPU, tolerance: 1e-10 };
    const normalised = await solve(tabled({ states, discount: 0.5 }), options);
    expect(normalised.values[0]).toBeCloseTo(2, 9);
    expect(normalised.notices).toEqual([expect.stringContaining('summed to 0.999999')]);
    const fading = await solve(tabled({ states, discount: 0.5, fading: true }), options);
    expect(fading.values[0]).toBeCloseTo(1 / (1 - 0.4999995), 9);
  });
});

describe('the choice of form', () => {
  const CHAIN = [
    [
      {
        reward: 3,
        events: [
          [0, 0.5],
          [1, 0.5],
        ],
      },
    ],
    [],
  ];

  test.each([
    [{}, 6, 'a total without a discount'],
    [{ reach: 'state=1' }, 1, 'reach'],
    [{ until: [1] }, 6, 'until'],
  ])('%j goes through the stored form, and says so', async (criterion, value, named) => {
    const result = await solve(tabled({ states: CHAIN, discount: 1 }), criterion);
    expect(result.values[0]).toBeCloseTo(value, 4);
    expect(result.notices).toEqual([expect.stringContaining(`The graph analysis for ${named}`)]);
  });

  test('auto leaves a software adapter for the CPU', async () => {
    const { software } = await openWebGpu();
    const { backend, notices } = await solve(tabled({ states: CHAIN, discount: 0.5 }));
    expect([backend, notices.join().includes('software adapter')]).toEqual([
      software ? 'cpu' : 'webgpu',
      software,
    ]);
  });
});
