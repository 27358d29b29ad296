import { expect, test } from 'vitest';
import { gapSentence, lowerText, upperText } from '../../src/cli/numbers.js';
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
  expect(gapSentence({ lower: Float64Array.of(Infinity, 1), upper: Float64Array.of(Infinity, 1) })).toBe(
    'The values are exact.',
  );
});
