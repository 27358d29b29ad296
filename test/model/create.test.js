import { describe, expect, test } from 'vitest';
import { createModel } from '../../src/model/create.js';
import { compare, exact, ratio } from '../support/rational.js';
import { refusal, rowsOf } from './rows.js';

/** State 0 has a self-loop, and then the row under test. State 1 is terminal. */
function withRow(probabilities, more = {}) {
  return createModel({
    stateOffsets: [0, 2, 2],
    rowOffsets: [0, 1, 1 + probabilities.length],
    targets: [0, ...probabilities.map((_, n) => n % 2)],
    probabilities: [1, ...probabilities],
    rewards: [1, 2],
    ...more,
  });
}

const massOf = (model) =>
  rowsOf(model)[0][1]
    .slice(1)
    .reduce((sum, [, p]) => sum + p, 0);

describe('the row rules', () => {
  test('a row off by rounding is accepted without a notice, and does not fade', () => {
    const model = withRow([0.5, 0.5 - 2e-16], { fading: true });
    expect(model.notices).toEqual([]);
    expect(model.rowMasses).toBeUndefined();
  });

  test('a row within 1e-5 of 1 is normalised, with a notice only beyond 1e-9', () => {
    expect(withRow([0.5, 0.5 + 5e-10]).notices).toEqual([]);
    for (const second of [0.49999, 0.50001]) {
      const model = withRow([0.5, second]);
      expect(massOf(model)).toBeCloseTo(1, 15);
      expect(model.notices).toEqual([expect.stringMatching(/Normalised 1 row.*state 0, action 1/)]);
    }
  });

  test('many adjusted rows give one notice, which names the worst', () => {
    const { notices } = withRow([], {
      rowOffsets: [0, 1, 2],
      targets: [0, 1],
      probabilities: [0.999999, 0.999995],
    });
    expect(notices).toEqual([expect.stringMatching(/2 rows.*action 1, summed to 0.999995/)]);
  });

  test.each([
    [[1.2, 2], 3.2],
    [[0.5, 0.25], 0.75],
    [[0.5, 0.50002], 0.5 + 0.50002],
    [[], 0],
  ])('the row %j is refused with its state, action and sum', (row, sum) => {
    expect(refusal(() => withRow(row))).toContain(`state 0, action 1: the probabilities sum to ${sum}`);
  });

  test('with fading a low sum stands as it is, and a high one is still refused', () => {
    expect(massOf(withRow([0.999999], { fading: true }))).toBe(0.999999);
    expect(massOf(withRow([], { fading: true }))).toBe(0);
    expect(refusal(() => withRow([0.6, 0.6], { fading: true }))).toContain('sum to 1.2');
  });

  test.each([-0.5, NaN])('the probability %d is refused', (p) => {
    expect(refusal(() => withRow([p, 1.5]))).toContain(`action 1: probability ${p}`);
  });

  test('a long row of equal shares does not fade', () => {
    const model = withRow(Array(200_000).fill(1 / 200_000), { fading: true });
    expect(model.rowMasses).toBeUndefined();
    expect(model.relativeError).toBeLessThan(1e-14);
  });

  test('an infinite loss forbids a row, whatever its sum', () => {
    expect(withRow([], { rewards: [1, -Infinity] }).rewards[1]).toBe(-Infinity);
    expect(withRow([], { rewards: [1, Infinity], minimize: true }).rewards[1]).toBe(Infinity);
  });

  test.each([
    [{ rewards: [1, Infinity] }, /action 1: the reward must be finite/],
    [{ rewards: [1, -Infinity], minimize: true }, /action 1: the reward must be finite/],
    [{ rewards: [NaN, 1] }, /action 0: the reward.*NaN/],
    [{ rewards: [-Infinity, -Infinity] }, /state 0.*every action of this state is forbidden/],
    [{ targets: [0, 2] }, /action 1: target 2 is not a state/],
    [{ targets: [0, -1] }, /targets\[1\]/],
    [{ targets: [0, 0.5] }, /targets\[1\]/],
    [{ probabilities: [1, '1'] }, /probabilities\[1\] must be a number/],
    [{ rewards: [1] }, /rewards must have 2 entries, found 1/],
    [{ rewards: undefined }, /rewards must be an array/],
    [{ stateOffsets: [1, 2] }, /stateOffsets must start with 0/],
    [{ stateOffsets: [0, 2, 1, 2] }, /stateOffsets must not decrease/],
    [{ stateOffsets: [0] }, /needs a state/],
    [{ rowOffsets: [0, 1, 3] }, /rowOffsets must end with the number of transitions, 2/],
    [{ discount: 1.5 }, /discount must be a number from 0 to 1/],
    [{ discout: 0.5 }, /no option "discout"/],
    [{ minimize: 'yes' }, /minimize must be a boolean/],
    [{ weights: [1, 0] }, /weight of state 1/],
    [{ states: ['a'] }, /states must have 2 entries/],
    [{ labels: { goal: [2] } }, /label "goal" holds 2/],
    [{ states: ['a', 'b'], actions: ['x', 'y'], probabilities: [1, 2] }, /state "a", action "y"/],
  ])('%o is refused', (more, message) => {
    expect(refusal(() => withRow([1], more))).toMatch(message);
  });
});

test('typed arrays are neither copied nor changed', () => {
  const arrays = {
    stateOffsets: Uint32Array.of(0, 1),
    rowOffsets: Uint32Array.of(0, 3),
    targets: Uint32Array.of(0, 0, 0),
    probabilities: Float64Array.of(0.5, 0, 0.499999),
    rewards: Float64Array.of(3),
    weights: Float64Array.of(2),
  };
  const before = structuredClone(arrays);
  const model = createModel(arrays);
  for (const name of Object.keys(arrays)) expect(model[name]).toBe(arrays[name]);
  expect(arrays).toEqual(before);
});

test('a sparse model of 100,000 states holds nothing dense', () => {
  const count = 100_000;
  const offsets = Uint32Array.from({ length: count + 1 }, (_, i) => i);
  const model = createModel({
    stateOffsets: offsets,
    rowOffsets: offsets,
    targets: offsets.slice(1).map((i) => i % count),
    probabilities: new Float64Array(count).fill(1),
    rewards: new Float64Array(count),
  });
  const bytes = Object.values(model).reduce((sum, value) => sum + (value?.byteLength ?? 0), 0);
  expect(model.stateCount).toBe(count);
  expect(bytes).toBeLessThan(64 * count);
});

test('transition rewards that cancel get an error bound that holds the exact mean', () => {
  const model = withRow([0.1, 0.9], { rewards: undefined, transitionRewards: [0, 9e15 + 10, -1e15] });
  const miss = exact(model.rewards[1]).sub(ratio(1));
  expect(compare(miss.sign < 0 ? miss.neg() : miss, model.rewardErrors[1])).toBe(-1);
  expect(model.rewardErrors[0]).toBe(0);
});

describe('semi-Markov timing', () => {
  test('durations and a rate become a discount per transition', () => {
    const { transitionDiscounts } = withRow([0.5, 0.5], { durations: [1, 2], discountRate: 0.25 });
    expect([...transitionDiscounts]).toEqual([0.25, 0.5, 0.5].map((x) => Math.exp(-x)));
  });

  test('durations alone become an expected duration per row', () => {
    expect([...withRow([0.25, 0.75], { durations: [1, 4, 8] }).durations]).toEqual([1, 7]);
  });

  test.each([
    [{ transitionDiscounts: [1, 1.5] }, /action 1: a discount must be from 0 to 1/],
    [{ durations: [0, 1] }, /action 0: a duration must be positive/],
    [{ durations: [1, 1, 1] }, /one entry per row \(2\) or per transition \(2\)/],
    [{ discountRate: 0.1 }, /discountRate needs durations/],
    [{ durations: [1, 1], transitionDiscounts: [1, 1] }, /not both/],
  ])('%o is refused', (more, message) => {
    expect(refusal(() => withRow([1], more))).toMatch(message);
  });
});
