import { spawnSync } from 'node:child_process';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readModel } from '../../src/formats/index.js';
import { LIMITS } from '../../src/languages/limits.js';
import { checkProperties } from '../../src/node/index.js';
import { platform } from '../../src/platform.js';
import { scratch } from '../support/cli.js';
import {
  answers,
  automaton,
  edge,
  encloses,
  fileOf,
  ite,
  jani,
  op,
  range,
  read,
  refusalOf,
  to,
  variable,
} from './support.js';

const guarded = (guard, before = '') => `${before} module m x : [0..5000]; [] ${guard} -> (x'=1); endmodule`;
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const janiGuard = (guard) =>
  jani('mdp', [variable('x', range(0, 5000), 0)], [automaton('A', [edge(guard, [to([])])])]);
const nested = (count, wrap) =>
  times(count, () => 0).reduce((inner, _, i) => wrap(inner, i), op('=', 'x', 0));
const compact = (text) => readModel(new File([text], 'm.jani'), { steps: true });
const ENDLESS = "dtmc module m x : int; [] true -> 0.5:(x'=x+1) + 0.5:(x'=x-1); endmodule";

describe('what is long but plain is read', () => {
  test.each([
    ['a chain of 3000 alternatives', guarded(times(3000, (i) => `x=${2 * i}`).join('|'))],
    ['a table of 2000 cases', guarded(`(${times(2000, (i) => `x=${2000 - i}?${i}:`).join('')}-1)<0`)],
    [
      'brackets at the limit',
      guarded(`${'('.repeat(LIMITS.prismNesting - 1)}x=0${')'.repeat(LIMITS.prismNesting - 1)}`),
    ],
    [
      'formulas near the limit',
      guarded('f480=480', `formula f0=x; ${times(480, (i) => `formula f${i + 1}=f${i}+1;`).join('')}`),
    ],
  ])('%s', async (_, source) => {
    expect([...(await read(source)).states]).toEqual(['x=0', 'x=1']);
  });

  test.each([
    ['a JANI chain of 1900 alternatives', nested(1900, (inner, i) => op('∨', inner, op('=', 'x', i + 1)))],
    ['JANI conditions near the limit', nested(990, (inner, i) => ite(op('=', 'x', i + 1), false, inner))],
  ])('%s', async (_, guard) => {
    expect([...(await compact(JSON.stringify(janiGuard(guard)))).actions]).toEqual(['A.1']);
  });
});

test.each([
  ['brackets', () => read(guarded('('.repeat(1e4))), 'may nest at most 200 deep'],
  ['signs', () => read(guarded(`${'!'.repeat(1e4)}true`)), 'may nest at most 200 deep'],
  ['differences', () => read(guarded(`x${'-x'.repeat(5000)}=0`)), 'at most 1000 operations deep'],
  [
    'formulas',
    () => read(guarded('f0', times(5000, (i) => `formula f${i}=f${i + 1};`).join(''))),
    'at most 1000 operations deep',
  ],
  [
    'doubling formulas',
    () =>
      read(guarded('f40>0', `formula f0=x; ${times(40, (i) => `formula f${i + 1}=f${i}+f${i};`).join('')}`)),
    'at most 16777216 operations',
  ],
  ['powers', () => read(guarded('pow(7, 100000000000)>0')), "a number's size must stay within"],
  ['exponents', () => read(guarded('1e999999999>0')), "a number's size must stay within"],
  ['JSON', () => compact(`{"jani-version":${'['.repeat(1e5)}`), 'JSON may nest at most 2000 deep'],
  [
    'arrays',
    () => read(janiGuard({ op: 'ac', var: 'i', length: 1e9, exp: 0 })),
    'the model has over 4194304 operations',
  ],
])('%s past the limit are refused', async (_, attempt, message) => {
  expect(await refusalOf(attempt())).toContain(message);
});

describe('an endless model', () => {
  test('stops at maxStates, and says how far it got', async () => {
    expect(await refusalOf(read(ENDLESS, { maxStates: 100 }))).toMatch(
      /limit of 100 states\. It had found [\d,]+ states/,
    );
    expect((await read(guarded('true'), { maxStates: 2 })).stateCount).toBe(2);
  });

  test('stops before the memory runs out', async () => {
    const { freeMemory } = platform;
    onTestFinished(() => void Object.assign(platform, { freeMemory }));
    platform.freeMemory = () => 2 ** 22;
    const { stateCount, notices, properties } = await checkProperties(fileOf(ENDLESS), {
      properties: 'P=? [ F x=5 ]',
    });
    expect(properties).toMatchObject([{ status: 'state-limit', value: null, lower: 0, upper: 1 }]);
    expect(notices[0]).toContain(`were free. It had found ${stateCount.toLocaleString('en')} states`);
    // A state takes at least 48 bytes, and a solve three times that.
    expect(stateCount * 48 * 3).toBeLessThan(2 ** 22 * 1.1);
  });

  test('is answered if its properties are decided within a finite part', async () => {
    const within = ['P=? [ x>-1 U x=3 ]', 'T=? [ F x<=-3 | x>=3 ]'];
    const { stateCount, notices, properties } = await checkProperties(fileOf(ENDLESS), {
      properties: within,
      maxStates: 50,
    });
    expect([stateCount, notices]).toEqual([7, [expect.stringContaining('not explored beyond')]]);
    expect([encloses(properties[0], 1 / 4), encloses(properties[1], 9)]).toEqual([true, true]);
    for (const text of [
      'filter(min, P=? [ x>-1 U x=3 ])',
      'P=? [ x>-1 U>=2 x>=3 ]',
      'P=? [ F x*x>=1 | "deadlock" ]',
    ]) {
      expect((await answers(ENDLESS, [...within, text], { maxStates: 50 }))[0].status).toBe('state-limit');
    }
  });

  test('obeys the time limit, and a signal from its progress report', async () => {
    expect((await answers(ENDLESS, 'P=? [ F x=5 ]', { timeLimitMs: 20 }))[0].status).toBe('time-limit');
    const controller = new AbortController();
    const onExplore = ({ states, explored }) => states > explored && controller.abort();
    expect(
      (await answers(ENDLESS, 'P=? [ F x=5 ]', { signal: controller.signal, onExplore }))[0].status,
    ).toBe('aborted');
  });
});

test('the built command reads both languages where eval is forbidden', () => {
  const path = scratch({ 'm.prism': guarded('x=0'), 'm.jani': JSON.stringify(janiGuard(true)) });
  for (const name of ['m.prism', 'm.jani']) {
    const args = [
      '--disallow-code-generation-from-strings',
      'dist/cli.js',
      'solve',
      path(name),
      '--property',
      'P>=1 [ F x<2 ]',
    ];
    expect(spawnSync(process.execPath, args, { encoding: 'utf8' }).stdout).toContain('P>=1 [ F x<2 ]: true');
  }
});
