import { describe, expect, test } from 'vitest';
import { createModel, occupancy } from '../../src/node/index.js';
import { backends } from '../support/backends.js';
import { toArrays } from '../support/oracle.js';
import { seeded } from '../support/random.js';
import { toNumber } from '../support/rational.js';
import { exactOccupancy, holds, randomModel, randomPolicy, randomStart } from './exact.js';

const SEEDS = Number(process.env.WESSELS_SEEDS ?? 12);
const KINDS = {
  'discounted visits': [{ discounted: true }, {}],
  visits: [{}, {}],
  'visits until a target': [{ discounted: true }, { until: [1] }],
  'visits over a horizon': [{ discounted: true }, { horizon: 4 }],
  shares: [{}, { average: true }],
  'shares of a semi-Markov model': [{ timed: true }, { average: true }],
  'visits with rare transitions': [{ rare: 10n ** 20n }, {}],
  'shares of a nearly reducible chain': [{ rare: 10n ** 20n }, { average: true }],
};

/** Checks every state and a label against the oracle, and returns the result. */
async function checked(seed, [traits, criterion], options) {
  const random = seeded(seed);
  const known = randomModel(random, traits);
  const stages = Array.from({ length: criterion.horizon ?? 1 }, () => randomPolicy(random, known));
  const start = randomStart(random, known);
  const even = [...known.states.keys()].filter((state) => state % 2 === 0);
  // A label may list a state twice.
  const model = createModel({ ...toArrays(known), labels: { even: [...even, 0] } });
  const policy = criterion.horizon ? stages : stages[0];
  const result = await occupancy(model, policy, {
    ...criterion,
    distribution: start.map(toNumber),
    ...options,
  });
  const cases = [...known.states.keys()].map((state) => [[state], result.at(state)]);
  for (const [members, bounds] of [...cases, [even, result.labels.even]]) {
    const value = exactOccupancy(known, stages, start, members, criterion);
    expect(
      holds(bounds, value),
      `seed ${seed}, ${members}: ${toNumber(value)} in ${JSON.stringify(bounds)}`,
    ).toBe(true);
  }
  return result;
}

describe.each(['auto', ...backends])('on %s', (backend) => {
  // A software adapter takes far longer over each.
  const seeds = Array.from(
    { length: backend === 'webgpu' ? Math.ceil(SEEDS / 4) : SEEDS },
    (_, seed) => seed,
  );

  test.each(Object.keys(KINDS))('%s lie within their bounds, which close to 1e-6 of each', async (kind) => {
    for (const seed of seeds) {
      const { status, lower, upper, solvedBy } = await checked(seed, KINDS[kind], { backend, valueFloor: 0 });
      expect(status, `seed ${seed}`).toBe('converged');
      if (backend !== 'auto' && !KINDS[kind][0].rare) expect(solvedBy.elimination, `seed ${seed}`).toBe(0);
      lower.forEach((low, state) => expect(upper[state]).toBeLessThanOrEqual(low * (1 + 1e-6) + 1e-250));
    }
  });
});

test.each([
  { maxSweeps: 0 },
  { maxSweeps: 7 },
  { maxSweeps: 14, method: 'value-iteration' },
  { relativeTolerance: 0.3 },
  { tolerance: 0.1, method: 'value-iteration' },
  { relativeTolerance: 0 },
])('the bounds hold with %j', async (options) => {
  for (const kind of Object.values(KINDS)) {
    for (let seed = 0; seed < SEEDS / 3; seed++)
      await checked(100 + seed, kind, { backend: 'cpu', ...options });
  }
});
