import { expect, test } from 'vitest';
import {
  compareActions,
  comparePolicy,
  createModel,
  evaluatePolicy,
  modelFromFunctions,
  solve,
} from '../../src/node/index.js';
import { holds, randomModel, randomPolicy } from '../occupancy/exact.js';
import { optimalValues, policyValues, stageValues, toArrays } from '../support/oracle.js';
import { between, seeded } from '../support/random.js';
import { compare, exact, ratio, sum } from '../support/rational.js';

const SEEDS = Array.from({ length: Number(process.env.WESSELS_SEEDS ?? 10) }, (_, seed) => seed);
const at = ({ lower, upper }, n) => ({ lower: lower[n], upper: upper[n] });
const CRITERIA = [{}, { reach: [1], avoid: [0] }, { until: [1] }, { horizon: 1 }, { horizon: 3 }];

function randomCase(seed, { reach, until, average }) {
  const random = seeded(seed);
  const known = randomModel(random, { discounted: !reach && !until && !average });
  return { random, known, model: createModel(toArrays(known)), policy: randomPolicy(random, known) };
}

/** Q of a row, as the value of a new state that has only that row and that nothing leads to. */
function exactActionValue(known, state, row, criterion) {
  if (criterion.reach?.includes(state)) return 1;
  if (criterion.avoid?.includes(state) || criterion.until?.includes(state)) return 0;
  return optimalValues({ ...known, states: [...known.states, [row]] }, criterion).at(-1);
}

test.each(CRITERIA)('for %j, action values hold the exact ones, and verdicts are true', async (criterion) => {
  for (const seed of SEEDS.slice(0, SEEDS.length / 2)) {
    const { known, model } = randomCase(seed, criterion);
    const q = await compareActions(model, await solve(model, criterion), criterion);
    known.states.forEach((rows, state) => {
      const values = rows.map((row) => exactActionValue(known, state, row, criterion));
      values.forEach((value, k) => {
        const row = model.stateOffsets[state] + k;
        expect(holds(at(q, row), value), `seed ${seed}, row ${row}`).toBe(true);
        const order = values.length > 1 ? compare(value, values[1 - k]) * (known.minimize ? -1 : 1) : 1;
        expect(q.verdicts[row], `seed ${seed}, row ${row}`).toBe(['worse', 'tied', 'best'][order + 1]);
      });
    });
  }
});

test('under the average, action values are relative to one state, semi-Markov ones too', async () => {
  for (const seed of SEEDS) {
    const random = seeded(seed);
    const row = (state) => ({
      reward: ratio(between(random, -9, 9), 7),
      duration: ratio(between(random, 1, 9), 3),
      next: [
        [(state + 1) % 4, ratio(1, 3)],
        [between(random, 0, 3), ratio(2, 3)],
      ],
    });
    const known = { states: [0, 1, 2, 3].map((state) => [row(state), row(state)]), minimize: seed % 2 === 0 };
    const model = createModel(toArrays(known));
    const policy = randomPolicy(random, known);
    const q = await compareActions(model, await evaluatePolicy(model, policy, { average: true }), {
      average: true,
    });
    const anchor = Number(/state (\d)/.exec(q.notices[0])[1]);
    const [gain] = policyValues(known, policy, { average: true });
    const excess = known.states.map((rows) =>
      rows.map(({ reward, duration, next }) => ({ reward: reward.sub(gain.mul(duration)), next })),
    );
    const totals = policyValues({ states: excess }, policy, { until: [anchor] });
    excess.flat().forEach(({ reward, next }, n) => {
      expect(holds(at(q, n), reward.add(sum(next.map(([to, p]) => p.mul(totals[to]))))), `seed ${seed}`).toBe(
        true,
      );
      expect(q.upper[n] - q.lower[n]).toBeLessThan(1e-5);
    });
  }
});

test('with several closed classes, an action is worth the average that follows it', async () => {
  const row = (reward, target) => ({ reward, next: [[target, 1]] });
  const model = createModel(toArrays({ states: [[row(9, 1), row(0, 2)], [row(1, 1)], [row(2, 2)]] }));
  const { values, verdicts, notices } = await compareActions(model, await solve(model, { average: true }), {
    average: true,
  });
  expect([...values]).toEqual([1, 2, 1, 2].map((gain) => expect.closeTo(gain, 5)));
  expect([verdicts, notices]).toEqual([
    ['worse', 'best', 'best', 'best'],
    [expect.stringContaining('long-run average')],
  ]);
});

test('options that are not those of the result are refused', async () => {
  const { model } = randomCase(0, { reach: [1] });
  await expect(compareActions(model, await solve(model, { reach: [1] }))).rejects.toThrow(/is for "reach"/);
});

test.each([...CRITERIA, { average: true }])(
  "for %j, a policy's loss holds the exact one",
  async (criterion) => {
    for (const seed of SEEDS) {
      const { known, model, policy } = randomCase(seed, criterion);
      const { loss, optimum, changes } = await comparePolicy(model, policy, criterion);
      const given = criterion.horizon
        ? stageValues(known, Array(criterion.horizon).fill(policy))
        : policyValues(known, policy, criterion);
      optimalValues(known, criterion).forEach((best, state) => {
        const [high, low] = known.minimize ? [given[state], best] : [best, given[state]];
        const lost = compare(high, low) === 0 ? 0 : high === Infinity ? high : exact(high).sub(low);
        expect(holds(at(loss, state), lost), `seed ${seed}, state ${state}`).toBe(true);
      });
      for (const { state, action, better } of changes)
        expect([action, better]).toEqual([policy[state], optimum.policy[state]]);
    }
  },
);

test('a policy for each stage is followed in order', async () => {
  for (const seed of SEEDS) {
    const { random, known, model } = randomCase(seed, {});
    const stages = [0, 1, 2].map(() => randomPolicy(random, known));
    const terminalValues = known.states.map(() => between(random, -9, 9));
    const result = await evaluatePolicy(model, stages, { horizon: 3, terminalValues, stagePolicies: true });
    stageValues(known, stages, terminalValues).forEach((value, i) =>
      expect(holds(at(result, i), value)).toBe(true),
    );
    expect([result.status, result.stagePolicies.map((stage) => [...stage])]).toEqual(['converged', stages]);
    await expect(evaluatePolicy(model, stages, { horizon: 2 })).rejects.toThrow(
      /3 stages, but the horizon is 2/,
    );
  }
});

test('changes are ranked by what they gain in all, which adds up to the loss', async () => {
  const [often, prizes] = [
    { common: 0.9, rare: 0.1 },
    { common: 1, rare: 5, never: 100 },
  ];
  const model = modelFromFunctions({
    states: Object.keys(prizes),
    actions: () => ['skip', 'take'],
    step: (state, action) => ({ reward: action === 'take' ? prizes[state] : 0, next: Object.entries(often) }),
    discount: 0.9,
  });
  const { changes, loss, ...rest } = await comparePolicy(model, () => 'skip', { from: 'common' });
  expect(changes.map(({ state, better, gain }) => [state, better, Math.round(gain.value)])).toEqual([
    ['common', 'take', 1],
    ['rare', 'take', 5],
    ['never', 'take', 100],
  ]);
  const total = changes.reduce((all, { gain, occupancy }) => all + gain.value * occupancy.value, 0);
  expect([total, loss.values[0], rest.status]).toEqual([
    expect.closeTo(13.6, 3),
    expect.closeTo(13.6, 3),
    'converged',
  ]);
});

test('a policy that waits for ever is told to move, though waiting once costs nothing', async () => {
  const row = (target) => ({ reward: 0, next: [[target, 1]] });
  const model = createModel(toArrays({ states: [[row(0), row(1)], []] }));
  const { changes, loss } = await comparePolicy(model, [0, -1], { reach: [1] });
  expect(changes).toMatchObject([{ state: 0, action: 0, better: 1, occupancy: { lower: Infinity } }]);
  expect(loss.values[0]).toBeCloseTo(1, 12);
});
