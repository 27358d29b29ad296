import { expect, test } from 'vitest';
import { readModel } from '../../src/formats/index.js';
import { solve } from '../../src/node/index.js';
import { backends } from '../support/backends.js';
import { describeModel, machine, memoryFile, readFiles, refusalOf, sampleText } from './support.js';

const [json, printed] = [sampleText('machine.json'), sampleText('machine.txt')];
const read = (text, options) => readFiles({ m: text }, options);

test.each(
  Object.entries({
    JSON: json,
    'indented JSON with a byte-order mark': `\ufeff${JSON.stringify(JSON.parse(json), undefined, 2)}`,
    'nested lists': JSON.stringify(Object.values(JSON.parse(json)).map(Object.values)),
    'numbers as strings': json.replace('0.75', '"3/4"').replace('false', '"False"'),
    "Python's print": printed,
    'an assignment with comments and trailing commas': `# the table\nP = ${printed.replaceAll(')]', '), # one\n]')}`,
    "NumPy 2's scalars": printed
      .replace(/\(([\d.]+), (\d)/g, '(np.float64($1), np.int64($2)')
      .replaceAll('False', 'np.False_'),
  }),
)('reads %s', async (_, text) => {
  for (const chunkSize of [1, 2 ** 16]) {
    expect(describeModel(await readModel(memoryFile('m', text, chunkSize)))).toEqual(
      machine(undefined, [0, 1]),
    );
  }
});

test('states may be tuples or strings, and stand in the order of their keys', async () => {
  const model = await read("{'end': {}, (0, 1): {'up': [(1.0, (0, 1), 2)], 'off': [(1.0, 'end', 0, True)]}}");
  expect(model.states).toEqual(['end', '(0, 1)']);
  expect(describeModel(model)['(0, 1)']).toEqual({ up: [2, { '(0, 1)': 1 }], off: [0, { end: 1 }] });
});

test.each(backends)('nothing is earned after a terminated transition, on %s', async (backend) => {
  // V(1) = 1 + V(0)/2 and V(0) = 3 + V(1)/4, as half of state 0's steps end the episode.
  const text = '{0: {0: [(0.5, 1, 2, False), (0.5, 1, 4, True)]}, 1: {0: [(1.0, 0, 1, False)]}}';
  const { lower, upper, status } = await solve(await read(text, { discount: 0.5 }), { backend });
  expect(status).toBe('converged');
  expect(lower[0]).toBeLessThanOrEqual(26 / 7);
  expect(upper[0]).toBeGreaterThanOrEqual(26 / 7);
});

test('ending in a state that earns nothing needs no mark, unless steps are counted', async () => {
  const text = '{0: {0: [(1.0, 1, 1, True)]}, 1: {0: [(1.0, 1, 0, True)]}}';
  expect((await read(text)).transitionDiscounts).toBeUndefined();
  expect((await read(text, { steps: true })).transitionDiscounts).toEqual(Float64Array.of(0, 0));
});

test.each([
  [json.slice(0, -5), /line 4: the brackets are not closed, so the file may be cut short/],
  [json.replace('0.875', '0.8'), /line 4, at state 2, action 1: the probabilities sum to 0.925/],
  [json.replace('0.75,', '0.75'), /line 2: a comma or a colon is missing/],
  [json.replace('0.75', 'NaN'), /line 2: expected a number.*"NaN"/],
  ['{0: {0: [(1.0, 0)]}}', /state "0" does not have the shape/],
  [`${printed}${printed}`, /line 2: expected the end of the file/],
  ['['.repeat(100), /nest deeper than the limit/],
])('refuses damage %#', async (text, message) => {
  expect(await refusalOf(read(text))).toMatch(message);
});
