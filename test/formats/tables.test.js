import { describe, expect, test } from 'vitest';
import { readModel } from '../../src/formats/index.js';
import { between, pick, seeded } from '../support/random.js';
import { describeModel, machine, memoryFile, readFiles, refusalOf } from './support.js';

const text = (rows) => rows.replaceAll(' / ', '\n');
const read = (rows, options) => readFiles({ 'm.csv': text(rows) }, { needsReward: false, ...options });
const readAll = (files, options) =>
  readFiles(Object.fromEntries(Object.entries(files).map(([name, rows]) => [name, text(rows)])), options);

/** The weather under the given names. */
function weather([sun, rain, snow], lastRow = { 0: [0, { [snow]: 1 }] }) {
  return {
    [sun]: { 0: [0, { [sun]: 0.75, [rain]: 0.25 }] },
    [rain]: { 0: [0, { [sun]: 0.5, [rain]: 0.25, [snow]: 0.25 }] },
    [snow]: lastRow,
  };
}
const NAMES = ['sun', 'rain', 'snow'];
const ROWS = 'sun,0.75,0.25,0 / rain,0.5,0.25,0.25 / snow,0,0,1';
const BARE = '0.75,0.25,0 / 0.5,0.25,0.25 / 0,0,1';

describe('a transition matrix', () => {
  test.each([
    ['with names', `,sun,rain,snow / ${ROWS}`, NAMES],
    ['with a corner', `from\\to,sun,rain,snow / ${ROWS}`, NAMES],
    ['under a title', `Weather,2024,, / ,,, / State,sun,rain,snow / ${ROWS}`, NAMES],
    ['with titles in capitals', `,SUN,RAIN,SNOW / ${ROWS}`, NAMES],
    ['with prefixed titles', `from,to_sun,P(rain),to snow / ${ROWS}`, NAMES],
    [
      'with its columns in another order',
      ',snow,sun,rain / sun,0,0.75,0.25 / rain,0.25,0.5,0.25 / snow,1,0,0',
      NAMES,
    ],
    ['with the names last', 'sun,rain,snow, / 0.75,0.25,0,sun / 0.5,0.25,0.25,rain / 0,0,1,snow', NAMES],
    ['with empty cells for zeros', ',sun,rain,snow / sun,0.75,0.25, / rain,0.5,0.25,0.25 / snow,,,1', NAMES],
    [
      'with totals',
      ',sun,rain,snow,Total / sun,0.75,0.25,0,1 / rain,0.5,0.25,0.25,1 / snow,0,0,1,1 / Total,1.25,0.5,1.25,3',
      NAMES,
    ],
    ['in percent', ',sun,rain,snow / sun,75,25,0 / rain,50,25,25 / snow,0,0,100', NAMES],
    ['with percent signs', ',sun,rain,snow / sun,75%,25%,0% / rain,50%,25%,25% / snow,0%,0%,100%', NAMES],
    ['with decimal commas', ';sun;rain;snow / sun;0,75;0,25;0 / rain;0,5;0,25;0,25 / snow;0;0;1', NAMES],
    [
      'aligned with spaces',
      '     sun  rain snow / sun  0.75 0.25 0 / rain 0.5  0.25 0.25 / snow 0    0    1',
      NAMES,
    ],
    ['with names only above', `sun,rain,snow / ${BARE}`, NAMES],
    ['with names only beside', ROWS, NAMES],
    ['with no header', BARE, [0, 1, 2]],
    ['with no header, in percent', '75,25,0 / 50,25,25 / 0,0,100', [0, 1, 2]],
    ['from pandas without an index', `0,1,2 / ${BARE}`, [0, 1, 2]],
    ['from R', '"","V1","V2","V3" / "1",0.75,0.25,0 / "2",0.5,0.25,0.25 / "3",0,0,1', [1, 2, 3]],
    [
      'whose states are called like columns',
      ',S,I,R / S,0.75,0.25,0 / I,0.5,0.25,0.25 / R,0,0,1',
      ['S', 'I', 'R'],
    ],
  ])('%s', async (_, rows, names) => {
    const model = await read(rows);
    expect(describeModel(model)).toEqual(weather(names));
    expect(Array.from(model.states ?? [0, 1, 2])).toEqual(names);
  });

  test.each([[NAMES], [['S', 'I', 'R']], [['b', 'c', 'a']], [['new', 'open', 'done']]])(
    'with no row for the absorbing state among %j',
    async ([a, b, c]) => {
      const model = await read(`,${a},${b},${c} / ${a},0.75,0.25,0 / ${b},0.5,0.25,0.25`);
      expect(describeModel(model)).toEqual(weather([a, b, c], {}));
      expect(model.notices).toEqual([expect.stringContaining(`terminal: "${c}"`)]);
    },
  );

  test('of random size and form is read exactly, wherever the chunks end', async () => {
    for (let seed = 0; seed < 60; seed++) {
      const random = seeded(seed);
      const size = seed ? between(random, 2, 7) : 200;
      const rows = Array.from({ length: size }, () => Array(size).fill(0));
      for (const row of rows) for (let k = 0; k < 8; k++) row[between(random, 0, size - 1)] += 0.125;
      const [isNamed, delimiter] = [random() < 0.5, pick(random, [',', ';', '\t', ' '])];
      const names = rows.map((_, state) => (isNamed ? `q${state}` : state));
      const lines = isNamed
        ? [['state', ...names], ...rows.map((row, state) => [names[state], ...row])]
        : rows;
      const file = memoryFile(
        'm.txt',
        lines.map((cells) => cells.join(delimiter)).join('\n'),
        between(random, 5, 999),
      );
      const model = describeModel(await readModel(file, { steps: true }));
      expect(
        names.map((from) => names.map((to) => model[from][0][1][to] ?? 0)),
        `seed ${seed}`,
      ).toEqual(rows);
    }
  });

  test('of counts needs to be called one, and is then scaled on request', async () => {
    const counts = '3,1,0 / 2,1,1 / 0,0,9';
    expect(await refusalOf(read(counts))).toMatch(/--columns state,next,probability.*--columns matrix/);
    expect(await refusalOf(read(counts, { columns: 'matrix' }))).toMatch(/sum to 4.*counts.*--normalize/);
    expect(describeModel(await read(counts, { columns: 'matrix', normalize: true }))).toEqual(
      weather([0, 1, 2]),
    );
    const thousands = await read(',a,b / a,"3,000",1000 / b,0.0,1', { normalize: true });
    expect(describeModel(thousands).a).toEqual({ 0: [0, { a: 0.75, b: 0.25 }] });
  });

  test.each([
    [`,sun,rainy,snow / ${ROWS}`, /a row and no column \("rain"\).*a column and no row \("rainy"\)/],
    [',1,2,3 / 0,0.5,0.5,0 / 1,0,0.5,0.5 / 2,0,0,1', /a row and no column \(0\)/],
    [`,sun,rain,sun / sun,0.5,0.25,0.25 / rain,0,1,0`, /two columns: "sun"/],
    [`,sun,rain,snow / ${ROWS} / sun,1,0,0`, /line 5: this state has a row already/],
    [
      `,sun,rain,snow / ${ROWS.replace('0.75', 'n/a')}`,
      /line 2: the probability must be a number, found "n\/a"/,
    ],
    [BARE.replace('0.75', 'n/a'), /line 1: the probability must be a number/],
    [',a,b / a,-2,2 / b,1,-1', /line 2: .*negative; rates/],
    [',a,b,value / a,0.5,0.5,3 / b,0,1,4', /sum to 4.*name it with --reward/],
  ])('is refused as %j', async (rows, message) => {
    expect(await refusalOf(read(rows))).toMatch(message);
  });
});

describe('a list is not taken for a matrix', () => {
  test.each([
    ['s,t,p / 0,0,1 / 1,0,1', { 0: { 0: [0, { 0: 1 }] }, 1: { 0: [0, { 0: 1 }] } }],
    ['0 0 1 / 1 0 1', { 0: { 0: [0, { 0: 1 }] }, 1: { 0: [0, { 0: 1 }] } }],
    ['0 0 0.98 / 0 1 0.02 / 1 1 1', { 0: { 0: [0, { 0: 0.98, 1: 0.02 }] }, 1: { 0: [0, { 1: 1 }] } }],
    ['s,t,p,r / p,r,1,2 / r,p,1,3', { p: { 0: [2, { r: 1 }] }, r: { 0: [3, { p: 1 }] } }],
    ['a b 1 / b a 1', { a: { 0: [0, { b: 1 }] }, b: { 0: [0, { a: 1 }] } }],
  ])('%j', async (rows, expected) => {
    expect(describeModel(await read(rows))).toEqual(expected);
  });

  test('even if its states are called like its columns', async () => {
    for (let seed = 0; seed < 150; seed++) {
      const random = seeded(seed);
      const header = pick(random, ['s,a,t,p,r', 's0,a,s1,p,r', 'from,action,to,prob,reward']);
      const all = pick(random, [
        ['t', 'p', 'r', 'a'],
        ['s0', 's1', 's2'],
        ['reward', 'to', 'prob'],
        ['start', 0, 1],
      ]);
      const names = all.slice(0, between(random, 1, all.length));
      const rowsOf = (state) =>
        pick(random, [[1], [0.5, 0.5]]).map((p) => [
          state,
          0,
          pick(random, names),
          p,
          pick(random, [0, 1, 100]),
        ]);
      const rows = names.flatMap(rowsOf).join(' / ');
      const meant = await read(rows, { columns: 'state,action,next,probability,reward' });
      expect(describeModel(await read(`${header} / ${rows}`)), `seed ${seed}`).toEqual(describeModel(meant));
    }
  });

  test('and four bare columns get both of their readings', async () => {
    expect(await refusalOf(read('0,0,1,1 / 1,0,1,1'))).toMatch(
      /--columns state,action,next,probability or --columns state,next,probability,reward/,
    );
  });
});

describe('the machine', () => {
  const names = ['good', 'worn', 'broken'];
  const RUN = '0.75,0.25,0 / 0,0.5,0.5 / 0,0,1';
  const REPAIR = '1,0,0 / 1,0,0 / 0.875,0,0.125';
  const TRIPLES = {
    'run.txt': '1 1 0.75 / 1 2 0.25 / 2 2 0.5 / 2 3 0.5 / 3 3 1',
    'repair.txt': '1 1 1 / 2 1 1 / 3 1 0.875 / 3 3 0.125',
  };
  const WIDE =
    'good,run,0.75,0.25,0,10 / worn,repair,1,0,0,-2.5 / good,repair,1,0,0,-2.5 / worn,run,0,0.5,0.5,6 / broken,run,0,0,1,0 / broken,repair,0.875,0,0.125,-1250.5';

  test.each([
    ['as a row for each state and action', { m: `state,action,good,worn,broken,reward / ${WIDE}` }, names],
    ['under short titles', { m: `s,a,good,worn,broken,r / ${WIDE}` }, names],
    [
      'as matrices with a bare table of rewards',
      { 'run.csv': RUN, 'repair.csv': REPAIR, 'R.csv': '10,-2.5 / 6,-2.5 / 0,-1250.5' },
      [0, 1, 2],
    ],
    [
      'as triples with a column for each action',
      { ...TRIPLES, 'pay.txt': 'state repair run / 3 -1250.5 0 / 1 -2.5 10 / 2 -2.5 6' },
      [1, 2, 3],
    ],
    [
      'as triples with rewards by action',
      {
        'r.txt': 'state,action,gain / 1,run,10 / 1,repair,-2.5 / 2,run,6 / 2,repair,-2.5 / 3,repair,-1250.5',
        ...TRIPLES,
      },
      [1, 2, 3],
    ],
  ])('%s', async (_, files, states) => {
    expect(describeModel(await readAll(files))).toEqual(machine(states));
  });

  test.each([[{}], [{ columns: 'state,next,probability' }]])(
    'as triples with a vector of rewards, under %j',
    async (options) => {
      const model = await readAll({ ...TRIPLES, 'rewards.txt': '7 / 0 / -1.5' }, options);
      expect(Array.from(model.rewards)).toEqual([7, 7, 0, 0, -1.5, -1.5]);
      expect(model.notices.join()).toMatch(/one action each: "run", "repair".*in this order: 1, 2, 3/);
    },
  );

  test('with a vector that is called costs is minimised', async () => {
    expect((await readAll({ ...TRIPLES, 'costs.txt': '7 / 0 / 1' })).minimize).toBe(true);
  });

  test('has no state in a decimal comma', async () => {
    const model = await readAll({ 'p.csv': ';0;1 / 0;0,5;0,5 / 1;0;1', 'r.csv': '0,5 / 1,25' });
    expect(Array.from(model.rewards)).toEqual([0.5, 1.25]);
  });

  test.each([
    [{ 'r.txt': '7 / 0' }, /r\.txt: it has 2 rows for 3 states/],
    [{ 'r.txt': '7 / 0 / 1 / 2' }, /r\.txt, line 4: the transitions mention only 3 states/],
    [{ 'r.txt': 'state,x,y / 1,2,3' }, /name the column of rewards with --reward: "x", "y"/],
    [{ 'rewards.txt': 'state,next,reward / 1,2,3' }, /Rewards of single transitions go beside/],
    [{ 'r.txt': '7 / 0 / 1', 'q.txt': '1 / 2 / 3' }, /q\.txt: .*the one table of rewards/],
    [
      { 'r.txt': 'state,reward,terminal / 1,0,0 / 3,5,1' },
      /line 3: this state is called terminal, but has transitions/,
    ],
    [{ 'more/run.txt': '1 1 1' }, /two tables would be the action "run"/],
    [{ 'wait.txt': 's,t,p,r / 1,1,1,5' }, /wait\.txt: .*the same columns as run\.txt/],
    [{ 'wait.txt': '1 1 1 / 2 1 0.5' }, /wait\.txt, line 2, at state 2, action "wait": .*sum to 0.5/],
  ])('is refused beside %j', async (files, message) => {
    expect(await refusalOf(readAll({ ...TRIPLES, ...files }, { needsReward: false }))).toMatch(message);
  });
});

test.each([
  [','.repeat(2 ** 16), /line 1: the line has more than the limit of 65536 columns/],
  [`s,t,p / ${'0,0,0 / '.repeat(2e4)}0${','.repeat(2 ** 16)}`, /line 20002: .*limit of 65536 columns/],
  [','.repeat(5e6), /a line is longer than the limit of 4194304 characters/],
])('a line past the limits is refused: %#', async (rows, message) => {
  expect(await refusalOf(read(rows))).toMatch(message);
});
