import { describe, expect, test } from 'vitest';
import { readModel } from '../../src/formats/index.js';
import { describeModel, machine, plain, readFiles, refusalOf, sample, sampleText } from './support.js';

const PRISM = ['lab', 'trew', 'tra', 'sta', 'srew'].map((extension) => `machine.${extension}`);
const STORM = ['tra', 'lab', 'profit.state.rew', 'profit.trans.rew'].map((extension) => `storm.${extension}`);
const VARIABLES = { wear: [0, 1, 2], working: [1, 1, 0] };
const LOOP = '1 1 1\n0 0 0 1\n';
const noReward = { needsReward: false };

test.each([
  [PRISM, undefined, machine(), VARIABLES],
  [['machine.pexp'], 'profit', machine(), VARIABLES],
  [STORM, 'profit', machine(undefined, [0, 1]), {}],
  [['machine.drn'], 'profit', machine(), VARIABLES],
  [['machine.drn.xz'], '1', machine(), VARIABLES],
])('reads %s with its labels, variables and initial state', async (names, reward, rows, variables) => {
  const model = await readModel(names.map(sample), { reward });
  expect(describeModel(model)).toEqual(rows);
  expect(plain(model.labels)).toEqual({ init: [0], down: [2] });
  expect(plain(model.variables)).toEqual(variables);
  expect(Array.from(model.initialStates)).toEqual([0]);
});

test.each([[PRISM], [STORM]])('recognises %s under any names', async (names) => {
  const transitionsFirst = names.toSorted((a, b) => b.endsWith('.tra') - a.endsWith('.tra'));
  const model = await readFiles(
    Object.fromEntries(transitionsFirst.map((name, i) => [`file${i}`, sampleText(name)])),
  );
  expect(Array.from(model.rewards)).toEqual([10, -2.5, 6, -2.5, 0, -1250.5]);
});

test('reads the row form, in which a state alone is a choice without reward', async () => {
  const model = await readFiles({
    'm.tra': '2 3 4\n0 1:0 stay\n0 1/4:0 3/4:1 go\n1 1:1\n',
    'm.trew': '2 3 2\n0\n0 2:0 2:1 go\n1\n',
  });
  expect(describeModel(model)).toEqual({
    0: { stay: [0, { 0: 1 }], go: [2, { 0: 0.25, 1: 0.75 }] },
    1: { 0: [0, { 1: 1 }] },
  });
});

test('actions whose names repeat or are missing are still told apart', async () => {
  const model = await readFiles({ 'm.tra': '1 4 4\n0 0 0 1 a\n0 1 0 1\n0 2 0 1 a\n0 3 0 1 b\n' }, noReward);
  expect(model.actions).toEqual(['a#0', 1, 'a#2', 'b']);
});

test('a state without transitions loops, and so goes on earning its reward', async () => {
  const model = await readFiles({ 'm.tra': '3 2\n0 1 1\n2 1 1\n', 'm.srew': '3 1\n1 5\n' });
  expect(describeModel(model)[1]).toEqual({ 0: [5, { 1: 1 }] });
  expect(model.notices.join()).toMatch(/1 state without transitions a self-loop/);
});

test('a POMDP gives its underlying MDP and its initial states, with a notice', async () => {
  const model = await readFiles({ 'm.tra': '2 2 2 1\n- - 1 - 0\n0 0 1 1 0 go\n1 0 0 1 0 back\n' }, noReward);
  expect(describeModel(model)).toEqual({ 0: { go: [0, { 1: 1 }] }, 1: { back: [0, { 0: 1 }] } });
  expect(Array.from(model.initialStates)).toEqual([1]);
  expect(model.notices.join()).toMatch(/underlying MDP/);
});

test('unnamed rewards pair by the numbers of their files, and are chosen by position', async () => {
  const files = {
    'm.tra': LOOP,
    'm1.srew': '1 1\n0 1\n',
    'm2.trew': '1 1 1\n0 0 0 20\n',
    'm2.srew': '1 1\n0 2\n',
  };
  expect(await refusalOf(readFiles(files))).toMatch(/--reward: 1 \(unnamed\), 2 \(unnamed\)/);
  expect((await readFiles(files, { reward: '2' })).rewards[0]).toBe(22);
  expect((await readFiles(files, { steps: true })).rewards[0]).toBe(1);
});

test('a reward finds its transitions in a long unsorted row, repeated successors included', async () => {
  const targets = Array.from({ length: 64 }, (_, i) => (i * 37) % 32);
  const model = await readFiles({
    'm.tra': `dtmc\n${targets.map((target) => `0 ${target} 0.015625`).join('\n')}`,
    'm.trans.rew': '0 5 32\n0 31 64\n',
  });
  expect(model.rewards[0]).toBe(3);
});

test('rewards that cancel carry an error bound that covers the true sum', async () => {
  const model = await readFiles({
    'm.tra': LOOP,
    'm.srew': '1 1\n0 1000000.1\n',
    'm.trew': '1 1 1\n0 0 0 -1000000\n',
  });
  const error = Math.abs(model.rewards[0] - 0.1);
  expect(error).toBeGreaterThan(model.relativeError);
  expect(error).toBeLessThan(model.rewardErrors[0]);
});

test.each([
  [
    { 'm.tra': '2 2 3\n0 0 1 1\n1 0 1 1\n' },
    /m\.tra, line 3: .* declares 3 transitions, but there are 2, so it may be cut short/,
  ],
  [{ 'm.tra': '2 3 2\n0 0 1 1\n1 0 1 1\n' }, /declares 3 choices, but there are 2/],
  [{ 'm.tra': '2 2 2\n0 0 1 1\n1 0 2 1\n' }, /line 3: there is no state 2/],
  [{ 'm.tra': '2 2 2\n0 0 1 1\n1 0 1\n' }, /line 3: expected a probability, found nothing more/],
  [{ 'm.tra': '2 2\n0 1 1\n1 0 200\n' }, /line 3, at state 1.*sum to 200.*CTMC/],
  [{ 'm.tra': '1 1 1\n0 0 0\n' }, /line 2.*LTS/],
  [{ 'm.tra': '1 1 1\n0 0 0 [0.4,1]\n' }, /line 2.*interval/],
  [{ 'm.tra': 'ctmc\n0 0 1\n' }, /line 1.*CTMC/],
  [{ 'm.tra': '# Transitions (SMG)\n1 1 1\n0 0 0 1\n' }, /type SMG/],
  [{ 'm.tra': LOOP, 'm.lab': '0="init"\n0: 1\n' }, /m\.lab, line 2: label 1 is not declared/],
  [{ 'm.tra': LOOP, 'm.lab': '#DECLARATION\ninit\n' }, /m\.lab, line 2: #END is missing/],
  [{ 'm.tra': LOOP, 'm.sta': '(x)\n' }, /m\.sta.*state 0 has no values/],
  [{ 'm.tra': LOOP, 'm.srew': '2 0\n' }, /m\.srew, line 1: .* declares 2 states, but there are 1/],
  [{ 'm.tra': LOOP, 'm.trew': '1 1 1\n0 1 0 5\n' }, /m\.trew, line 2: state 0 has no choice 1/],
  [{ 'm.tra': LOOP, 'n.tra': LOOP }, /n\.tra, line 1: the model has its transitions already/],
  [{ 'm.lab': '0="init"\n' }, /give the \.tra file too/],
])('refuses %j', async (files, message) => {
  expect(await refusalOf(readFiles(files, noReward))).toMatch(message);
});

describe('DRN', () => {
  const drn = sampleText('machine.drn');

  test('reads placeholders, observations, quoted labels and unnamed rewards', async () => {
    const model = await readFiles({
      m: `@type: POMDP\n@placeholders\n$p : 1/4\n@reward_models\n\n@nr_states\n2\n@model
state 0 {3} [2] "two words" init\naction __NOLABEL__ [$p]\n0 : $p\n1:0.75\nstate 1 {0}`,
    });
    expect(describeModel(model)).toEqual({ 0: { 0: [2.25, { 0: 0.25, 1: 0.75 }] }, 1: {} });
    expect(plain(model.labels)).toEqual({ 'two words': [0], init: [0] });
    expect(model.notices.join()).toMatch(/underlying MDP/);
  });

  test('a label may be called __proto__', async () => {
    const model = await readFiles({ m: drn.replace('] down', '] __proto__') }, noReward);
    expect(Object.keys(model.labels)).toEqual(['init', '__proto__']);
  });

  test.each([
    [
      drn.slice(0, drn.indexOf('state 2')),
      /line 25: @nr_states is 3, but there are 2, so it may be cut short/,
    ],
    [drn.replace('\n6\n', '\n5\n'), /@nr_choices is 5, but there are 6/],
    [drn.slice(0, -3), /line 30, at state 2, action "repair": the probabilities sum to 0.975/],
    [drn.replace('state 1', 'state 2'), /line 19: expected state 1, found state 2/],
    [drn.replace('1 : 0.5', '3 : 0.5'), /line 22: there is no state 3/],
    [drn.replace('MDP', 'CTMC'), /line 2: this is a model of type "CTMC"/],
    [drn.replace('@parameters\n', '@parameters\np'), /line 4: this is a parametric model/],
    [drn.replace('3/4', '[0.5, 0.8]'), /line 15: a probability is an interval/],
  ])('refuses damage %#', async (text, message) => {
    expect(await refusalOf(readFiles({ m: text }, noReward))).toMatch(message);
  });
});
