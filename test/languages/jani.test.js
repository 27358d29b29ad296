import { describe, expect, test } from 'vitest';
import { readModel } from '../../src/formats/index.js';
import {
  answers,
  at,
  automaton,
  edge,
  encloses,
  ite,
  jani,
  op,
  range,
  read,
  refusalOf,
  rowsOf,
  set,
  to,
  variable,
} from './support.js';

const x = variable('x', range(0, 9), 0);
const transient = (name, type, start) => variable(name, type, start, { transient: true });
const array = (name, base, elements) => variable(name, { kind: 'array', base }, { op: 'av', elements });
/** A model that takes one step with these assignments. */
const once = (variables, assignments, more) =>
  jani(
    'mdp',
    [variable('done', 'bool', false), ...variables],
    [automaton('A', [edge(op('¬', 'done'), [to([set('done', true), ...assignments])])])],
    more,
  );
const after = async (model) =>
  [...(await read(model)).states].slice(1).map((name) => name.replace('done=true & ', ''));
const call = (name, ...args) => ({ op: 'call', function: name, args });
const routine = (name, parameters, body) => ({
  name,
  type: 'int',
  parameters: parameters.map((one) => ({ name: one, type: 'int' })),
  body,
});
const anyOf = (exp) => op('trc', { op: 'nondet', var: 'i', exp });
const initially = (values, fun = 'values') => ({ op: 'filter', fun, values, states: { op: 'initial' } });
const asking = (model, ...list) =>
  answers({ ...model, properties: list.map((one, i) => ({ name: `p${i}`, expression: initially(one) })) });

describe('assignments', () => {
  test('those of one index are simultaneous, and indices run in order', async () => {
    const y = variable('y', 'int', 5);
    expect(await after(once([x, y], [set('x', 'y'), set('y', 'x')]))).toEqual(['x=5 & y=0']);
    expect(await after(once([x, y], [set('y', op('-', 'x', 9), 3), set('x', 'y', -1)]))).toEqual([
      'x=5 & y=-4',
    ]);
  });

  test('a transient variable carries a value between automata, and is no part of the state', async () => {
    const sender = automaton('S', [
      edge(op('=', 'x', 0), [to([set('t', 3, -1)], 0.5), to([], 0.5)], { action: 'a' }),
    ]);
    const receiver = automaton('R', [edge(true, [to([set('x', 't')])], { action: 'b' })]);
    const syncs = [{ synchronise: ['a', 'b'], result: 'c' }];
    const rows = await rowsOf(jani('mdp', [x, transient('t', 'int', 7)], [sender, receiver], { syncs }));
    expect(rows['x=0']).toEqual({ c: { 'x=3': 0.5, 'x=7': 0.5 } });
  });

  test('arrays are read and written by index, and whole', async () => {
    const a = array('a', range(0, 9), [1, 2, 3]);
    const shifted = { op: 'ac', var: 'k', length: 3, exp: ite(op('<', 'k', 2), at('a', op('+', 'k', 1)), 0) };
    expect(await after(once([a], [set(at('a', at('a', 0)), 9)]))).toEqual(['a[0]=1 & a[1]=9 & a[2]=3']);
    expect(await after(once([a], [set('a', shifted)]))).toEqual(['a[0]=2 & a[1]=3 & a[2]=0']);
    const grid = array(
      'g',
      { kind: 'array', base: 'bool' },
      [0, 1].map(() => ({ op: 'av', elements: [false] })),
    );
    expect(await after(once([x, grid], [set(at(at('g', op('+', 'x', 1)), 'x'), true)]))).toEqual([
      'x=0 & g[0][0]=false & g[1][0]=true',
    ]);
  });

  test('a property given as text may name an element of an array', async () => {
    const model = once(
      [array('a', 'int', [1, 2])],
      [set(at('a', 1), { op: 'nondet', var: 'i', exp: op('=', 'i', 7) })],
    );
    expect((await answers(model, 'P>=1 [ 1=a[0] U a[1]=7 ]'))[0].value).toBe(true);
  });

  test('a real variable holds exact fractions', async () => {
    const step = edge(op('≠', 'r', 0.3), [to([set('r', op('+', 'r', 0.1))])]);
    expect([
      ...(await read(jani('dtmc', [variable('r', 'real', 0)], [automaton('A', [step])]))).states,
    ]).toEqual(['r=0', 'r=1/10', 'r=1/5', 'r=3/10']);
  });

  test('a selection is a choice among the whole numbers that meet its constraint', async () => {
    const constraint = op('∧', op('∧', op('<', 'x', 'i'), op('≤', 'i', 4)), op('=', op('%', 'i', 2), 0));
    const rows = await rowsOf(once([variable('x', range(-3, 9), 1)], [set('x', anyOf(constraint))]));
    expect(rows['done=false & x=1']).toEqual({
      'A.1:2': { 'done=true & x=2': 1 },
      'A.1:4': { 'done=true & x=4': 1 },
    });
  });

  test('functions see their arguments and the variables, and may call themselves', async () => {
    const factorial = routine('f', ['n'], ite(op('≤', 'n', 1), 1, op('*', 'n', call('f', op('-', 'n', 1)))));
    const functions = [factorial, routine('g', [], call('f', 'x'))];
    expect(
      await after(
        once([variable('x', range(0, 6), 5), variable('y', 'int', 0)], [set('y', call('g'))], { functions }),
      ),
    ).toEqual(['x=5 & y=120']);
  });

  test.each([
    [op('abs', op('-', 'x', 4)), 4],
    [op('sgn', op('-', 'x', 0.5)), -1],
    [op('trc', op('/', op('-', 'x', 7), 2)), -3],
    [op('floor', op('/', op('-', 'x', 7), 2)), -4],
    [op('%', op('-', 'x', 7), 3), 2],
    [op('pow', 2, op('+', 'x', 3)), 8],
    [op('ceil', op('*', { constant: 'π' }, op('log', 9, { constant: 'e' }))), 7],
    [ite(op('⇒', op('>', 'x', 0), op('≥', 'x', 5)), op('max', 'x', 2), 0), 2],
  ])('operator %#', async (value, expected) => {
    expect(await after(once([x, variable('y', 'int', 0)], [set('y', value)]))).toEqual([
      `x=0 & y=${expected}`,
    ]);
  });
});

describe('automata', () => {
  test('each instance has its own location and variables, and may start in several', async () => {
    const own = automaton('A', [], {
      variables: [{ name: 'v', type: range(0, 5) }],
      'restrict-initial': { exp: op('=', 'v', 2) },
      locations: [{ name: 'l' }, { name: 'k' }],
      'initial-locations': ['k', 'l'],
    });
    const model = jani('mdp', [], [own]);
    model.system.elements.push({ automaton: 'A' });
    const { states, initialStates } = await read(model);
    expect([initialStates.length, states[1]]).toEqual([4, 'A#1=l & A#1.v=2 & A#2=k & A#2.v=2']);
  });

  test('an action fires only as listed, and an input-enabled automaton never blocks it', async () => {
    const automata = [
      automaton('A', [
        edge(op('=', 'x', 0), [to([set('x', 1)])], { action: 'a' }),
        edge(true, [to([set('x', 2)])], { action: 'b' }),
      ]),
      automaton('B', []),
    ];
    const model = jani('mdp', [x], automata, { syncs: [{ synchronise: ['a', 'a'] }] });
    expect((await read(model)).notices[0]).toContain('no synchronisation lists the action b');
    expect((await read(model)).stateCount).toBe(1);
    model.system.elements[1]['input-enable'] = ['a'];
    expect((await rowsOf(model))['x=0']).toEqual({ 'A.1': { 'x=1': 1 } });
  });

  test('rates weigh the edges of a DTMC, race in a CTMC, and are choices in a CTMDP', async () => {
    const edges = [1, 3].map((rate) =>
      edge(op('=', 'x', 0), [to([set('x', rate)])], { rate: { exp: rate } }),
    );
    const modelOf = (type) => jani(type, [x], [automaton('A', edges)]);
    for (const type of ['dtmc', 'ctmc'])
      expect((await rowsOf(modelOf(type)))['x=0']).toEqual({ 0: { 'x=1': 0.25, 'x=3': 0.75 } });
    expect([...(await read(modelOf('ctmdp'))).durations.subarray(0, 2)]).toEqual([1, 1 / 3]);
  });

  test('a decimal is read as it is written, and not as f64 rounds it', async () => {
    const text = JSON.stringify(
      jani('dtmc', [x], [automaton('A', [edge(true, [to([], 'P'), to([set('x', 1)], op('-', 1, 'P'))])])]),
    );
    const model = await readModel(
      new File([text.replaceAll('"P"', '0.99999999999999999999')], 'model.json'),
      { steps: true },
    );
    expect(model.probabilities[1]).toBe(1e-20);
  });
});

describe('rewards', () => {
  const locations = [{ name: 'l', 'transient-values': [set('r', 10), set('goal', op('>', 'x', 0))] }];
  const modelOf = (type, rate) =>
    jani(
      type,
      [x, transient('r', 'real', 0), transient('goal', 'bool', false)],
      [
        automaton(
          'A',
          [edge(op('¬', 'goal'), [to([set('x', 4), set('r', 1)], 0.25), to([set('x', 8)], 0.75)], { rate })],
          { locations },
        ),
      ],
    );
  const until = (exp, ...accumulate) => ({ op: 'Emin', exp, accumulate, reach: 'goal' });

  test('steps count after the assignments, exits before them, and time by the location', async () => {
    const timed = await asking(
      modelOf('ctmc', { exp: 5 }),
      until('r', 'steps'),
      until('r', 'exit'),
      until('r', 'time'),
      until('x', 'steps'),
      until('x', 'exit'),
      until('r', 'steps', 'time', 'exit'),
    );
    expect([0.25, 10, 2, 7, 0, 12.25].map((value, i) => encloses(timed[i], value))).not.toContain(false);
    const untimed = await asking(
      modelOf('dtmc'),
      until('r', 'time'),
      { op: 'Emax', exp: 'x', 'step-instant': 1 },
      { op: 'Smin', exp: 'r' },
    );
    expect([0, 7, 10].map((value, i) => encloses(untimed[i], value))).not.toContain(false);
  });

  test('transient variables are the labels and rewards of a property given as text', async () => {
    expect(encloses((await answers(modelOf('dtmc'), 'R{"r"}=? [ F "goal" & x>1 ]'))[0], 10.25)).toBe(true);
  });

  test('step bounds may exclude their ends, and what is not solved spares the rest', async () => {
    const bounded = (bounds) => ({ op: 'Pmax', exp: { op: 'F', exp: 'goal', ...bounds } });
    const found = await asking(
      modelOf('dtmc'),
      bounded({ 'step-bounds': { upper: 1, 'upper-exclusive': true } }),
      bounded({ 'reward-bounds': [{ exp: 'r', accumulate: ['steps'], bounds: { upper: 1 } }] }),
      { op: 'Pmin', exp: { op: 'G', exp: 'goal', 'step-bounds': { lower: 0, 'lower-exclusive': true } } },
      { op: 'Pmin', exp: { op: 'F', exp: op('>', bounded({}), 0.5) } },
      { op: 'Pareto' },
    );
    expect(found.map(({ value, reason }) => value ?? reason.split(': ')[1])).toEqual([
      0,
      'reward bounds are not supported.',
      1,
      'nested properties are not supported.',
      'properties with the operator "Pareto" are not supported.',
    ]);
  });
});

const pair = array('a', 'int', [0, 0]);
test.each([
  [once([x], [set('x', 10)]), 'in state done=false & x=0: this sets x to 10, outside its range of 0 to 9'],
  [once([x], [set('x', op('/', 1, op('+', 'x', 2)))]), 'expected a whole number, found 0.5'],
  [once([x], [set('x', true)]), 'the new value of x must be a number'],
  [once([x], [set('x', 1), set('x', 2)]), 'two assignments give x different values at once'],
  [once([x, pair], [set('x', at('a', op('+', 'x', 2)))]), 'this index is outside the array'],
  [once([x, pair], [set(at('a', op('-', 'x', 1)), 1)]), 'this index is outside the array'],
  [once([pair], [set('a', { op: 'av', elements: [1] })]), 'arrays of the same length'],
  [once([x], [set('x', anyOf(op('>', 'i', 0)))]), 'the constraint must bound i'],
  [
    once([x], [set('x', anyOf(op('∧', op('<', 'i', 'x'), op('≥', 'i', 0))))]),
    'no whole number meets this constraint',
  ],
  [once([x], [set('x', 1, -1), set('x', anyOf(op('=', 'i', 'x')))]), 'selections that follow'],
  [
    once([x], [set('x', call('f', 1))], { functions: [routine('f', ['n'], call('f', op('+', 'n', 1)))] }),
    'may call itself at most 100 deep',
  ],
  [once([x], [{ ref: 'x', value: 1, idnex: 2 }]), '"idnex" has no meaning here'],
  [once([x], [set('x', op('sin', 1))]), 'trigonometric functions are not supported'],
  [once([x], [set('y', 1)]), 'there is no variable or constant "y"'],
  [once([x], [set('x', 'N')], { constants: [{ name: 'N', type: 'int' }] }), 'the constant N has no value'],
  [
    once([x], [set('x', 'N')], { constants: [{ name: 'N', type: range(0, 1), value: 2 }] }),
    'N is outside the bounds of its type',
  ],
  [once([variable('c', 'clock', 0)], []), 'clocks and continuous variables are not supported'],
  [{ ...once([], []), type: 'pta' }, 'clocks (models of type pta) are not supported'],
  [{ ...once([], []), type: 'ctmc' }, 'an edge of this model needs a rate'],
])('mistake %#', async (model, message) => {
  const found = await refusalOf(read(model));
  expect(found).toContain(message);
  expect(found).toMatch(/^m\.jani, line \d+, column \d+/);
});

test('broken JSON is refused at its place', async () => {
  const file = new File(['{"jani-version": 1,\n "name": "m" "type"}'], 'm.jani');
  expect(await refusalOf(readModel(file))).toBe(
    'm.jani, line 2, column 14: this is not valid JSON (comma expected).',
  );
});
