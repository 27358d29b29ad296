import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { answer, csv, holds, scratch, wessels } from '../support/cli.js';

/** The slow action lives 4 steps, and `start` one more. */
const ENDING = csv('start,go,on,1,0', 'on,slow,on,0.75,1', 'on,slow,end,0.25,1', 'on,quit,end,1,0');

test('check gives the size, the longest lifetime and ρ, and weights that solve accepts', async () => {
  const path = scratch({ 'm.csv': ENDING });
  const found = await answer(['check', path('m.csv'), '--out', path('mu.csv')]);
  expect(found).toMatchObject({ stateCount: 3, actionCount: 3, transitionCount: 4, endless: [] });
  expect(holds({ lower: [found.lifetime.lower], upper: [found.lifetime.upper] }, 0, 5)).toBe(true);
  const weighted = [path('m.csv'), '--weights', path('mu.csv')];
  const result = await answer(['solve', ...weighted]);
  expect([result.rho, holds(result, 0, 4)]).toEqual([found.rho, true]);
  expect((await wessels(['check', ...weighted])).stdout).toMatch(
    /The given weights have ρ ≤ 0\.8.*\nEvery policy ends/,
  );
});

test('where no weights exist, check names the states and actions that go on for ever', async () => {
  const path = scratch({ 'm.csv': `${ENDING}on,wait,on,1,1\n` });
  const { status, stdout } = await wessels(['check', path('m.csv')]);
  expect(stdout).toContain('for ever in 1 state, by these actions.\n  on: wait\n');
  expect(status).toBe(0);
  expect((await answer(['check', path('m.csv')])).lifetime.lower).toBe('Infinity');
  expect((await wessels(['check', path('m.csv'), '--out', path('mu.csv')])).status).toBe(2);
  expect(existsSync(path('mu.csv'))).toBe(false);
});
