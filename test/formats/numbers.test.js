import { expect, test } from 'vitest';
import { parseNumber } from '../../src/formats/io/numbers.js';
import { between, seeded } from '../support/random.js';

const misread = (texts) => texts.filter((text) => !Object.is(parseNumber(text), Number(text)));

test('decimals of every length are rounded as Number rounds them', () => {
  const random = seeded(1);
  const digits = (count) => Array.from({ length: count }, () => between(random, 0, 9)).join('');
  const texts = Array.from({ length: 40_000 }, (_, i) => [
    String(random() / 3),
    (-1e3 * random()).toExponential(i % 21),
    `${digits(i % 19)}.${digits(between(random, 1, 24))}`,
  ]);
  expect(misread(texts.flat())).toEqual([]);
});

test('decimals at and beside the midpoint of two doubles are rounded correctly', () => {
  const random = seeded(2);
  const texts = Array.from({ length: 10_000 }, (_, i) => {
    // An odd 54-bit number over a power of two is a midpoint, and has that many decimals.
    const odd = 2n ** 53n + 2n * BigInt(Math.floor(random() * 2 ** 52)) + 1n;
    const decimals = i % 20;
    return [-1n, 0n, 1n].map((step) => `${odd * 5n ** BigInt(decimals) + step}e-${decimals}`);
  });
  expect(misread(texts.flat())).toEqual([]);
});

test.each([
  ['1/3', 1 / 3],
  ['-7/2', -3.5],
  ['+.5', 0.5],
  ['5.', 5],
  ['1E3', 1000],
  ['-inf', -Infinity],
  ['5e-324', 5e-324],
  [`1${'0'.repeat(400)}/4${'0'.repeat(400)}`, 0.25],
  [`-3${'0'.repeat(401)}/4${'0'.repeat(400)}`, -7.5],
])('reads the less usual form %#', (text, value) => {
  expect(parseNumber(text)).toBe(value);
});

test.each(['', '-', '.', '1e', '1.2.3', '0x10', '1 ', 'nan', '1/0', '0/0', '1/2/3', '1e400', '1e-400', '١'])(
  '%j is not a number',
  (text) => expect(parseNumber(text)).toBeNaN(),
);
