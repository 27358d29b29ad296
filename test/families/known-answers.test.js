import { describe, expect, test } from 'vitest';
import {
  createModel,
  modelFromDense,
  modelFromFunctions,
  modelFromTransitions,
  solve,
} from '../../src/node/index.js';
import { backends } from '../support/backends.js';
import { compare, ratio } from '../support/rational.js';

const METHODS = ['auto', 'value-iteration', 'modified-policy-iteration', 'gauss-seidel', 'policy-iteration'];

function expectBounds({ lower, upper }, values) {
  const outside = values.filter((x, state) => compare(lower[state], x) > 0 || compare(x, upper[state]) > 0);
  expect(outside, `in [${lower}] to [${upper}]`).toEqual([]);
}

function expectSolved(result, values, policy) {
  expect(result.status).toBe('converged');
  expectBounds(result, values);
  if (policy) expect([...result.policy]).toEqual(policy);
}

// prettier-ignore
const probabilities = [[[0.5, 0.5], [0.8, 0.2]], [[0, 1], [0.1, 0.9]]];
// prettier-ignore
const twoStates = modelFromDense({ probabilities, rewards: [[5, 10], [-1, 2]], discount: 0.99 });
/** 392.2991071 and 386.1607143. */
const twoStateValues = [ratio(87875, 224), ratio(86500, 224)];

describe.each(backends)('on %s', (backend) => {
  test("Puterman's example 6.2.1", async () => {
    const model = modelFromTransitions({
      transitions: [
        { state: 0, action: 0, next: 0, probability: 0.5, reward: 5 },
        { state: 0, action: 0, next: 1, probability: 0.5, reward: 5 },
        { state: 0, action: 1, next: 1, probability: 1, reward: 10 },
        { state: 1, action: 0, next: 1, probability: 1, reward: -1 },
      ],
      discount: 0.95,
    });
    expectSolved(await solve(model, { backend }), [ratio(-60, 7), -20], [0, 0]);
  });

  test('the forest', async () => {
    // prettier-ignore
    const model = modelFromDense({
      probabilities: [[[0.1, 0.9, 0], [0.1, 0, 0.9], [0.1, 0, 0.9]], [[1, 0, 0], [1, 0, 0], [1, 0, 0]]],
      rewards: [[0, 0], [0, 1], [4, 2]],
      discount: 0.9,
    });
    const values = [26244, 29484, 33484].map((x) => ratio(x, 1000));
    expectSolved(await solve(model, { backend }), values, [0, 0, 0]);
  });

  test("QuantEcon's growth model", async () => {
    const upTo = (last) => Array.from({ length: last + 1 }, (_, n) => n);
    const model = modelFromFunctions({
      states: upTo(15),
      actions: (stock) => upTo(Math.min(stock, 5)),
      step: (stock, saved) => ({
        reward: Math.sqrt(stock - saved),
        next: upTo(10).map((n) => [saved + n, 1 / 11]),
      }),
      discount: 0.9,
    });
    const { lower, upper, policy } = await solve(model, { backend, tolerance: 1e-9 });
    expectBounds({ lower: [lower[15]], upper: [upper[15]] }, [23.277617618874903]);
    expect(policy.join(' ')).toBe('0 0 0 0 1 1 1 2 2 3 3 4 5 5 5 5');
  });

  test.each(METHODS)('%s finds the values, and not only the policy', async (method) => {
    expectSolved(await solve(twoStates, { backend, method }), twoStateValues);
  });

  // prettier-ignore
  test.each([
    ['all rewards 0', { probabilities, rewards: [0, 0], discount: 0.999 }, [0, 0]],
    ['all rows equal', { probabilities: [[[0.5, 0.5], [0.5, 0.5]]], rewards: [1, 3], discount: 0.999 }, [1999, 2001]],
    ['discount 0', { probabilities, rewards: [[5, 10], [-1, 2]], discount: 0 }, [10, 2]],
  ])('%s is solved at once', async (_, matrices, values) => {
    const result = await solve(modelFromDense(matrices), { backend });
    expectSolved(result, values);
    // A batch or two. Iterating until the discount wears off would take over 13,000 sweeps.
    expect(result.sweeps).toBeLessThan(100);
  });

  test('a sparse model of 100,000 states', async () => {
    const count = 100_000;
    const offsets = Uint32Array.from({ length: count + 1 }, (_, i) => i);
    const model = createModel({
      stateOffsets: offsets,
      rowOffsets: offsets,
      targets: offsets.slice(1).map((i) => i % count),
      probabilities: new Float64Array(count).fill(1),
      rewards: Float64Array.from({ length: count }, (_, i) => 3 * (i % 2)),
      discount: 0.5,
    });
    const { status, lower, upper } = await solve(model, { backend });
    expect(status).toBe('converged');
    expect(lower.every((x, i) => x <= 2 + 2 * (i % 2) && upper[i] >= 2 + 2 * (i % 2))).toBe(true);
  });

  test('the sweep limit is reported, and the bounds still hold', async () => {
    const result = await solve(twoStates, { backend, maxSweeps: 2 });
    expect(result.status).toBe('sweep-limit');
    expectBounds(result, twoStateValues);
  });

  test('an exact start is left unchanged, and ends within a few sweeps', async () => {
    const start = Float64Array.from(twoStateValues, (x) => x.toNumber());
    const result = await solve(twoStates, { backend, start });
    expectSolved(result, twoStateValues);
    expect(result.sweeps).toBeLessThan(4);
    expect([...start]).toEqual(twoStateValues.map((x) => x.toNumber()));
  });

  test('a terminal state of a model of functions is worth 0', async () => {
    const model = modelFromFunctions({
      states: ['start'],
      actions: (state) => (state === 'end' ? [] : ['go']),
      step: () => ({ reward: 1, next: [['end', 1]] }),
      discount: 0.9,
    });
    const result = await solve(model, { backend });
    expectSolved(result, [1, 0], [0, -1]);
    expect(result.at('end')).toEqual({ value: 0, lower: 0, upper: 0, action: undefined });
    expect(result.policyAt('start')).toBe('go');
  });

  test('two states that swap with 0.9 and otherwise end', async () => {
    // prettier-ignore
    const model = modelFromDense({ probabilities: [[[0, 0.9], [0.9, 0]]], rewards: [-10, -10], fading: true });
    expectSolved(await solve(model, { backend }), [-100, -100]);
  });
});
