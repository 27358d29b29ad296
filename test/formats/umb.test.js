import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { bytes, doubles, tar, uint64 } from './binary.js';
import { describeModel, plain, readFiles, refusalOf } from './support.js';

const DOUBLE = { type: 'double', size: 64 };
const SYSTEM = {
  time: 'discrete',
  '#players': 1,
  '#states': 2,
  '#choices': 3,
  '#branches': 4,
  '#choice-actions': 2,
  'branch-probability-type': DOUBLE,
};
const MEMBERS = {
  'state-to-choices.bin': uint64([0, 2, 3]),
  'choice-to-branches.bin': uint64([0, 2, 3, 4]),
  'branch-to-target.bin': uint64([0, 1, 1, 0]),
  'branch-to-probability.bin': doubles([0.25, 0.75, 1, 1]),
  'state-is-initial.bin': uint64([0b10]),
  'actions/choices/values.bin': bytes(Uint32Array.of(1, 0, 1)),
  'actions/choices/string-mapping.bin': uint64([0, 0, 3]),
  'actions/choices/strings.bin': 'gö',
  'annotations/aps/a0x42/states/values.bin': uint64([0b11]),
  'annotations/rewards/1/states/values.bin': doubles([100, 200]),
  'annotations/rewards/1/choices/values.bin': doubles([10, 20, 30]),
  'annotations/rewards/1/branches/values.bin': doubles([4, 8, 0, 0]),
};
const ANNOTATIONS = {
  aps: { a0x42: { alias: 'aB', 'applies-to': ['states'], type: { type: 'bool' } } },
  rewards: { 1: { 'applies-to': ['states', 'choices', 'branches'], type: DOUBLE } },
};
const ROWS = { 0: { gö: [117, { 0: 0.25, 1: 0.75 }], 1: [120, { 1: 1 }] }, 1: { gö: [230, { 0: 1 }] } };

const indexOf = ({ system, ...rest } = {}) =>
  JSON.stringify({
    'format-version': 1,
    'transition-system': { ...SYSTEM, ...system },
    annotations: ANNOTATIONS,
    ...rest,
  });
const archive = (index, members) => tar({ 'index.json': indexOf(index), ...MEMBERS, ...members });
const read = async (content) => readFiles({ 'm.umb': await content });

test('reads the three parts of a reward, aliases, actions and initial states', async () => {
  const model = await read(archive());
  expect(describeModel(model)).toEqual(ROWS);
  expect(plain(model.labels)).toEqual({ init: [1], aB: [0, 1] });
  expect(Array.from(model.initialStates)).toEqual([1]);
});

test('reads a compressed archive whose index comes last, past a large member that it skips', async () => {
  const plainTar = await tar({ 'other.bin': Buffer.alloc(3e6), ...MEMBERS, './index.json': indexOf() });
  expect(describeModel(await read(gzipSync(plainTar)))).toEqual(ROWS);
});

test('reads a large member that follows a small one that it skips', async () => {
  const count = 300_000;
  const system = { '#states': 1, '#choices': count, '#branches': count, '#choice-actions': 0 };
  const members = {
    'branch-to-probability.bin': doubles(Array(count).fill(1)),
    'state-to-choices.bin': uint64([0, count]),
  };
  const model = await read(tar({ 'index.json': indexOf({ system }), ...members }));
  expect(model.targets).toHaveLength(count);
});

test.each([128, 256])('reads rationals of %i bits', async (size) => {
  const words = [1, 4, 3, 4, 1, 1, 7, 7].flatMap((x) => (size === 128 ? [x] : [x, x]));
  const system = { 'branch-probability-type': { type: 'rational', size } };
  expect(
    describeModel(await read(archive({ system }, { 'branch-to-probability.bin': uint64(words) }))),
  ).toEqual(ROWS);
});

test('reads bit-packed variables with offsets, signs and missing values', async () => {
  const variables = [
    { name: 'on', type: { type: 'bool', size: 2 } },
    { name: 'maybe', type: { type: 'uint', size: 6 }, 'is-optional': true, offset: -8 },
    { name: 'signed', type: 'int', size: 12 },
    { padding: 3 },
  ];
  const packed = (on, maybe, signed) => on | (maybe << 2) | ((signed & 0xfff) << 9);
  const data = Buffer.concat(
    [packed(2, 27 * 2 + 1, -300), packed(0, 0, 2047)].map((word) =>
      bytes(Uint32Array.of(word)).subarray(0, 3),
    ),
  );
  const model = await read(
    archive(
      { valuations: { states: { classes: [{ variables }] } } },
      { 'valuations/states/valuations.bin': data },
    ),
  );
  expect(plain(model.variables)).toEqual({ on: [1, 0], maybe: [19, NaN], signed: [-300, 2047] });
});

test.each([
  [{ system: { time: 'stochastic' } }, {}, /CTMC/],
  [{ system: { '#players': 2 } }, {}, /a game/],
  [{ system: { 'branch-probability-type': undefined } }, {}, /LTS/],
  [{ system: { 'branch-probability-type': { type: 'double-interval' } } }, {}, /interval model/],
  [{ system: { '#states': 1e12 } }, {}, /#states must be from 1 to the limit/],
  [
    { system: { '#branches': 4e9 } },
    {},
    /branch-to-target\.bin: it has 32 bytes, but index\.json implies 32000000000/,
  ],
  [{ 'format-version': 2 }, {}, /only format-version 1/],
  [{ annotations: { rewards: { x: null } } }, {}, /does not follow the UMB schema/],
  [
    {},
    { 'state-to-choices.bin': uint64([0, 4, 3]) },
    /state-to-choices\.bin: its offsets must ascend from 0 to 3/,
  ],
  [{}, { 'choice-to-branches.bin': undefined }, /choice-to-branches\.bin: it is missing/],
  [{}, { 'branch-to-target.bin': uint64([0, 1, 2 ** 32, 0]) }, /entry 2 is 2\^32 or more/],
  [
    {},
    { 'branch-to-target.bin': uint64([0, 1, 2, 0]) },
    /m\.umb, at state 0, action 1: target 2 is not a state/,
  ],
])('refuses damage %#', async (index, members, message) => {
  expect(await refusalOf(read(archive(index, members)))).toMatch(message);
});

test('refuses an archive that is cut anywhere, even between two members', async () => {
  const whole = await archive();
  for (let end = 512; end < whole.length; end += 256) {
    expect(await refusalOf(read(whole.subarray(0, end)))).toMatch(/cut short/);
  }
});
