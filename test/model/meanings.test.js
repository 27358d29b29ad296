import { describe, expect, test } from 'vitest';
import {
  createModel,
  createModelBuilder,
  modelFromDense,
  modelFromFunctions,
  modelFromTransitions,
  solve,
} from '../../src/node/index.js';
import { between, seeded } from '../support/random.js';

const loop = { stateOffsets: [0, 1, 1], rowOffsets: [0, 2], targets: [0, 1], rewards: [1] };

async function expectValue(model, state, value) {
  const { lower, upper, status } = await solve(model, { backend: 'cpu' });
  expect(
    [status, lower[state] <= value, value <= upper[state]],
    `[${lower[state]}, ${upper[state]}]`,
  ).toEqual(['converged', true, true]);
}

describe('normalize', () => {
  function byBuilder(settings) {
    const builder = createModelBuilder(settings);
    builder.addBlock({ ...loop, probabilities: [6, 2] });
    return builder.finish();
  }

  test.each([
    (settings) => createModel({ ...loop, probabilities: [6, 2], ...settings }),
    (settings) =>
      modelFromDense({
        probabilities: [
          [
            [6, 2],
            [0, 1],
          ],
        ],
        rewards: [1, 0],
        ...settings,
      }),
    (settings) =>
      modelFromTransitions({
        transitions: [6, 2].map((probability, next) => ({
          state: 0,
          action: 0,
          next,
          probability,
          reward: 1,
        })),
        ...settings,
      }),
    (settings) =>
      modelFromFunctions({
        states: [0],
        actions: (state) => (state ? [] : [0]),
        step: () => ({
          reward: 1,
          next: [
            [0, 6],
            [1, 2],
          ],
        }),
        ...settings,
      }),
    byBuilder,
  ])('is suggested by builder %#, scales its rows, and reports the worst sum', async (build) => {
    expect(() => build({})).toThrow(/sum to 8.*normalize: true/);
    expect(() => build({ normalize: true, fading: true })).toThrow(/either fading or normalize/);
    const model = build({ normalize: true });
    expect(model.notices.join()).toMatch(/Normalised 1 row.*summed to 8/);
    await expectValue(model, 0, 4);
  });

  test('keeps the bounds true at any scale, and leaves the given array alone', async () => {
    for (let seed = 0; seed < 30; seed++) {
      const random = seeded(seed);
      const [stay, leave, scale] = [
        between(random, 1, 999),
        2 ** between(random, 0, 5),
        2 ** between(random, -900, 900),
      ];
      const probabilities = Float64Array.of(stay * scale, leave * scale);
      await expectValue(createModel({ ...loop, probabilities, normalize: true }), 0, (stay + leave) / leave);
      expect(probabilities[0]).toBe(stay * scale);
    }
  });

  test('refuses what it cannot scale', () => {
    expect(() => createModel({ ...loop, probabilities: [0, 0], normalize: true })).toThrow(
      /sum to 0.*not available.*ends the process/,
    );
    expect(() => createModel({ ...loop, probabilities: [1e300, 1e-300], normalize: true })).toThrow(
      /too small a share/,
    );
  });
});

describe('matrices with a row of zeros', () => {
  const given = {
    probabilities: [
      [
        [0, 1],
        [0, 1],
      ],
      [
        [0, 0],
        [0, 1],
      ],
    ],
    rewards: [
      [-5, -1],
      [0, 0],
    ],
  };

  test('are refused with both readings, each of which can be had', async () => {
    expect(() => modelFromDense(given)).toThrow(
      /At state 0, action 1: .*zeroRows: 'forbid'.*zeroRows: 'end'/,
    );
    await expectValue(modelFromDense({ ...given, zeroRows: 'forbid' }), 0, -5);
    await expectValue(modelFromDense({ ...given, zeroRows: 'end' }), 0, -1);
    expect(modelFromDense({ ...given, fading: true }).notices.join()).toMatch(/zeroRows: 'forbid'/);
  });

  test('may leave a state terminal, and worth its own reward', async () => {
    const model = modelFromDense({
      probabilities: [
        [
          [0, 1],
          [0, 0],
        ],
      ],
      rewards: [-1, 10],
      actions: ['go'],
      zeroRows: 'forbid',
    });
    await expectValue(model, 0, 9);
  });
});

test('matrices by columns are pointed out', () => {
  expect(() =>
    modelFromDense({
      probabilities: [
        [
          [0.5, 0],
          [0.5, 1],
        ],
      ],
      rewards: [0, 0],
    }),
  ).toThrow(/columns sum to 1, so transpose/);
});

test('parts of a reward that overflow do not forbid the action', () => {
  const rows = { stateOffsets: [0, 2], rowOffsets: [0, 1, 2], targets: [0, 0], probabilities: [1, 1] };
  expect(() => createModel({ ...rows, rewards: [-1e308, 0], transitionRewards: [-1e308, 0] })).toThrow(
    /state 0, action 0: .*overflow/,
  );
});

test('a list points to the terminal states and the durations that it only implies', () => {
  const transitions = [
    { state: 'a', action: 'go', next: 'b', probability: 1 },
    { state: 'b', action: 'go', next: 'A', probability: 1, duration: 2 },
  ];
  expect(modelFromTransitions({ transitions }).notices).toEqual([
    expect.stringMatching(/terminal: "A"/),
    expect.stringMatching(/^1 transition gives no duration/),
  ]);
  expect(modelFromTransitions({ transitions, states: ['a', 'b', 'A'] }).notices).toHaveLength(1);
});
