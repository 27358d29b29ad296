import { describe, expect, test } from 'vitest';
import { convertModel, readModel, writeModel } from '../../src/formats/index.js';
import { createModel } from '../../src/model/create.js';
import { between, pick, seeded } from '../support/random.js';
import { bytesOf, describeModel, machine, memoryFile, plain, refusalOf, sample } from './support.js';

const FORMATS = ['umb', 'drn', 'csv'];
const AWKWARD = [
  '=1+1',
  "'=x",
  '-a',
  '@b',
  '+c',
  'a,b',
  'say "hi"',
  'two\nlines',
  'a;b',
  'ünï😀',
  '007',
  "'",
  '#x',
  'state',
];

const reread = async ({ stream }, options) => readModel(memoryFile('m', await bytesOf(stream)), options);

/** Every state has an action, since DRN and CSV give some terminal states one. */
function randomModel(random, actionNames) {
  const stateCount = between(random, 1, 6);
  const arrays = {
    stateOffsets: [0],
    rowOffsets: [0],
    targets: [],
    probabilities: [],
    rewards: [],
    actions: [],
  };
  for (let state = 0; state < stateCount; state++) {
    const first = between(random, 0, actionNames.length - 1);
    for (let action = between(random, 1, 3); action > 0; action--) {
      const weights = Array.from({ length: between(random, 1, 4) }, () => random() ** 9 + 1e-30);
      const total = weights.reduce((sum, weight) => sum + weight);
      arrays.targets.push(...weights.map(() => between(random, 0, stateCount - 1)));
      arrays.probabilities.push(...weights.map((weight) => weight / total));
      arrays.rowOffsets.push(arrays.targets.length);
      arrays.rewards.push(action > 2 ? -Infinity : (random() - 0.5) * 10 ** between(random, -30, 30));
      arrays.actions.push(actionNames[(first + action) % actionNames.length]);
    }
    arrays.stateOffsets.push(arrays.rewards.length);
  }
  const each = (make) => Array.from({ length: stateCount }, (_, state) => make(state));
  const initialStates = [between(random, 0, stateCount - 1)];
  const shift = between(random, 0, AWKWARD.length);
  return {
    ...arrays,
    states: pick(random, [
      undefined,
      each((state) => 3 * state - 4),
      each((state) => AWKWARD[(state + shift) % AWKWARD.length]),
    ]),
    labels: { init: initialStates, 'Goal é': [stateCount - 1], goal__: each(Number) },
    variables: { x: each(() => between(random, -9, 9)), y: each(random) },
    initialStates,
  };
}

describe.each(FORMATS)('%s', (format) => {
  test('gives back random models to the last bit', async () => {
    for (let seed = 0; seed < 40; seed++) {
      const arrays = randomModel(seeded(seed), format === 'drn' ? ['go', '(Left)', 7, 'é'] : AWKWARD);
      const model = createModel(format === 'drn' ? { ...arrays, states: undefined } : arrays);
      const back = await reread(await writeModel(model, format));
      expect(describeModel(back), `seed ${seed}`).toEqual(describeModel(model));
      expect(back.states && Array.from(back.states)).toEqual(model.states);
      if (format === 'csv') continue;
      expect(plain(back.labels)).toEqual(model.labels);
      expect(plain(back.variables)).toEqual(model.variables);
      expect(Array.from(back.initialStates)).toEqual(model.initialStates);
    }
  });

  test('keeps every named reward in a conversion', async () => {
    const { stream } = await convertModel(sample('machine.pexp'), format);
    const file = memoryFile('m', await bytesOf(stream));
    expect(describeModel(await readModel(file, { reward: 'profit' }))).toEqual(machine());
    expect(Array.from((await readModel(file, { reward: 'time' })).rewards)).toEqual([1, 1, 1, 1, 1, 1]);
  });

  test('keeps only the chosen reward', async () => {
    const written = await convertModel(sample('machine.pexp'), format, { reward: 'profit' });
    expect(describeModel(await reread(written))).toEqual(machine());
  });

  test('sends fading and terminated probability to a new state, with a notice', async () => {
    const text = 's,t,p,r,done\n0,0,0.5,2,false\n0,0,0.25,4,true';
    const written = await convertModel(memoryFile('m.csv', text), format, { fading: true });
    expect(written.notices.join()).toMatch(/Added the terminal state 1/);
    const rows = describeModel(await reread(written));
    expect(rows[0]).toEqual({ 0: [2, { 0: 0.5, 1: 0.5 }] });
    expect(rows[1]).toEqual(format === 'drn' ? { 0: [0, { 1: 1 }] } : {});
  });

  test('keeps a state that no transition mentions, and an empty forbidden row', async () => {
    const rows = { stateOffsets: [0, 0, 2], rowOffsets: [0, 0, 1], targets: [1], probabilities: [1] };
    const back = await reread(await writeModel(createModel({ ...rows, rewards: [-Infinity, 3] }), format));
    expect(back.stateCount).toBe(2);
    expect(Array.from(back.rewards.slice(-2))).toEqual([-Infinity, 3]);
  });
});

test.each([
  ['machine.mdp', 'csv', [/--discount 0.9/, /cannot hold the initial states/]],
  ['machine.mdp', 'drn', [/--discount 0.9/, /names of the states/, /rewards on transitions/]],
  [
    'machine.mdp',
    'umb',
    [/rewards on transitions/, /negative rewards/, /the discount or the names of the states: only wessels/],
  ],
  ['machine.drn', 'csv', [/cannot hold the labels, state variables, initial states/]],
  ['machine.drn', 'umb', [/negative rewards/]],
])('converting %s to %s says what is lost', async (name, format, notices) => {
  expect((await convertModel(sample(name), format)).notices).toEqual(
    notices.map((text) => expect.stringMatching(text)),
  );
});

test('UMB keeps the discount and the direction', async () => {
  const written = await convertModel(sample('machine.mdp'), 'umb', { minimize: true });
  expect(await reread(written)).toMatchObject({ discount: 0.9, minimize: true });
});

test('names that a format cannot hold are replaced, with a notice, and never merged', async () => {
  const rows = {
    stateOffsets: [0, 2, 2],
    rowOffsets: [0, 1, 2],
    targets: [0, 1],
    probabilities: [1, 1],
    rewards: [1, 2],
  };
  const model = createModel({ ...rows, states: ['a', 'a '], actions: ['go on', 'go\non '], weights: [1, 2] });
  const [csv, drn] = [await writeModel(model, 'csv'), await writeModel(model, 'drn')];
  expect(csv.notices.join()).toMatch(/holds the weights.*numbered from 0/);
  expect(drn.notices.join()).toMatch(/became underscores/);
  expect(describeModel(await reread(csv))).toEqual({
    0: { 'go on': [1, { 0: 1 }], 'go\non': [2, { 1: 1 }] },
    1: {},
  });
  expect((await reread(drn)).actions).toEqual(['go_on', 'go_on_', 0]);
});

test('a bad model or format is refused before anything is written', async () => {
  expect(await refusalOf(convertModel(memoryFile('m.csv', 's,t,p\n0,0,2'), 'umb'))).toMatch(
    /line 2.*sum to 2/,
  );
  expect(await refusalOf(convertModel(sample('machine.csv'), 'xlsx'))).toMatch(/umb, drn, csv/);
  expect(await refusalOf(writeModel({ kind: 'formula' }, 'umb'))).toMatch(/stored transitions/);
});
