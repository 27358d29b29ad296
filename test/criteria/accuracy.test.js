// The floor, the focus, sets of states, and the means that large components get.
import { describe, expect, test } from 'vitest';
import { arraysOf } from '../../bench/hard-models.js';
import { createModel, modelFromFunctions, prepare, solve } from '../../src/node/index.js';
import { backends } from '../support/backends.js';
import { seeded } from '../support/random.js';
import { range } from './models.js';

const relativeWidth = ({ lower, upper }, state) => (upper[state] - lower[state]) / Math.abs(lower[state]);

/** Both results hold the same values, so their bounds must meet in every state. */
function expectAgreeing(a, b) {
  expect(
    range(a.lower.length).filter(
      (state) => !(a.lower[state] <= b.upper[state] && b.lower[state] <= a.upper[state]),
    ),
  ).toEqual([]);
}

/** Tangles in a row, too dense to eliminate at once. Each row leaves its tangle for the next with `onward`. */
function tangles(count, width, rowsOf, settings) {
  const random = seeded(2);
  const size = count * width;
  const into = (tangle, state, p) =>
    range(3, (n) => [
      tangle < count ? tangle * width + (n ? Math.floor(random() * width) : (state + 1) % width) : size,
      p / 3,
    ]);
  const rowsAt = (state) => rowsOf((step, p) => into(Math.floor(state / width) + step, state, p), state);
  return createModel(arraysOf(size + 2, (state) => (state < size ? rowsAt(state) : []), settings));
}

describe.each(backends)('on %s', (backend) => {
  test.each([1, -1])(
    'widths add up along large components, and still meet the tolerance (sign %d)',
    async (sign) => {
      const model = tangles(3, 700, (to) => [
        [sign, ...to(0, 0.9), ...to(1, 0.1)],
        [sign * 0.4, ...to(0, 0.95), ...to(1, 0.05)],
      ]);
      const { status, lower, upper, solvedBy } = await solve(model, { backend });
      const exact = sign > 0 ? 30 : -24;
      expect([status, solvedBy.backend, lower[0] <= exact && exact <= upper[0]]).toEqual([
        'converged',
        2100,
        true,
      ]);
    },
  );

  test('a huge reward in a large component loosens only the states that it affects', async () => {
    const cliff = (to, state) =>
      state === 5
        ? [[-1e9, ...to(0, 1)]]
        : [
            [-1, ...to(0, 0.5).map(([next, p]) => [next === 5 ? 6 : next, p]), ...to(1, 0.5)],
            [0, [5, 1]],
          ];
    const result = await solve(tangles(1, 1500, cliff), { backend });
    expect([result.status, result.solvedBy.backend, result.lower[0] <= -2 && -2 <= result.upper[0]]).toEqual([
      'converged',
      1500,
      true,
    ]);
    expect(relativeWidth(result, 0)).toBeLessThanOrEqual(1e-6);
  });

  test('a focus over a horizon leaves out the states that are too far away', async () => {
    const line = createModel(
      arraysOf(20_000, (i) => [
        [i % 3, [Math.min(i + 1, 19_999), 0.5], [Math.max(i - 1, 0), 0.5]],
        [1, [i, 1]],
      ]),
    );
    const [all, near] = [
      await solve(line, { horizon: 24, backend }),
      await solve(line, { horizon: 24, focus: [0, 3], backend }),
    ];
    expect([near.status, near.policy[3], near.upper[5000]]).toEqual(['converged', all.policy[3], Infinity]);
    expect(10 * near.sweeps).toBeLessThan(all.sweeps);
    expectAgreeing(all, near);
  });
});

/** A long protocol with random jumps ahead, which starts over with 1e-3 at each step, and seldom succeeds. */
const protocol = (() => {
  const random = seeded(3);
  const size = 6000;
  const ahead = (state) => Math.min(size, state + 1 + Math.floor(random() * 1500));
  const rowOf = (state, lost) => [
    0,
    [ahead(state), 1e-4],
    [Math.min(size, state + 1), 1e-4],
    [0, 1e-3],
    [size + 1, 1 - 1.2e-3 - lost],
    [size + 1, lost],
  ];
  return createModel({
    ...arraysOf(size + 2, (state) => (state < size ? [rowOf(state, 0), rowOf(state, 0.5)] : [])),
    initialStates: [0],
  });
})();

test.each([false, true])(
  'a component that seldom cycles is lapped, to the same bounds (minimize: %s)',
  async (minimize) => {
    const question = { reach: [6000], valueFloor: 0 };
    const model = { ...protocol, minimize };
    const [lapped, iterated] = [
      await solve(model, question),
      await solve(model, { ...question, method: 'gauss-seidel' }),
    ];
    expect([lapped.status, lapped.solvedBy.step, iterated.status]).toEqual(['converged', 6000, 'converged']);
    expect(relativeWidth(lapped, 0)).toBeLessThanOrEqual(1e-6);
    expectAgreeing(lapped, iterated);
  },
);

test("reach goes on to the initial state's own digits, and says when it could not", async () => {
  const prepared = await prepare(protocol, { reach: [6000] });
  const method = 'value-iteration';
  const asked = await prepared.solve({ method, relativeTolerance: 1e-6 });
  const unasked = await prepared.solve({ method });
  const short = await prepared.solve({ method, maxSweeps: asked.sweeps + 1 });
  prepared.dispose();
  expect([asked, unasked, short].map(({ status }) => status)).toEqual([
    'converged',
    'converged',
    'converged',
  ]);
  expect([relativeWidth(asked, 0) > 1, relativeWidth(unasked, 0) <= 1e-6]).toEqual([true, true]);
  expect([asked.notices, unasked.notices, short.notices]).toEqual([
    [],
    [],
    [expect.stringMatching(/state 0 .*--value-floor 0/)],
  ]);
});

test('a floor replaces the typical reward, and a focus spares the other states', async () => {
  const model = tangles(2, 1500, (to, state) => [[state % 7, ...to(0, 0.99), ...to(1, 0.01)]]);
  const [usual, floored, focused] = [
    await solve(model),
    await solve(model, { valueFloor: 1e9 }),
    await solve(model, { focus: 'state=1500' }),
  ];
  expect([usual.status, floored.status, focused.status]).toEqual(['converged', 'converged', 'converged']);
  expect([relativeWidth(focused, 1500) <= 1e-6, focused.upper[0]]).toEqual([true, Infinity]);
  expect(floored.sweeps).toBeLessThan(usual.sweeps);
  expectAgreeing(usual, floored);
  expectAgreeing(usual, focused);
});

test('past the limit of elimination the solve ends with its best policy, and says why', async () => {
  // Every state may wait in a loop that costs less than any rounding, so no iteration proves an upper bound.
  const model = tangles(1, 9000, (to) => [
    [-1e-30, ...to(0, 1)],
    [1, ...to(1, 1)],
  ]);
  const { status, lower, policy, notices } = await solve(model);
  expect([status, policy.subarray(0, 9000).includes(1)]).toEqual(['precision-limit', true]);
  expect(lower[0]).toBeCloseTo(1, 5);
  expect(notices.join()).toMatch(/9000 states .* limit .* Try a discount/);
});

test('under a limit on the sweeps, iteration takes the place of an elimination that would not fit', async () => {
  const model = tangles(1, 500, (to, state) =>
    [0, 1].map((action) => [1 + ((3 * state + action) % 5), ...to(0, 0.7), ...to(1, 0.3)]),
  );
  expect(await solve(model, { maxSweeps: 300 })).toMatchObject({
    status: 'converged',
    solvedBy: { backend: 500 },
  });
});

test('a limit while a loop of both signs is judged is no reason to refuse the model', async () => {
  const model = tangles(1, 40, (to, state) => [
    [state % 5 ? -2 : 1, ...to(0, 1)],
    [0, ...to(1, 1)],
  ]);
  for (const maxSweeps of range(30))
    expect((await solve(model, { maxSweeps })).status).toMatch(/sweep-limit|converged/);
});

test('a successor whose value cancels to 0 does not excuse a wide bound', async () => {
  const rare = 1e-11;
  const rows = [
    [
      [0, [1, 1 - rare], [2, rare / 2], [5, rare / 2]],
      [0, [1, 1 - 0.9999 * rare], [2, 0.5001 * rare], [5, 0.4998 * rare]],
    ],
    [[0, [0, 1 - rare], [3, rare]]],
    [[1, [5, 1]]],
    [[1, [4, 1]]],
    [[-1, [5, 1]]],
    [],
  ];
  const { status, policy } = await solve(createModel(arraysOf(6, (state) => rows[state])));
  expect([status, policy[0]]).toEqual(['converged', 1]);
});

test('the largest reward in a loop gives bounds, and no crash', async () => {
  const { lower, upper } = await solve(
    createModel(arraysOf(2, (state) => [[state ? -1 : Number.MAX_VALUE, [1 - state, 1]]])),
    { average: true },
  );
  expect(lower[0] <= Number.MAX_VALUE / 2 && Number.MAX_VALUE / 2 <= upper[0]).toBe(true);
});

test('a set may be a test of the states, and indices that are not the names get a notice', async () => {
  const model = modelFromFunctions({
    states: [3],
    actions: (left) => (left ? ['use'] : []),
    step: (left) => ({ reward: 1, next: [[left - 1, 1]] }),
  });
  const [tested, indexed] = [
    await solve(model, { until: (left) => left === 0 }),
    await solve(model, { until: [0] }),
  ];
  expect([tested.at(3).value, tested.notices, indexed.at(3).value]).toEqual([expect.closeTo(3, 12), [], 0]);
  expect(indexed.notices[0]).toMatch(/index 0 is state 3.*\(state\) => state === 0/);
});

test('an average that is 0 because every policy ends gets a notice', async () => {
  const { values, notices } = await solve(
    createModel(arraysOf(1, () => [[5, [0, 0.999]]], { fading: true })),
    { average: true },
  );
  expect([values[0], notices]).toEqual([0, [expect.stringMatching(/Every policy ends/)]]);
});
