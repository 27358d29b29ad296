import { expect, test } from 'vitest';
import { readModel } from '../../src/formats/index.js';
import { between, pick, seeded } from '../support/random.js';
import { describeModel, machine, readFiles, refusalOf, sample } from './support.js';

const read = (text, options) => readFiles({ m: text }, options);
const START = 'states: 2\nactions: 1\n';

test('reads names, the discount, the direction and the start', async () => {
  const model = await readModel(sample('machine.mdp'));
  expect(describeModel(model)).toEqual(machine(['good', 'worn', 'broken']));
  expect(model).toMatchObject({
    discount: 0.9,
    minimize: false,
    initialStates: Uint32Array.of(0),
    notices: [],
  });
});

test("options override the file's discount and direction", async () => {
  const text = `values: cost discount: 0.5 ${START}T:0 identity`;
  expect(await read(text)).toMatchObject({ discount: 0.5, minimize: true });
  expect(await read(text, { discount: 1, minimize: false })).toMatchObject({ discount: 1, minimize: false });
});

test.each([
  ['start: 0.25 0.75', { 0: 0.25, 1: 0.75 }],
  ['start: 1', { 1: 1 }],
  ['start: uniform', { 0: 0.5, 1: 0.5 }],
  ['start exclude: 1', { 0: 1 }],
  ['start include : 0 1', { 0: 0.5, 1: 0.5 }],
])('"reset" jumps to the distribution of %j', async (start, next) => {
  expect(describeModel(await read(`${START}${start}\nT: * : * reset`))[1][0][1]).toEqual(next);
});

test('names may be spelt like keywords, and a colon may stand before the value', async () => {
  const model = await read('states: start T\nactions: R\nT: R : * : T : 1 #no\nR:R:start:T 3#x');
  expect(describeModel(model)).toEqual({ start: { R: [3, { T: 1 }] }, T: { R: [0, { T: 1 }] } });
});

test('a reward that depends on the observation is averaged under the end state, within its error bound', async () => {
  const model = await read(
    `${START}observations: 2\nT: 0 : * : 1 1\nO: 0\n1 0\n0.1 0.9\nR: 0 : 0 : 1\n9000000.9 -1000000`,
  );
  expect(Math.abs(model.rewards[0] - 0.09)).toBeGreaterThan(model.relativeError);
  expect(Math.abs(model.rewards[0] - 0.09)).toBeLessThan(model.rewardErrors[0]);
  expect(model.rewardErrors[0]).toBeLessThan(1e-7);
  expect(model.notices.join()).toMatch(/underlying MDP/);
});

/** Writes a random entry, and applies it to a dense table. Quarters and whole numbers keep every sum exact. */
function randomEntry(random, kind, sizes, table, values) {
  const named = between(random, kind === 'R' ? 2 : 1, sizes.length);
  const indices = sizes.slice(0, named).map((size) => (random() < 0.4 ? '*' : between(random, 0, size - 1)));
  const blockSize = sizes.slice(named).reduce((a, b) => a * b, 1);
  const word = kind === 'T' && named === 1 && random() < 0.5;
  const block = Array.from({ length: blockSize }, (_, i) =>
    word ? Number(i % (sizes[1] + 1) === 0) : pick(random, values),
  );
  table.forEach((_, at) => {
    const place = sizes.map(
      (size, axis) => Math.floor(at / sizes.slice(axis + 1).reduce((a, b) => a * b, 1)) % size,
    );
    if (indices.every((index, axis) => index === '*' || index === place[axis]))
      table[at] = block[at % blockSize];
  });
  return `${kind}: ${indices.join(' : ')}\n${word ? 'identity' : block.join(' ')}`;
}

test('later entries overwrite earlier ones, as they would in dense tables', async () => {
  const [A, S, O] = [2, 3, 2];
  let compared = 0;
  for (let seed = 0; seed < 150; seed++) {
    const random = seeded(seed);
    const [T, R] = [new Float64Array(A * S * S), new Float64Array(A * S * S * O)];
    const entries = Array.from({ length: 12 }, () =>
      random() < 0.5
        ? randomEntry(random, 'T', [A, S, S], T, [0, 0, 0.25])
        : randomEntry(random, 'R', [A, S, S, O], R, [0, 1, -4, 8]),
    );
    const rows = Array.from({ length: S * A }, (_, row) => ((row % A) * S + Math.floor(row / A)) * S);
    if (rows.some((at) => T[at] + T[at + 1] + T[at + 2] > 1)) continue;
    const text = `states: ${S} actions: ${A} observations: ${O}\nO: * : *\n0.25 0.75\n${entries.join('\n')}`;
    const found = Object.values(describeModel(await read(text, { fading: true }))).flatMap(Object.values);
    const expected = rows.map((at) => {
      const next = [0, 1, 2].filter((t) => T[at + t]);
      const reward = next.reduce(
        (sum, t) => sum + T[at + t] * (0.25 * R[(at + t) * O] + 0.75 * R[(at + t) * O + 1]),
        0,
      );
      return [reward, Object.fromEntries(next.map((t) => [t, T[at + t]]))];
    });
    expect(found, text).toEqual(expected);
    compared++;
  }
  expect(compared).toBeGreaterThan(75);
});

test.each([
  [`${START}T: 0\n1 0\n0`, /line 3: this T entry needs 4 values, found 3/],
  [`${START}T: 0 : 0\n1 0 0`, /line 4: expected a new entry after 2 values/],
  [`${START}T: 0 : 0 : 0 1`, /no T entry covers action 0 and state 1/],
  [`${START}T: 0 identity\nT: 0 : 1 : 0 0.5`, /line 4, at state 1, action 0: the probabilities sum to 1.5/],
  [`${START}T: go identity`, /line 3: there is no action "go"/],
  [
    `${START}observations: 2\nT: 0 identity\nO: 0 : *\n0.5 0.4\nR: 0:0:0:1 5`,
    /line 6: the observations .* sum to 0.9/,
  ],
  [`discount: 1.5\n${START}T: 0 identity`, /line 1: the discount must be a number from 0 to 1/],
  ['states: 2\nT: 0 identity', /line 2: "actions:" must come before/],
  [START, /no T entry, so the file may be cut short/],
])('refuses %j', async (text, message) => {
  expect(await refusalOf(read(text))).toMatch(message);
});
