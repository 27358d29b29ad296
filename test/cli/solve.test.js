import { readFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { backends } from '../support/backends.js';
import { answer, csv, holds, MACHINE, scratch, wessels } from '../support/cli.js';

/** Puterman's example 6.2.1. At discount 0.95 its values are −60/7 and −20. */
const PUTERMAN = csv('s,mix,s,0.5,5', 's,mix,t,0.5,5', 's,leave,t,1,10', 't,stay,t,1,-1');

/** From state 12 a coin decides between the trap 1 and the goal 2; the other action waits. */
const COIN = {
  'coin.tra': '13 4 5\n1 0 1 1\n2 0 2 1\n12 0 12 1 wait\n12 1 1 0.25 toss\n12 1 2 0.75 toss\n',
  'coin.lab': '0="init" 1="goal" 2="trap"\n1: 2\n2: 1\n12: 0\n',
};

const tableOf = (summary) =>
  summary
    .split('\n\n')[1]
    .split('\n')
    .map((line) => line.split(/ {2,}/));

describe.each(backends)('on %s', (backend) => {
  test("--json gives the bounds and the policy under the file's own names", async () => {
    const path = scratch({ 'm.csv': PUTERMAN });
    const result = await answer(['solve', path('m.csv'), '--discount', '0.95', '--backend', backend]);
    expect(result).toMatchObject({
      status: 'converged',
      backend,
      states: ['s', 't'],
      policy: ['mix', 'stay'],
    });
    expect([holds(result, 0, -60 / 7), holds(result, 1, -20)]).toEqual([true, true]);
  });

  test('a built-in family is solved at the size asked for', async () => {
    const result = await answer(['solve', '--family', 'grid', '--size', '32', '--backend', backend]);
    expect(result.states).toHaveLength(1024);
    expect(holds(result, 0, 353.1238666, 1e-7)).toBe(true);
  });

  test('--weights makes an undiscounted model contract, and the summary gives ρ', async () => {
    const path = scratch({ 'm.csv': csv('a,go,b,1,1', 'b,go,end,1,1'), 'mu.csv': 'a,0.25\nb,0.5\nend,1\n' });
    const args = ['solve', path('m.csv'), '--weights', path('mu.csv'), '--backend', backend];
    const result = await answer(args);
    expect(result.rho).toBeCloseTo(0.5, 9);
    expect(holds(result, 0, 2)).toBe(true);
    expect((await wessels(args)).stdout).toContain('ρ ≤ 0.500000001');
  });
});

test('the summary shows bounds that hold as printed, with the action, the status and the backend', async () => {
  const path = scratch({ 'm.csv': PUTERMAN });
  const { status, stdout, stderr } = await wessels([
    'solve',
    path('m.csv'),
    '--discount=0.95',
    '--tolerance=1e-10',
  ]);
  expect(tableOf(stdout)).toEqual([
    ['state', 'value', 'lower', 'upper', 'action'],
    ['s', '-8.57142857', '-8.57142858', '-8.57142857', 'mix'],
    ['t', expect.stringMatching(/^-20(\.0+)?$/), '-20.0000001', '-19.9999999', 'stay'],
  ]);
  expect(stdout).toMatch(/Converged.*\n.* sweeps? in .* on cpu \(/);
  expect([status, stderr]).toEqual([0, '']);
});

test('one file brings its siblings, and its initial state stands first', async () => {
  const path = scratch(COIN);
  const { stdout } = await wessels(['solve', path('coin.tra'), '--reach', 'goal']);
  expect(stdout).toContain('coin.tra, coin.lab: 13 states');
  const [state, , lower, upper, action] = tableOf(stdout)[1];
  expect([state, action]).toEqual(['12 (initial)', 'toss']);
  expect(holds({ lower: [lower], upper: [upper] }, 0, 0.75)).toBe(true);
  expect(stdout).toContain('and 3 more states');
});

test('of several files just those are read', async () => {
  const path = scratch({ ...COIN, 'coin.srew': 'not a reward file' });
  const result = await answer([
    'solve',
    path('coin.tra'),
    path('coin.lab'),
    '--until',
    'goal|trap',
    '--steps',
  ]);
  expect(result.values[12]).toBe('Infinity');
});

test.each([
  [['--reach', 'goal', '--minimize'], 0],
  [['--reach', 'goal', '--avoid', 'init'], 0],
  [['--until', 'goal | trap', '--steps', '--minimize'], 1],
  [['--horizon', '1', '--steps'], 1],
])('%j is passed on', async (flags, value) => {
  const result = await answer(['solve', scratch(COIN)('coin.tra'), ...flags]);
  expect(holds(result, 12, value)).toBe(true);
});

test('--average gives the gain, and --horizon takes terminal values and gives each stage', async () => {
  const path = scratch({ 'm.csv': PUTERMAN, 'end.csv': '100\n0\n' });
  expect(holds(await answer(['solve', path('m.csv'), '--average']), 0, -1)).toBe(true);
  const flags = ['--horizon', '1', '--terminal-values', path('end.csv'), '--stage-policies'];
  const result = await answer(['solve', path('m.csv'), ...flags]);
  expect(holds(result, 0, 55)).toBe(true);
  expect(result.stagePolicies).toEqual([['mix', 'stay']]);
});

test.each([
  ['--max-sweeps', '3', 'sweep-limit'],
  ['--time-limit', '0', 'time-limit'],
  ['--tolerance', '1e-30', 'precision-limit'],
])('%s %s ends with status 3, and valid bounds in the output file', async (flag, value, status) => {
  const out = scratch()('out.json');
  const printed = await answer(['solve', '--family', 'grid', '--size', '32', flag, value, '--out', out], 3);
  expect(JSON.parse(readFileSync(out, 'utf8'))).toEqual(printed);
  expect(printed.status).toBe(status);
  expect(holds(printed, 0, 353.1238666, 1e-7)).toBe(true);
});

test('notices go to stderr, so that stdout is only JSON', async () => {
  const { stdout, stderr } = await wessels(['solve', MACHINE, '--json']);
  expect(JSON.parse(stdout).values[0]).toBe('Infinity');
  expect(stderr).toMatch(/^Note: .*infinite.*discount/);
});

test('a terminal gets a progress line that fits it and is erased, and a pipe gets none', async () => {
  const args = ['solve', '--family', 'grid', '--size', '32'];
  vi.stubEnv('TERM', 'xterm');
  const lines = (await wessels(args, { isTTY: true, columns: 40 })).stderr.split('\r\x1b[K');
  vi.unstubAllEnvs();
  expect(lines.some((line) => /sweeps?, (width|no bounds)/.test(line))).toBe(true);
  expect(lines.filter((line) => line.length >= 40)).toEqual([]);
  expect(lines.at(-1)).toBe('');
  expect((await wessels(args)).stderr).toBe('');
});

test.each([
  ['solve', '--discount=0.5'],
  ['solve', '--discount=0.5', '--json'],
  ['solve'],
  ['solve', '--reach', '\x1b[2J'],
  ['check'],
  ['check', '--json'],
])('names cannot act on the terminal in %s %s', async (command, ...flags) => {
  const [file, name] = ['\x1b[2J.csv', '\x1b]0;x\x07\x9b2J\u202e'];
  const path = scratch({ [file]: csv(`a${name},b${name},a${name},1,1`) });
  const { stdout, stderr } = await wessels([command, path(file), ...flags]);
  expect(stdout + stderr).toContain('\\u001b');
  expect((stdout + stderr).replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
});
