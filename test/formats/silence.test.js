// Whatever a reader could pass over, overwrite or assume is used, noticed or refused.
import { describe, expect, test } from 'vitest';
import { convertModel } from '../../src/formats/index.js';
import { npy, npz, P, R } from './binary.js';
import { describeModel, memoryFile, readFiles, refusalOf } from './support.js';

const lines = (text) => (typeof text === 'string' ? text.replaceAll(' / ', '\n') : text);
const read = (files, options) =>
  readFiles(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, lines(text)])), options);

const drn = (names, body, type = 'MDP') =>
  `@type: ${type} / @parameters /  / @reward_models / ${names} / @nr_states / 1 / @model / ${body}`;
const loop = (state, action) => `state 0 [${state}] / action a [${action}] / 0 : 1`;
const TWICE = '2 3 / 0 1 0.25 a / 0 1 0.75 b / 1 1 1';
const COURSE =
  'numStates 3 / numActions 2 / end 2 / transition 0 0 1 1 1 / transition 0 1 2 5 1 / transition 1 0 2 0 1 / transition 1 1 2 0 1';
const arrays = (more) => npz({ P: npy([3, 2, 3], P.flat(2)), R: npy([3, 2], R.flat()), ...more }, 0);

describe('is used', () => {
  test.each([
    [' time ', { time: 2, rew0: 1 }, "Storm's first name is empty"],
    ['time  ', { time: 1, rew1: 2 }, "Storm's last name is empty"],
    [' time', { time: 2 }, "PRISM's first name is empty"],
    ['  cash   time', { cash: 1, time: 2 }, 'the names are only indented'],
  ])('the rewards %j are %j, as %s', async (names, rewards) => {
    for (const [reward, value] of Object.entries(rewards))
      expect((await read({ m: drn(names, loop('0, 0', '1, 2')) }, { reward })).rewards[0]).toBe(value);
  });

  test('rewards of a repeated target are paired in order, in short rows and in long ones', async () => {
    expect((await read({ 'm.tra': TWICE, 'm.trew': '2 2 / 0 1 8 / 0 1 4' })).rewards[0]).toBe(5);
    const each = (line) => Array.from({ length: 64 }, (_, k) => line(k)).join(' / ');
    const long = {
      'm.tra': `2 64 / ${each((k) => `0 ${k % 2} ${k === 37 ? 1 : 0}`)}`,
      'm.trew': `2 64 / ${each((k) => `0 ${k % 2} ${k}`)}`,
    };
    expect((await read(long)).rewards[0]).toBe(37);
  });

  test.each([['3 3'], ['3 2 3']])("PRISM's policy under the counts %s keeps its actions", async (counts) => {
    const model = await read(
      { 'm.tra': `${counts} / 0 0 1 0.5 east / 0 0 2 0.5 east / 1 0 2 1 north` },
      { steps: true },
    );
    expect(describeModel(model)).toMatchObject({
      0: { east: [1, { 1: 0.5, 2: 0.5 }] },
      1: { north: [1, { 2: 1 }] },
    });
  });

  test('a policy that does not count its transitions', async () => {
    expect(describeModel(await read({ 'm.tra': '2 ? / 0 1 1 go' }, { steps: true }))[0]).toEqual({
      0: [1, { 1: 1 }],
    });
  });

  test.each([
    'terminal',
    'is_done',
    'isTerminal',
    'Done?',
    'episode_end',
    'game over',
    'terminates',
    'final',
  ])('a column %s ends the process', async (title) => {
    const model = await read({ m: `s,t,p,r,${title} / 0,1,1,1,no / 1,0,1,2,yes` });
    expect(Array.from(model.transitionDiscounts)).toEqual([1, 0]);
  });

  test.each([
    ['holding cost', true],
    ['holdingCost', true],
    ['total_costs_eur', true],
    ['net profit', false],
  ])('a column or an array %s is the reward, and minimize is %s', async (name, minimize) => {
    const table = { m: `s,t,p,${name} / 0,0,1,2` };
    const archive = { m: await npz({ P: npy([1, 1], [1]), [name]: npy([1], [2]) }, 0) };
    for (const files of [table, archive]) {
      for (const options of [{}, { reward: name }])
        expect(await read(files, options)).toMatchObject({ minimize, rewards: Float64Array.of(2) });
      expect((await read(files, { needsReward: false })).minimize).toBe(false);
    }
  });

  test.each([
    "defaultdict(<class 'dict'>, {0: {0: [(1.0, 0, 3, False)]}})",
    "P = defaultdict(<function make.<locals>.<lambda> at 0x7f>, {0: defaultdict(<class 'list'>, {0: [(1.0, 0, 3, False)]})})",
    'OrderedDict({0: defaultdict(None, {0: [(1.0, 0, 3, False)]})})',
  ])('%s is a table', async (m) => {
    expect(describeModel(await read({ m }))).toEqual({ 0: { 0: [3, { 0: 1 }] } });
  });

  test("all of a course file's settings", async () => {
    const model = await read({ m: `${COURSE} / start 1 / episodic / discount  0.5 # half` });
    expect(describeModel(model)).toEqual({
      0: { 0: [1, { 1: 1 }], 1: [5, { 2: 1 }] },
      1: { 0: [0, { 2: 1 }], 1: [0, { 2: 1 }] },
      2: {},
    });
    expect(model).toMatchObject({
      discount: 0.5,
      initialStates: Uint32Array.of(1),
      labels: { end: Uint32Array.of(2) },
      notices: [],
    });
  });
});

test.each([
  [
    { m: 'discount,0.9 / s,t,p,r / 0,0,1,1' },
    /Skipped 1 line above the table in m, starting with "discount,0.9"/,
  ],
  [{ m: ',s,t,p,r / 7,0,0,1,1' }, /Ignored these columns of m: 1\./],
  [{ m: '0,0,1,1,9' }, /Ignored these columns of m: 5\./, { columns: 'state,next,probability,reward' }],
  [{ m: 's,t,p,r,terminal / 0,0,1,1,T5' }, /Ignored these columns of m: "terminal"/],
  [{ m: 's,t,p,reward,holding cost / 0,0,1,1,5' }, /Ignored these columns of m: "holding cost"/],
  [{ m: 's,t,p,r / 0,1,1,1' }, /no rows of their own, so they are terminal: 1\./],
  [{ m: 's,t,p,cost / 0,0,1,1' }, /and so is a probability under --reach/, { needsReward: false }],
  [{ m: ',a,b,reward / a,0,1,1 / b,0,1,1 / c,1,0,1' }, /nothing leads to these states.*"c"/],
  [{ m: '{0: {0: [(1.0, 1, 3, False)]}}' }, /no entry of their own, so they are terminal: 1\./],
  [{ m: drn('cost', loop(0, 1)) }, /"cost" is maximised.*--minimize/],
  [{ m: drn('a b', loop('0, 0', 1)) }, /line 10 lists 1 of 2 rewards/, { reward: 'a' }],
  [
    { m: drn('a', `${loop(0, 1)} / action b [2] / 0 : 1`, 'DTMC') },
    /DTMC, but a state has another action on 1 line \(m, line 12\)/,
  ],
  [{ m: `// Exported by prism / ${drn('a', loop(0, 1), 'DTMC')}` }, /just one of its transitions/],
  [{ m: drn('a', 'state 0 / //[x=red] / action a / 0 : 1') }, /Ignored state variables/],
  [
    { 'm.tra': '1 1 2 / 0 0 0 0.5 a / 0 0 0 0.5 b' },
    /Ignored the text at the end of 1 line \(m\.tra, line 3\)/,
    { steps: true },
  ],
  [{ 'm.tra': 'mdp / 0 0 0 1 go 7' }, /Ignored the text at the end/, { steps: true }],
  [{ m: 'states: 1 / actions: 1 / T: 0 identity' }, /no R entry.*no discount, so it is 1/],
  [
    { m: `${COURSE} / transition 2 0 0 9 1` },
    /no discount.*transitions out of end states, on 1 line \(m, line 8\)/,
  ],
  [
    { m: COURSE.replace('end 2', 'end -1').replace('Actions 2', 'Actions 3') },
    /terminal like the end states: 2\..*not available in its state: 2 cases/,
  ],
  [{ m: await arrays({ terminal: npy([3], [0, 0, 1]) }) }, /Ignored these arrays: "terminal" \(3\)/],
  [
    { m: await npz({ P: npy([2, 2, 2], [1, 0, 1, 0, 1, 0, 1, 0]), R: npy([2, 2], [1, 2, 3, 4]) }) },
    /read as \[state, action\]/,
    { axes: 'ast' },
  ],
])('is noticed: %#', async (files, notice, options) => {
  expect((await read(files, options)).notices.join(' ')).toMatch(notice);
});

test.each([
  [{ 'm.tra': TWICE, 'm.trew': '2 1 / 0 1 8' }, /m\.trew, line 2: .*cannot be paired/],
  [{ 'm.tra': TWICE, 'm.trew': '2 2 / 1 1 8 / 1 1 4' }, /m\.trew, line 3: an earlier line gives this reward/],
  [{ 'm.tra': TWICE, 'm.srew': '2 2 / 0 8 / 0 4' }, /line 3: an earlier line gives the reward of state 0/],
  [
    { 'm.tra': TWICE, 'm.sta': '(x) / 0:(1) / 1:(1) / 0:(2)' },
    /line 4: an earlier line gives the values of state 0/,
  ],
  [{ 'm.tra': TWICE, 'm.sta': '(x,x) / 0:(1,2)' }, /"x" is declared twice/],
  [{ 'm.tra': TWICE, 'm.lab': '0="a" 0="b"' }, /two labels have the same number/],
  [
    { 'm.tra': '2 1 1 / 0 0 1 1', 'm.trew': '2 5 1 / 0 0 1 3' },
    /rewards are for 5 choices, but the model has 1/,
  ],
  [{ 'm.tra': '# Transitions (DTMC) / 2 1 / 0 0 1 0.5' }, /line 3: expected the name of an action/],
  [{ m: drn('   a', loop('0, 0', '1, 2')) }, /names 1 of 2 rewards/],
  [{ m: drn('a a', loop('0, 0', '1, 2')) }, /several rewards are called "a"/, { reward: 'a' }],
  [{ m: drn('a / b', loop(0, 1)) }, /line 6: @reward_models has a value already/],
  [{ m: drn('a', 'state 0 [0] [5] / action a / 0 : 1') }, /a second list of rewards/],
  [{ m: drn('a', loop(','.repeat(2 ** 16), 0)) }, /more than the limit of 65536 items/],
  [
    { m: drn('a', `${loop(-1e308, -1e308)} / action b / 0 : 1`) },
    /line 10, at state 0, action "a": .*overflow/,
  ],
  [{ m: '{0: {0: [(1.0, 0, 3, False)]}, 0: {1: [(1.0, 0, 3, False)]}}' }, /listed twice: 0/],
  [{ m: '{0: {0: [(0.5, 0, 3, False)], 0: [(0.5, 0, 3, False)]}}' }, /has an action twice/],
  [{ m: `${COURSE} / end 1` }, /line 8: end is given twice/],
  [{ m: `${COURSE} / transition 3 0 0 0 1` }, /no state 3: they count from 0 to 2/],
  [{ m: `${COURSE} / horizon 5` }, /line 8: expected numStates/],
  [
    { m: await arrays({ gamma: npy([], [0.9]), beta: npy([], [0.5]) }) },
    /"gamma" is 0.9 and "beta" is 0.5.*--discount/,
  ],
  [
    { m: await npz({ Q: npy([], Buffer.of(), { descr: '|O' }), R: npy([2], [1, 2]) }) },
    /"Q".*scipy\.sparse\.save_npz.*docs\/formats\.md/,
  ],
])('is refused: %#', async (files, message, options) => {
  expect(await refusalOf(read(files, options))).toMatch(message);
});

test('a conversion refuses an overflow in any of the rewards that it keeps', async () => {
  const file = memoryFile('m', lines(drn('a b', loop('0, 1e308', '0, 1e308'))));
  expect(await refusalOf(convertModel(file, 'csv'))).toMatch(/line 10.*overflow/);
});
