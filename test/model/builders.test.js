import { describe, expect, test, vi } from 'vitest';
import {
  createModelBuilder,
  modelFromDense,
  modelFromFunctions,
  modelFromTransitions,
} from '../../src/model/builders/index.js';
import { platform } from '../../src/platform.js';
import { refusal, rowsOf } from './rows.js';

describe('modelFromDense', () => {
  // As many actions as states, so that no size tells the shapes apart.
  // prettier-ignore
  const probabilities = [[[0.5, 0.5], [0.75, 0.25]], [[0, 1], [1, 0]]];

  // prettier-ignore
  test.each([
    ['state', [1, 2], [1, 1, 2, 2]],
    ['state and action', [[1, 2], Float64Array.of(3, 4)], [1, 2, 3, 4]],
    ['transition', [[[2, 4], [4, 8]], [[NaN, 7], [9, NaN]]], [3, 7, 5, 9]],
  ])('rewards per %s are told by their nesting', (_, rewards, expected) => {
    expect([...modelFromDense({ probabilities, rewards }).rewards]).toEqual(expected);
  });

  test('zeros are not stored, and names, weights and timing carry over', () => {
    const model = modelFromDense({
      probabilities,
      rewards: [1, 2],
      states: ['dry', 'wet'],
      actions: ['wait', 'swap'],
      weights: [1, 2],
      durations: [1, 2],
      discountRate: 0.5,
      minimize: true,
    });
    expect([...model.targets]).toEqual([0, 1, 1, 0, 1, 0]);
    expect([...model.transitionDiscounts]).toEqual([0.5, 0.5, 0.5, 1, 1, 1].map((x) => Math.exp(-x)));
    expect(model).toMatchObject({ actions: ['wait', 'swap', 'wait', 'swap'], minimize: true });
    expect([...model.weights]).toEqual([1, 2]);
  });

  // prettier-ignore
  test.each([
    [{ probabilities: [[1]] }, /nested as \[action\]\[state\]\[next\]/],
    [{ probabilities: [[[1, 0], [1]]] }, /probabilities\[0\]\[1\] must have one entry per state \(2\), found 1/],
    [{ probabilities: [[[1, 0], [1, null]]] }, /probabilities\[0\]\[1\]\[1\] must be a number/],
    [{ probabilities: [[[1, 0], [1.2, 2]]] }, /state 1, action 0: the probabilities sum to 3.2/],
    [{ probabilities: [probabilities[0]], rewards: [[1, 2]] }, /rewards must have one entry per state/],
    [{ rewards: undefined }, /rewards must have one entry per state \(2\), found undefined/],
    [{ actions: ['one'] }, /one name per action \(2\)/],
    [{ reward: [1, 2] }, /no option "reward"/],
  ])('%j is refused', (more, message) => {
    expect(refusal(() => modelFromDense({ probabilities, rewards: [1, 2], ...more }))).toMatch(message);
  });
});

describe('modelFromTransitions', () => {
  const go = (state, action, next, probability, more) => ({ state, action, next, probability, ...more });

  test('rows are gathered from any order, with both kinds of reward', () => {
    const model = modelFromTransitions({
      transitions: [
        go('a', 'try', 'b', 0.25, { reward: 8 }),
        go('a', 'quit', 'end', 1),
        go('a', 'try', 'a', 0.75),
      ],
      rewards: [{ state: 'a', action: 'try', reward: -1 }],
      weight: (state) => state.length,
      labels: { done: (state) => state !== 'a' },
    });
    expect(model).toMatchObject({
      states: ['a', 'b', 'end'],
      actions: ['try', 'quit'],
      labels: { done: [1, 2] },
    });
    // prettier-ignore
    expect(rowsOf(model)).toEqual([[[1, [1, 0.25], [0, 0.75]], [0, [2, 1]]], [], []]);
    expect([...model.weights]).toEqual([1, 1, 3]);
  });

  test('numbered states and actions ascend, unless the order is declared', () => {
    const transitions = [go(10, 1, 2, 1), go(10, 0, 10, 1, { discount: 0.5 })];
    const model = modelFromTransitions({ transitions });
    expect(model).toMatchObject({ states: [2, 10], actions: [0, 1] });
    expect([...model.targets]).toEqual([1, 0]);
    expect([...model.transitionDiscounts]).toEqual([0.5, 1]);
    expect(modelFromTransitions({ transitions, states: [10, 7, 2] }).states).toEqual([10, 7, 2]);
  });

  const pair = { state: 'a', action: 'x', reward: 1 };
  test.each([
    [{ rewards: [pair, pair] }, /rewards\[1\]: state "a", action "x" is given twice/],
    [{ rewards: [{ ...pair, action: 'y' }] }, /state "a", action "y": the probabilities sum to 0/],
    [{ states: ['a'] }, /transitions\[0\]: "b" is not among the states/],
    [{ states: ['a', 'b', 'a'] }, /holds "a" twice/],
    [{ transitions: [go('a', 'x', 'a', 1, { cost: 1 })] }, /transitions\[0\].*no option "cost"/],
    [{ transitions: [go('a', 'x', 'a', '1')] }, /probability must be a number/],
    [{ transitions: [go('a', undefined, 'a', 1)] }, /action is missing/],
    [{ transitions: [] }, /needs a state/],
  ])('%j is refused', (more, message) => {
    expect(refusal(() => modelFromTransitions({ transitions: [go('a', 'x', 'b', 1)], ...more }))).toMatch(
      message,
    );
  });
});

describe('modelFromFunctions', () => {
  const countdown = {
    states: [{ left: 2 }],
    actions: ({ left }) => (left ? [['take', 1]] : []),
    step: ({ left }) => ({ reward: left, next: [[{ left: left - 1 }, 1]] }),
  };

  test('explores by value, and never steps from a terminal state', () => {
    const stepped = [];
    const step = (state) => (stepped.push(state.left), countdown.step(state));
    const model = modelFromFunctions({ ...countdown, states: [{ left: 2 }, { left: 1 }], step });
    expect(model.states).toEqual([{ left: 2 }, { left: 1 }, { left: 0 }]);
    expect(model.actions[0]).toEqual(['take', 1]);
    expect(model.initialStates).toEqual([0, 1]);
    expect(stepped).toEqual([2, 1]);
  });

  test('does not follow forbidden actions or probabilities of 0', () => {
    const model = modelFromFunctions({
      states: [0],
      actions: () => [-Infinity, 1],
      step: (i, reward) => ({ reward, next: new Map([[i + 1, reward < 0 ? 1 : 0]]).set(i, 1) }),
    });
    expect(rowsOf(model)).toEqual([[[-Infinity], [1, [0, 1]]]]);
  });

  test("a transition's details override its step's", () => {
    // prettier-ignore
    const next = [[0, 0.5, { reward: 4, duration: 3 }], [0, 0.5]];
    const model = modelFromFunctions({
      states: [0],
      actions: () => ['go'],
      step: () => ({ reward: 1, duration: 2, next }),
      discountRate: 1,
    });
    expect([...model.rewards]).toEqual([3]);
    expect([...model.transitionDiscounts]).toEqual([Math.exp(-3), Math.exp(-2)]);
  });

  test('a model of exactly maxStates states is accepted', () => {
    expect(modelFromFunctions({ ...countdown, maxStates: 3 }).stateCount).toBe(3);
  });

  test.each([
    [{ maxStates: 2 }, /over 2 states. Raise maxStates/],
    [{ actions: () => [[1], [1]] }, /state \{"left":2\}, action \[1\]: this pair is given twice/],
    [{ actions: () => undefined }, /actions of state \{"left":2\} must be an array/],
    [{ step: () => undefined }, /action \["take",1\]: the result of step/],
    [{ step: () => ({ cost: 1, next: [] }) }, /no option "cost"/],
    [{ step: () => ({ reward: '1', next: [] }) }, /reward must be a number/],
    [{ step: (state) => ({ next: [state, 1] }) }, /must be \[state, probability\]/],
    [{ step: (state) => ({ next: [[state, -1]] }) }, /probability -1/],
    [{ step: (state) => ({ next: [[state, 0.5]] }) }, /\{"left":2\}.*sum to 0.5/],
    [{ step: undefined }, /step must be a function/],
    [{ states: [] }, /at least one state/],
    [{ states: 'start' }, /states must be an array/],
    [{ weight: () => '1' }, /weight of state \{"left":2\} must be a number/],
  ])('bad input %# is refused', (more, message) => {
    expect(refusal(() => modelFromFunctions({ ...countdown, ...more }))).toMatch(message);
  });
});

describe('createModelBuilder', () => {
  const size = { states: 4, rows: 3, transitions: 4 };
  const block = { stateOffsets: [0, 0, 1], rowOffsets: [0, 2], targets: [0, 3], probabilities: [0.5, 0.5] };

  test.each([undefined, size, { states: 9, rows: 9, transitions: 9 }])(
    'mixes calls and blocks, of size %j',
    (size) => {
      const builder = createModelBuilder({ size, discount: 0.5 });
      builder.addState();
      builder.addAction(1);
      builder.addTransition(2, 1);
      builder.addBlock({ ...block, transitionRewards: [2, 4] });
      builder.addState();
      builder.addAction(5);
      builder.addTransition(3, 1, { discount: 0.25 });
      const model = builder.finish({ states: [...'abcd'] });
      // prettier-ignore
      expect(rowsOf(model)).toEqual([[[1, [2, 1]]], [], [[3, [0, 0.5], [3, 0.5]]], [[5, [3, 1]]]]);
      expect([...model.transitionDiscounts]).toEqual([1, 1, 1, 0.25]);
      expect(model).toMatchObject({ discount: 0.5, states: [...'abcd'] });
    },
  );

  test('refuses at once what cannot fit, with both sizes', () => {
    const announce = (count) => () =>
      createModelBuilder({ size: { states: count, rows: count, transitions: count } });
    expect(refusal(announce(2 ** 32))).toMatch(/needs 4294967296 states.*at most 4294967294/);
    vi.spyOn(platform, 'totalMemory').mockReturnValueOnce(2 ** 30);
    expect(refusal(announce(2 ** 28))).toMatch(/needs 9.0 GiB of memory, but there is only 1.0 GiB/);
  });

  test.each([
    [(b) => b.addAction(1), /must follow addState/],
    [(b) => (b.addState(), b.addTransition(0, 1)), /must follow addAction/],
    [(b) => (b.addState(), b.addAction(0), b.addTransition(-1, 1)), /state 0: a target must be/],
    [(b) => [1, 2, 3].forEach(() => b.addBlock({ ...block, rewards: [0] })), /6 states.*at most 4/],
    [(b) => b.addBlock({ ...block, rewards: [0], rowOffsets: [2, 4] }), /rowOffsets must run from 0 to 2/],
    [(b) => (b.addBlock({ ...block, rewards: [0] }), b.finish()), /target 3 is not a state/],
    [(b) => (b.addState(), b.finish(), b.addState()), /has finished/],
    [(b) => b.finish(), /needs a state/],
  ])('misuse %# is refused', (use, message) => {
    expect(refusal(() => use(createModelBuilder({ size })))).toMatch(message);
  });
});
