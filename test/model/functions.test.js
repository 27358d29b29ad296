import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { modelFromFunctions } from '../../src/node/index.js';
import { stateKey } from '../../src/model/state-key.js';
import { indexOfState } from '../../src/model/states/lookup.js';
import { StateTable } from '../../src/model/states/table.js';
import { ValueTable } from '../../src/model/states/value-table.js';
import { between, pick, seeded } from '../support/random.js';

test.each([1, 2, 5])('a table of %i-word states numbers them as a Map does, while it grows', (width) => {
  const [random, table, known] = [seeded(width), new StateTable(width), new Map()];
  const range = Math.ceil(20_000 ** (1 / width));
  let differences = 0;
  for (let n = 0; n < 30_000; n++) {
    const words = Int32Array.from({ length: width }, () => between(random, -range / 2, range / 2) << 12);
    const key = words.join();
    differences += table.find(words) !== (known.get(key) ?? -1);
    if (!known.has(key)) known.set(key, known.size);
    differences += table.add(words) !== known.get(key);
  }
  expect([differences, table.count]).toEqual([0, known.size]);
  expect(known.size).toBeGreaterThan(5000);
});

test('packed states are equal just when their keys are', () => {
  const random = seeded(1);
  const atoms = [
    0,
    -0,
    1,
    -1,
    0.5,
    255,
    256,
    2 ** 31 - 1,
    2 ** 31,
    -(2 ** 31),
    2 ** 32,
    NaN,
    Infinity,
    '1',
    true,
    1n,
  ];
  const tuple = () =>
    Array.from({ length: between(random, 0, 6) }, (_, i) => (i % 4 ? 0 : pick(random, atoms)));
  const makers = [
    () => pick(random, atoms),
    tuple,
    () => [tuple()],
    () => Int8Array.of(between(random, -1, 1)),
  ];
  const [table, known] = [new ValueTable(), new Map()];
  for (let n = 0; n < 2000; n++) {
    const state = pick(random, makers)();
    expect(table.get(state)).toBe(known.get(stateKey(state)));
    table.set(state, n);
    known.set(stateKey(state), n);
  }
});

test("a model keeps the user's own tuples, and finds them again by value", () => {
  const start = [0, 0];
  const { states } = modelFromFunctions({
    states: [start],
    actions: ([x]) => (x < 2 ? ['on'] : []),
    step: ([x, y]) => ({ next: [[[x + 1, y + 0.5], 1]] }),
  });
  expect(states[0]).toBe(start);
  expect([Int32Array.of(0, 0), [1, 0.5], [2, 1], [2]].map((state) => indexOfState(states, state))).toEqual([
    0,
    1,
    2,
    undefined,
  ]);
});

test.each([
  ['names', ['a', 'b', 'a']],
  ['tuples', [1, [1, 2], [1, 2]]],
  ['many numbers', [...Array(40).keys(), 3]],
])('an action that is given twice among %s is refused', (_, actions) => {
  const build = () =>
    modelFromFunctions({ states: [0], actions: () => actions, step: () => ({ next: [[0, 1]] }) });
  expect(build).toThrow('this pair is given twice');
});

test('a duration that only some transitions give gets a notice', () => {
  const step = (_, action) => ({ next: [[0, 1]], duration: action === 'long' ? 5 : undefined });
  const { notices } = modelFromFunctions({ states: [0], actions: () => ['long', 'short'], step });
  expect(notices).toEqual([expect.stringContaining('duration')]);
});

test('a model for which room is reserved on the way keeps all its rows', () => {
  const size = 270_000;
  const step = (n) => ({ reward: n, next: [[(n + 1) % size, 1]] });
  const { targets, rewards } = modelFromFunctions({ states: [0], actions: () => [0], step, maxStates: size });
  expect([targets.length, targets.every((next, n) => next === (n + 1) % size && rewards[n] === n)]).toEqual([
    size,
    true,
  ]);
});

test('the types take pairs that were made apart, and keep the names of actions', () => {
  const flags = '--ignoreConfig --noEmit --strict --skipLibCheck --target es2022 --module nodenext';
  const libraries = '--lib es2023,dom,dom.iterable,dom.asynciterable --types node,vite/client,@webgpu/types';
  const args = `${flags} ${libraries} test/model/functions-types.ts`.split(' ');
  const { status, stdout } = spawnSync('node_modules/.bin/tsc', args, { encoding: 'utf8' });
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});
