import { expect, test } from 'vitest';
import { stateKey } from '../../src/model/state-key.js';
import { refusal } from './rows.js';

test('different states have different keys', () => {
  const scalars = [1, '1', 1n, '"1"', true, 'true', null, 'null', NaN, Infinity, '', '[1]', '1,2'];
  const nested = [[], {}, [[]], [1, 2], [[1], 2], [[1, 2]], { a: 1 }, { a: '1' }, [['a', 1]], { 'a",1': 1 }];
  const states = [...scalars, ...scalars.map((x) => [x]), ...nested, [undefined]];
  expect(new Set(states.map(stateKey)).size).toBe(states.length);
});

test('equal states share a key', () => {
  expect(stateKey({ a: [1, 0], b: 'x' })).toBe(stateKey({ b: 'x', a: [1, -0] }));
  expect(stateKey(Int32Array.of(1, 2))).toBe(stateKey([1, 2]));
});

test('what has no value to compare is refused', () => {
  const cycle = [];
  cycle.push(cycle, cycle);
  for (const state of [undefined, new Map([[1, 2]]), [new Date(0)], () => 1, Symbol('s'), cycle]) {
    expect(refusal(() => stateKey(state))).toMatch(/A state must be/);
  }
});
