import { expect, test } from 'vitest';
import { writeResult } from '../../src/formats/index.js';
import { sheetOf } from '../../src/presentation/sheet.js';
import { variablesOf } from '../../src/presentation/variables.js';
import { packSheet, unpackSheet } from '../../src/report/packing.js';

const numbers = (length, at) => new Float64Array(length).map((_, n) => at(n));

function findingsOf(count, at = Math.sqrt) {
  const values = numbers(count, at);
  const [lower, upper] = [values.map((x) => x - 1e-7), values.map((x) => x + 1e-7)];
  return { values, lower, upper, policy: new Int32Array(count).map((_, n) => n % 3) };
}

test.each([
  [[3, 1, 2], { state: [3, 1, 2] }],
  [['stock 2', 'stock 10', 'stock -1'], { stock: [2, 10, -1] }],
  [['s-1', 's-2', 'end', 's-3'].toReversed(), { s: [3, NaN, 2, 1] }],
  [
    [
      [0, 5],
      [1, 5.5],
      [1, 6],
    ],
    { 'part 1': [0, 1, 1], 'part 2': [5, 5.5, 6] },
  ],
  [
    [
      { x: 1, on: true },
      { x: 2, on: false },
    ],
    { x: [1, 2], on: [0, 1] },
  ],
  [['new', 'worn', 'broken'], { state: [0, 1, 2] }],
])('the states %j have the variables %j', (states, expected) => {
  const variables = variablesOf({ stateCount: states.length, states });
  expect(Object.fromEntries(variables.map(({ name, values }) => [name, [...values]]))).toEqual(expected);
});

test('a sample is a whole, coarser lattice, and also lists the initial and the most visited states', () => {
  const [side, count] = [101, 101 ** 2];
  const variables = { x: numbers(count, (n) => n % side), y: numbers(count, (n) => Math.floor(n / side)) };
  const occupancy = {
    ...findingsOf(count, (n) => (n === 103 ? 0.75 : n === 0 ? 0.25 : 0)),
    measure: 'share',
    labels: {},
  };
  const sheet = sheetOf(
    { stateCount: count, variables, initialStates: [102] },
    { ...findingsOf(count), occupancy },
    1000,
  );
  expect(sheet.undrawn.map((n) => sheet.names[n])).toEqual(['102 (initial)', '103']);
  const [xs, ys] = sheet.variables.map(
    ({ values }) => new Set(values.filter((_, n) => !sheet.undrawn.includes(n))),
  );
  expect(xs.size * ys.size).toBe(sheet.names.length - 2);
  expect(xs.size * ys.size).toSatisfy((size) => size > 500 && size <= 1000);
  expect(sheet.variables[0].marginal.totals.slice(0, 3)).toEqual([0.25, 0, 0.75]);
});

test('variables that move together are still sampled', () => {
  const variables = {
    up: numbers(5000, (n) => n),
    next: numbers(5000, (n) => (n + 1) % 5000),
    odd: numbers(5000, (n) => n % 2),
  };
  expect(sheetOf({ stateCount: 5000, variables }, findingsOf(5000), 100).names.length).toSatisfy(
    (n) => n > 5 && n <= 100,
  );
});

test('packing rounds bounds only outward, and keeps infinities', async () => {
  const findings = findingsOf(50, (n) => [Infinity, -Infinity][n] ?? (-Math.PI) ** (n - 25));
  const sheet = sheetOf({ stateCount: 50 }, findings, 50);
  const [{ lower, upper }] = (await unpackSheet(await packSheet(sheet))).quantities;
  findings.lower.forEach((low, n) => {
    expect(lower[n] <= low && upper[n] >= findings.upper[n]).toBe(true);
    expect(lower[n] === low || Math.abs(lower[n] / low - 1) < 1e-10).toBe(true);
  });
});

test('the report of a million states is under a megabyte', async () => {
  const count = 1e6;
  const variables = { x: numbers(count, (n) => n % 1000), y: numbers(count, (n) => Math.floor(n / 1000)) };
  const page = await new Response(
    writeResult({ stateCount: count, variables }, findingsOf(count), 'html'),
  ).text();
  expect(page.length).toBeLessThan(2 ** 20);
  expect((await unpackSheet(/text\/plain">([^<]*)/.exec(page)[1])).names.length).toBeGreaterThan(30_000);
});

test("another model's occupancy, and a caption that is no text, are refused", () => {
  const write = (more, caption) => () =>
    writeResult({ stateCount: 2 }, { ...findingsOf(2), ...more }, 'html', caption);
  expect(write({ occupancy: findingsOf(3) })).toThrow(/occupancy has 3 values, but the model has 2 states/);
  expect(write({}, { title: 3 })).toThrow(/title must be a string/);
});
