import { expect, test } from 'vitest';
import { createModel, InputError, prepare, solve } from '../../src/node/index.js';
import { brokenPromises } from '../support/oracle.js';
import { between, seeded } from '../support/random.js';
import { ratio } from '../support/rational.js';
import { build, range, row, solveExact } from './models.js';

const backend = 'cpu';
const coin = { states: [[row(1, [1, 0.25], [2, 0.25], [3, 0.5])], [row(0, 1)], [row(2, 2)], [row(1, 0)]] };

test.each([
  [{ reach: [1], until: [1] }, /only one of reach and until/],
  [{ average: true, horizon: 2 }, /only one of average and horizon/],
  [{ avoid: [1] }, /avoid needs reach/],
  [{ terminalValues: [0, 0, 0, 0] }, /terminalValues needs horizon/],
  [{ stagePolicies: true }, /stagePolicies needs horizon/],
  [{ average: 'yes' }, /average must be a boolean/],
  [{ horizon: 1e9, stagePolicies: true }, /can hold \d+ stages of this model/],
  [{ horizon: 1.5 }, /horizon must be a whole number/],
  [{ horizon: 1, terminalValues: [0] }, /must have 4 entries/],
  [{ horizon: 1, terminalValues: [0, NaN, 0, 0] }, /terminal value of state 1 must be finite/],
  [{ reach: 1 }, /reach must be an expression or an array/],
  [{ until: [4] }, /until holds 4, but the last state is 3/],
])('%j is refused', async (options, message) => {
  const error = await solveExact(coin, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test('durations go with the average or with a rate, but not with both or with a discount', async () => {
  const durations = [1, 2, 3, 4];
  await expect(solve(build(coin, { durations, discountRate: 0.1 }), { average: true })).rejects.toThrow(
    /discountRate/,
  );
  await expect(solve(build(coin, { durations, discount: 0.9 }))).rejects.toThrow(/discountRate/);
});

test.each([{ reach: [1] }, { until: [1, 2] }, { average: true }])(
  '%j ignores a discount and says so, and weights only scale its tolerance',
  async (criterion) => {
    const model = { ...coin, discount: 0.5, weights: [1e4, 1, 1, 1] };
    const result = await solveExact(model, { ...criterion, tolerance: 1e-3, backend });
    expect(brokenPromises(coin, result, criterion)).toEqual([]);
    expect(result.upper[0] - result.lower[0]).toBeLessThanOrEqual(1e-7);
    expect(result.notices.join()).toMatch(/discount does not apply/);
  },
);

test('a choice between +∞ and −∞ by chance is refused', async () => {
  const states = [[row(0, [1, 0.5], [2, 0.5])], [row(1, 1)], [row(-1, 2)]];
  await expect(solveExact({ states })).rejects.toThrow(/undefined at state 0, action 0/);
});

test('a loop of negative cost leaves no best way to a target', async () => {
  const model = { states: [[row(-1, 0), row(0, 1)], []], minimize: true };
  await expect(solveExact(model, { until: [1] })).rejects.toThrow(/No policy is best.*state 0, action 0/);
});

test('transition rewards that cancel in a loop are refused, and those that are all 0 are not', async () => {
  const loop = (transitionRewards) =>
    createModel({
      stateOffsets: [0, 2, 2],
      rowOffsets: [0, 2, 3],
      targets: [0, 0, 1],
      probabilities: [0.5, 0.5, 1],
      transitionRewards,
    });
  await expect(solve(loop([0.1, -0.1, -1]), { backend })).rejects.toThrow(/may be undefined/);
  const { status, values, policy } = await solve(loop([0, 0, -1]), { backend });
  expect([status, policy[0]]).toEqual(['converged', 0]);
  expect(values[0]).toBeCloseTo(0, 6);
});

/** A slow walk on a line, with a free loop at each state, so that states are merged, settled and renumbered. */
const walk = {
  minimize: true,
  states: [
    [],
    ...range(30, (n) => [row(0, n + 1), row(1, [n, 0.5], [Math.min(30, n + 2), 0.5])]),
    [row(1, 31)],
  ],
};
const ring = { states: range(30, (n) => [row(n % 7, [(n + 1) % 30, 0.5], [(n + 29) % 30, 0.5])]) };

test.each([
  [walk, { until: [0] }, 'values'],
  [ring, { average: true }, 'relativeValues'],
])('starts and checkpoints are in the states of the model (%#)', async (model, criterion, field) => {
  const prepared = await prepare(build(model), { ...criterion, backend });
  const saved = [];
  const checkpoint = { intervalMs: 0, save: (values) => void saved.push(values) };
  // Left to itself, the solver would eliminate a model this small, which takes no start.
  const method = 'policy-iteration';
  const cold = await prepared.solve({ method });
  const warm = await prepared.solve({ method, start: cold[field] });
  await prepared.solve({ method, checkpoint });
  prepared.dispose();
  expect([cold.status, warm.status]).toEqual(['converged', 'converged']);
  expect(warm.sweeps).toBeLessThan(cold.sweeps);
  expect(saved.at(-1)).toHaveLength(model.states.length);
  expect(saved.at(-1)[20] / cold[field][20]).toBeCloseTo(1, 2);
});

test.each([true, false])('a deep model without cycles takes no sweeps (minimize: %s)', async (minimize) => {
  const random = seeded(1);
  const size = 300;
  const step = (state) =>
    row(ratio(between(random, -9, 9), 10), [state, ratio(1, 3)], [state + 1, ratio(2, 3)]);
  const states = [...range(size, (state) => [step(state), step(state)]), []];
  const result = await solveExact({ states, minimize }, { backend });
  const gained = (state) => states[state][result.policy[state]].reward.mul(1.5);
  let exact = ratio(0);
  for (let state = size - 1; state >= 0; state--) {
    exact = exact.add(gained(state));
    const other = states[state][1 - result.policy[state]].reward.mul(1.5);
    expect(gained(state).sub(other).sign).not.toBe(minimize ? 1 : -1);
    expect(exact.sub(result.lower[state]).sign).toBe(1);
    expect(exact.sub(result.upper[state]).sign).toBe(-1);
  }
  expect([result.status, result.sweeps]).toEqual(['converged', 0]);
});
