import { expect, test } from 'vitest';
import { Growable } from '../../src/model/builders/growable.js';

test.each([0, 1, 64, 65, 2 ** 20, 2 ** 21 + 3])('%d numbers come back in order', (length) => {
  const list = new Growable(Uint32Array);
  for (let i = 0; i < length; i++) list.push(i);
  for (const numbers of [list.copy(), list.finish()]) {
    expect(numbers.length).toBe(length);
    expect(numbers.findIndex((x, i) => x !== i)).toBe(-1);
  }
  expect(list.length).toBe(0);
});

test('appending shifts, and grows past the expected length', () => {
  const list = new Growable(Float64Array, 3);
  list.append([1, 2]);
  list.append([1, 2], 10);
  expect([...list.finish()]).toEqual([1, 2, 11, 12]);
});

test('reserving room keeps the numbers so far, and spares the last copy', () => {
  const list = new Growable(Float64Array);
  list.append([1, 2]);
  list.reserve(100);
  list.append(new Float64Array(70).fill(3));
  const numbers = list.finish();
  expect([numbers.length, ...numbers.subarray(0, 3), numbers.buffer.byteLength]).toEqual([72, 1, 2, 3, 800]);
});
