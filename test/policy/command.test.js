import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { answer, csv, holds, scratch, wessels } from '../support/cli.js';

/** Running pays 10 and may break the machine; repairing it costs 20. Service pays 8 and keeps it working. */
const MODEL = csv(
  'up,run,up,0.9,10',
  'up,run,down,0.1,10',
  'up,service,up,1,8',
  'down,repair,up,1,-20',
  'down,wait,down,1,-1',
);
const FILES = { 'm.csv': MODEL, 'run.csv': 'state,action\nup,run\ndown,repair\n' };
const near = (...numbers) => numbers.map((x) => expect.closeTo(x, 4));
const linesOf = (path) =>
  readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));

test('--policy gives its value, its loss and where to change it, with the occupancy and the action values', async () => {
  const path = scratch(FILES);
  const args = [
    'solve',
    path('m.csv'),
    '--average',
    '--policy',
    path('run.csv'),
    '--occupancy',
    '--action-values',
  ];
  const result = await answer(args);
  expect(result).toMatchObject({
    values: near(80 / 11, 80 / 11),
    policy: ['run', 'repair'],
    optimum: { values: near(8, 8), policy: ['service', 'repair'] },
    loss: { values: near(8 / 11, 8 / 11) },
    changes: [{ state: 'up', action: 'run', better: 'service', gain: { value: expect.closeTo(0.8, 4) } }],
    occupancy: { measure: 'share', values: near(10 / 11, 1 / 11) },
    actionValues: {
      states: ['up', 'up', 'down', 'down'],
      actions: ['run', 'service', 'repair', 'wait'],
      verdicts: ['worse', 'best', 'best', 'worse'],
    },
  });
  expect(holds(result.occupancy, 1, 1 / 11) && holds(result.loss, 0, 8 / 11)).toBe(true);

  const { stdout } = await wessels(args);
  expect(stdout).toContain(`Average reward per step, under ${path('run.csv')}`);
  expect(stdout).toMatch(
    /loses against the optimum:\n.*\nup +0\.727\d* +0\.727\d+ +0\.727\d+ +8[.0]* +service\n/,
  );
  expect(stdout).toMatch(/matters most:\n.*\nup +run +service +0\.80* +0\.909091\n/);
  expect(stdout).toMatch(/down +wait .* worse\n/);
  expect(stdout).toMatch(/share of time:\n.*\nup +0\.90909\d* /);
});

test('--out adds the columns, a line for each action, and reads back as a policy', async () => {
  const path = scratch(FILES);
  const question = ['solve', path('m.csv'), '--discount', '0.5'];
  const best = await answer([...question, '--occupancy', '--action-values', '--out', path('out.csv')]);
  const [header, ...rows] = linesOf(path('out.csv'));
  expect(header.join()).toBe(
    'state,value,lower,upper,action,occupancy,occupancy_lower,occupancy_upper,choice,choice_value,choice_lower,choice_upper,choice_verdict',
  );
  expect(rows.map((row) => [row[0], Number(row[5]), row[8], Number(row[9]), row[12]])).toEqual(
    best.actionValues.states.map((state, n) => {
      const { actions, values, verdicts } = best.actionValues;
      return [state, best.occupancy.values[best.states.indexOf(state)], actions[n], values[n], verdicts[n]];
    }),
  );
  const again = await answer([...question, '--policy', path('out.csv'), '--out', path('out.npz')]);
  expect([again.policy, again.changes, again.loss.lower]).toEqual([best.policy, [], [0, 0]]);
  expect(readFileSync(path('out.npz'), 'latin1')).toMatch(/optimum_policy\.npy.*loss_upper\.npy/s);
});

test.each([
  [[], [2, 0]],
  [
    ['--from', 'down'],
    [0, 2],
  ],
  [
    ['--from', 'state=up | state=down'],
    [1, 1],
  ],
  [
    ['--distribution', 'start.csv'],
    [0.5, 1.5],
  ],
])('with %j the visits are %j', async (flags, visits) => {
  const path = scratch({
    'm.csv': csv('up,stay,up,1,1', 'down,stay,down,1,1'),
    'start.csv': 'down,0.75\nup,0.25\n',
  });
  const given = flags.map((flag) => (flag.endsWith('.csv') ? path(flag) : flag));
  const { occupancy } = await answer(['solve', path('m.csv'), '--discount', '0.5', '--occupancy', ...given]);
  expect(occupancy).toMatchObject({ measure: 'discounted-visits', values: near(...visits) });
});

test('over a horizon the visits follow the policy of each stage', async () => {
  const path = scratch(FILES);
  // Service is best until the last step, when a breakdown no longer matters.
  const result = await answer(['solve', path('m.csv'), '--horizon', '3', '--occupancy']);
  const { stagePolicies } = await answer(['solve', path('m.csv'), '--horizon', '3', '--stage-policies']);
  expect([result.stagePolicies, stagePolicies.map(([up]) => up)]).toEqual([
    undefined,
    ['service', 'run', 'run'],
  ]);
  expect(result.occupancy.values).toEqual(near(2.9, 0.1));
});

test('convert --policy writes the Markov chain, which has the same value', async () => {
  const path = scratch(FILES);
  const { status } = await wessels([
    'convert',
    path('m.csv'),
    '--policy',
    path('run.csv'),
    '--out',
    path('chain.csv'),
  ]);
  expect([status, linesOf(path('chain.csv')).length]).toEqual([0, 4]);
  expect((await answer(['solve', path('chain.csv'), '--average'])).values).toEqual(near(80 / 11, 80 / 11));
});

test.each([
  [['--occupancy', '--from', 'sideways'], /--from "sideways" is neither a state nor an expression/],
  [['--occupancy', '--distribution', 'half.csv'], /half\.csv: The starting probabilities must sum to 1/],
  [['--policy', 'half.csv'], /half\.csv, line 1: state "up" has no action "0.25"/],
  [['--policy', 'run.csv', '--out', 'run.csv'], /would overwrite/],
])('%j is refused', async (flags, message) => {
  const path = scratch({ ...FILES, 'half.csv': 'up,0.25\ndown,0.25\n' });
  const given = flags.map((flag) => (flag.endsWith('.csv') ? path(flag) : flag));
  const { status, stderr } = await wessels(['solve', path('m.csv'), '--discount', '0.5', ...given]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});
