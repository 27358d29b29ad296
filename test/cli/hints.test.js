// Each message that names a flag is followed here, to the answer that the user meant.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { npy, npz } from '../formats/binary.js';
import { answer, csv, holds, scratch, wessels } from '../support/cli.js';

const given = (name) => readFileSync(new URL(`../cases/${name}`, import.meta.url));
const HALF = ['--discount', '0.5'];
const lines = (text) => text.replaceAll(' / ', '\n');
/** Read as [state, action, target], state 0 can reach the prize. Read as [action, state, target], it cannot. */
const CUBE = await npz({ P: npy([2, 2, 2], [1, 0, 0, 1, 1, 0, 0, 1]), R: npy([2], [0, 1]) });

/** Each entry is a file, its flags, and the readings that its message must offer in order, with their values at state 0. */
const HINTS = {
  'a row of zeros': [given('unavailable.npz'), [], { '--zero-rows forbid': -485 / 17, '--zero-rows end': 0 }],
  'rounded thirds': [
    given('thirds.csv'),
    HALF,
    { '--normalize': 2, '--fading': (0.999 + 0.333) / (1 - 0.333) },
  ],
  'a missing tail': [
    given('truncated.csv'),
    ['--average'],
    { '--normalize': (20 + 0.5997 / 0.9997) / (1 + 0.5997 / 0.9997) },
  ],
  'a short row': [csv('0,a,0,0.5,2'), HALF, { '--normalize': 4, '--fading': 4 / 3 }],
  percentages: [csv('0,a,0,60,1', '0,a,1,40,1'), [], { '--normalize': 2.5 }],
  'columns that sum to 1': [given('by-column.npy'), ['--reach', 'state=4'], { '--transpose': 0 }],
  'the same in a table': [
    lines(',a,b / a,0.75,0 / b,0.25,1'),
    ['--steps', '--until', 'state=b'],
    { '--transpose': 4 },
  ],
  'axes of one size': [CUBE, HALF, { '--axes sat': 1, '--axes ast': 0 }],
  'four bare columns': [
    lines('0,1,1,1 / 1,1,1,1'),
    ['--steps', ...HALF],
    { '--columns state,action,next,probability': 2, '--columns state,next,probability,reward': 2 },
  ],
  'a doubtful point': [
    lines('s;t;p;r / 0;1;1;1.234'),
    [],
    { '--decimal-mark .': 1.234, '--decimal-mark ,': 1234 },
  ],
  'no rewards': [lines('s,t,p / 0,0,0.5 / 0,1,0.5'), [], { '--steps': 2 }],
  'another code page': [
    Buffer.from(csv('\xe4\xee\xec,x,y,1,3'), 'latin1'),
    [],
    { '--encoding windows-1251': 3 },
  ],
};
/** Where the message names only the flag, the user supplies the value. */
const CHOICES = {
  'several rewards': [lines('s,t,p,fuel cost,toll cost / 0,1,1,2,3'), [], '--reward', 'toll cost', 3],
  'several models': [lines('idoutcome,s,t,p,r / 0,0,1,1,5 / 1,0,1,1,6'), [], '--outcome', '1', 6],
  'a reward among next states': [lines(',a,b,value / a,0.5,0.5,3'), [], '--reward', 'value', 6],
  'two discounts': [
    await npz({ P: npy([1, 1], [1]), R: npy([1], [1]), gamma: npy([], [0.9]), beta: npy([], [0.5]) }),
    [],
    '--discount',
    '0.5',
    2,
  ],
  'unknown arrays': [
    await npz({ A: npy([1, 1], [1]), B: npy([1, 1], [3]) }),
    ['--steps', ...HALF],
    '--transitions',
    'A',
    2,
  ],
  'a large file': [gzipSync(csv('0,a,1,1,7')), [], '--size-limit', '1000', 7, ['--size-limit', '9']],
};

async function expectValue(args, value) {
  const result = await answer(['solve', ...args, '--backend', 'cpu']);
  // The expected values are computed in doubles, by a few operations.
  expect(
    holds(result, 0, value, 1e-14 * Math.abs(value)),
    `${args}: [${result.lower[0]}, ${result.upper[0]}]`,
  ).toBe(true);
  return result;
}

test.each(Object.entries(HINTS))('%s', async (_, [content, flags, readings]) => {
  const args = [scratch({ m: content })('m'), ...flags];
  const { status, stderr } = await wessels(['solve', ...args]);
  expect(status).toBe(2);
  expect(stderr).toMatch(new RegExp(Object.keys(readings).join('.*')));
  for (const [reading, value] of Object.entries(readings))
    await expectValue([...args, ...reading.split(' ')], value);
});

test.each(Object.entries(CHOICES))('%s', async (_, [content, flags, flag, choice, value, before = []]) => {
  const args = [scratch({ m: content })('m'), ...flags];
  expect(await wessels(['solve', ...args, ...before])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(flag),
  });
  await expectValue([...args, flag, choice], value);
});

test("a matrix by columns is the gambler's ruin, and no other flag is suggested for it", async () => {
  const args = [scratch({ m: given('by-column.npy') })('m'), '--reach', 'state=4'];
  expect((await wessels(['solve', ...args])).stderr).not.toMatch(/--normalize|--fading/);
  expect(holds(await answer(['solve', ...args, '--transpose']), 2, 4 / 13, 1e-15)).toBe(true);
  expect((await wessels(['solve', ...args, '--normalize'])).stderr).toMatch(
    /Note: The columns sum to 1.*--transpose/,
  );
});

test('--normalize reports the worst sum, and --fading owns up to rows of zeros', async () => {
  const path = scratch({ m: csv('0,a,0,3,1', '0,b,0,0.5,1'), z: given('unavailable.npz') });
  expect((await expectValue([path('m'), '--normalize', ...HALF], 2)).notices.join()).toMatch(
    /Normalised 2 rows.*action "a", summed to 3/,
  );
  expect((await expectValue([path('z'), '--fading'], 0)).notices.join()).toMatch(
    /ends in 1 row of zeros.*--zero-rows forbid/,
  );
  await expectValue([path('z'), '--fading', '--zero-rows', 'forbid'], -485 / 17);
  expect((await wessels(['solve', path('z'), '--normalize'])).stderr).toMatch(/--zero-rows forbid/);
});

test('--zero-rows forbid follows the direction, and leaves a state of zeros terminal', async () => {
  const path = scratch({ m: lines('state,action,a,b,cost / a,go,0,1,5 / a,skip,0,0,0 / b,go,0,0,0') });
  expect((await expectValue([path('m'), '--zero-rows', 'forbid'], 5)).policy).toEqual(['go', null]);
  await expectValue([path('m'), '--zero-rows', 'forbid', '--steps', '--minimize'], 1);
  await expectValue([path('m'), '--zero-rows', 'end'], 0);
});

test('check points to a numbered state with no rows', async () => {
  const { stderr, stdout } = await wessels(['check', scratch({ m: given('off-by-one.csv') })('m')]);
  expect(stderr).toContain('so they are terminal: 2.');
  expect(stdout).toContain('The model is valid.');
});

describe('a terminal state is worth its reward', () => {
  const files = { 'p.csv': given('prize.csv'), 'r.csv': given('prize-rewards.csv') };

  test('on arrival, and takes no step', async () => {
    const path = scratch(files);
    const args = Object.keys(files).map((name) => path(name));
    const result = await expectValue([...args, ...HALF], -1 + 0.5 * 10);
    expect([holds(result, 1, 10), holds(result, 2, -10), result.policy[0]]).toEqual([true, true, 'good']);
    expect(result.notices.join()).toMatch(/worth their rewards, on arrival: 1, 2/);
    await expectValue([...args, '--steps'], 1);
  });

  test('even if the transition to it is marked as the last', async () => {
    const path = scratch({ ...files, 'p.csv': lines('s,t,p,done / 0,1,0.5,1 / 0,0,0.25,1 / 0,2,0.25,0') });
    await expectValue([path('p.csv'), path('r.csv')], -1 + 5 - 2.5);
  });

  test.each([
    ['m.csv', files, [], 9],
    ['m.drn', files, [], 9],
    ['m.umb', files, [], 9],
    ['m.csv', { z: given('unavailable.npz') }, ['--zero-rows', 'forbid'], -485 / 17],
    ['m.umb', { z: given('unavailable.npz') }, ['--zero-rows', 'forbid'], -485 / 17],
    ['m.drn', { w: csv('0,a,0,3,1', '0,a,1,1,1') }, ['--normalize'], 4],
  ])('and the file %s that convert writes keeps the meaning: %#', async (out, inputs, flags, value) => {
    const path = scratch(inputs);
    const { status, stderr } = await wessels([
      'convert',
      ...Object.keys(inputs).map((name) => path(name)),
      ...flags,
      '--out',
      path(out),
    ]);
    expect(status).toBe(0);
    await expectValue([path(out), ...(/solve it with (.*)\./.exec(stderr)?.[1].split(' ') ?? [])], value);
  });
});
