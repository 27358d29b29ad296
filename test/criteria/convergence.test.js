// With rewards of one sign, `auto` meets a purely relative tolerance, however rare the transitions.
import { expect, test } from 'vitest';
import { InputError } from '../../src/node/index.js';
import { brokenPromises, policyValues } from '../support/oracle.js';
import { toNumber } from '../support/rational.js';
import { range, solveExact } from './models.js';
import { CRITERIA, rareCase } from './rare-models.js';

/** Models per case. WESSELS_SEEDS asks for a longer run. */
const SEEDS = Number(process.env.WESSELS_SEEDS ?? 6);

/** `exhaustive` compares with the best of all policies. Otherwise only the policy's own value is known exactly. */
async function check(name, seed, choosers, exhaustive) {
  const [model, criterion] = rareCase(name, seed, choosers);
  const result = await solveExact(model, { ...criterion, valueFloor: 0 }).catch((error) => error);
  if (result instanceof InputError && /No policy is best/.test(result.message)) return;
  if (result instanceof Error) throw result;
  const own = criterion.horizon ? undefined : policyValues(model, result.policy, criterion);
  expect(brokenPromises(model, result, criterion, exhaustive ? undefined : own), `seed ${seed}`).toEqual([]);
  const overflows = (value) => typeof value !== 'number' && Math.abs(toNumber(value)) > 1e300;
  if (own?.some(overflows)) return;
  expect(result.status, `seed ${seed}`).toBe('converged');
  result.lower.forEach((lower, state) => {
    const upper = result.upper[state];
    if (lower !== upper)
      expect(upper - lower, `seed ${seed}`).toBeLessThanOrEqual(1e-6 * Math.max(lower, -upper, 1e-300));
  });
}

test.each(CRITERIA)('%s, against every policy', async (name) => {
  for (const seed of range(SEEDS)) await check(name, seed, 2, true);
});

test.each(CRITERIA)('%s, with a choice in most states', async (name) => {
  for (const seed of range(SEEDS)) await check(name, seed, 40, false);
});
