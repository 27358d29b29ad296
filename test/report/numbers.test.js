import { expect, test } from 'vitest';
import {
  gapSentence,
  lowerText,
  provedText,
  rangeText,
  upperText,
  widestGap,
} from '../../src/presentation/numbers.js';
import { between, seeded } from '../support/random.js';
import { compare, ratio } from '../support/rational.js';

function exactDecimal(text) {
  const [, whole, fraction = '', exponent = 0] = /^(-?\d+)(?:\.(\d+))?(?:e(-?\d+))?$/.exec(text);
  const power = BigInt(Number(exponent) - fraction.length);
  const digits = BigInt(whole + fraction);
  return power < 0 ? ratio(digits, 10n ** -power) : ratio(digits * 10n ** power, 1n);
}

test('printed bounds lie outside the exact number, and close to it', () => {
  const random = seeded(1);
  // Short decimals are the hard case: 0.3 is above its f64, and 0.1 below.
  const short = () => Number(`${between(random, -999, 999)}e${between(random, -300, 300)}`);
  const long = () => (random() - 0.5) * 10 ** between(random, -12, 18);
  for (const x of [
    0.1,
    0.3,
    -0.3,
    1e23,
    999999999.5,
    ...Array.from({ length: 400 }, (_, n) => (n % 2 ? short() : long())),
  ]) {
    const [lower, upper] = [lowerText(x), upperText(x)];
    expect(compare(exactDecimal(lower), x), `${lower} ≤ ${x}`).toBeLessThanOrEqual(0);
    expect(compare(exactDecimal(upper), x), `${upper} ≥ ${x}`).toBeGreaterThanOrEqual(0);
    expect(upper - lower).toBeLessThanOrEqual(2e-8 * Math.abs(x));
  }
});

test('whole numbers and infinities are printed as they are', () => {
  expect([0, -0, 1, -Infinity].map((x) => lowerText(x))).toEqual(['0', '0', '1', '-Infinity']);
});

test.each([
  [[Infinity, 1], [Infinity, 1], 'The values are exact.'],
  [[0], [1], 'at most 1 apart'],
  [[0.25], [0.75], 'at most 0.5 apart'],
  [[-1e-30], [1], 'at most 1.1 apart'],
  [[0], [Infinity], 'still infinite'],
])('the gap from %j to %j: %s', (lower, upper, words) => {
  expect(gapSentence(widestGap({ lower, upper }))).toContain(words);
});

test.each([
  [0, 1, '?'],
  [0, 0.3, '?'],
  [3, Infinity, '?'],
  [0, 1e-9, '0.00000000'],
  [-1e-4, 1e-5, '0.000'],
  [0.49999, 0.50001, '0.5000'],
  [9.9999, 10.0001, '10.00'],
  [14_990, 15_010, '1.50e4'],
  [1.68361e-10, 1.68368e-10, '1.684e-10'],
  [-353.1239, -353.1238, '-353.124'],
  [2, 2, '2'],
  [-Infinity, -Infinity, '-Infinity'],
])('between %d and %d, %s is proved', (lower, upper, text) => {
  expect(provedText(lower, upper)).toBe(text);
});

test('both bounds lie within half a unit of the last printed digit', () => {
  const random = seeded(2);
  for (let n = 0; n < 400; n++) {
    const lower = (random() - 0.5) * 10 ** between(random, -12, 12);
    const upper = lower + Math.abs(lower) * 10 ** between(random, -12, -3);
    const text = provedText(lower, upper);
    const half = exactDecimal(
      text.replace(
        /^-?([\d.]+)/,
        (_, digits) => `${digits.replace(/\d/g, '0')}${digits.includes('.') ? '' : '.'}5`,
      ),
    );
    expect(compare(exactDecimal(text).sub(half), lower), text).toBeLessThanOrEqual(0);
    expect(compare(exactDecimal(text).add(half), upper), text).toBeGreaterThanOrEqual(0);
  }
});

test('a number with under two proved digits is given by its bounds', () => {
  expect([rangeText(0, 1), rangeText(0.25, 0.3125), rangeText(0.311, 0.312)]).toEqual([
    '0 to 1',
    '0.25 to 0.32',
    '0.31',
  ]);
});
