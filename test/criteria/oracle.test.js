import { expect, test } from 'vitest';
import { brokenPromises, optimalValues, policyValues } from '../support/oracle.js';
import { compare, exact, ratio } from '../support/rational.js';

const row = (reward, ...next) => ({ reward, next });
const text = (values) => values.map(String);
const puterman = {
  states: [[row(5, [0, 0.5], [1, 0.5]), row(10, [1, 1])], [row(-1, [1, 1])]],
  discount: ratio(19, 20),
};

test('rationals convert to and from f64 exactly', () => {
  for (const x of [0.1, -1 / 3, 1e300, 5e-324]) expect(exact(x).toNumber()).toBe(x);
  expect(ratio(7, 10).toNumber()).toBe(0.7);
  expect(compare(0.1, ratio(1, 10))).toBe(1);
  expect(compare(-Infinity, ratio(-1))).toBe(-1);
  expect(compare(Infinity, Infinity)).toBe(0);
});

test("the oracle solves Puterman's example 6.2.1", () => {
  expect(text(optimalValues(puterman))).toEqual(['-60/7', '-20']);
  expect(text(policyValues(puterman, [1, 0]))).toEqual(['-9', '-20']);
});

test('the oracle tells the criteria apart', () => {
  const model = { states: [[row(0, [0, 1]), row(2, [1, 0.5], [2, 0.5])], [row(3, [1, 1])], []] };
  expect(text(optimalValues(model))).toEqual(['Infinity', 'Infinity', '0']);
  expect(text(optimalValues(model, { reach: [2] }))).toEqual(['1/2', '0', '1']);
  expect(text(optimalValues({ ...model, minimize: true }, { until: [1, 2] }))).toEqual(['2', '0', '0']);
  expect(text(optimalValues(model, { average: true }))).toEqual(['3/2', '3', '0']);
  expect(text(optimalValues(model, { horizon: 2 }))).toEqual(['7/2', '6', '0']);
});

test('the oracle faults a policy that does not attain the bounds', () => {
  const result = { lower: [-8.6, -20], upper: [-8.5, -20], values: [-8.55, -20] };
  expect(brokenPromises(puterman, { ...result, policy: [0, 0] })).toEqual([]);
  expect(brokenPromises(puterman, { ...result, policy: [1, 0] })).toHaveLength(1);
});
