import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { writeModel } from '../../src/formats/index.js';
import { openRanges } from '../../src/formats/ranges/index.js';
import { readContent } from '../../src/formats/read.js';
import { withoutAddedLoops } from '../../src/formats/umb/read.js';
import { createModel } from '../../src/node/index.js';
import { bytes, doubles, P, petsc, R, tar, uint64 } from '../formats/binary.js';
import { bytesOf, memoryFile } from '../formats/support.js';
import { discountedModel, times } from '../solver/models.js';
import { toArrays } from '../support/oracle.js';
import { between, seeded } from '../support/random.js';

function randomFile(name, content) {
  const read = async (at, into) => into.set(content.subarray(at, at + into.length));
  return { name, size: content.length, read };
}

const open = (files, options = {}) =>
  openRanges(
    Object.entries(files).map(([name, content]) => randomFile(name, content)),
    options,
  );

/** Reads the ranges one after the other, each with a margin, and with the tallies that their ranks would have agreed on. */
async function readRanges(files, starts, margin = 0) {
  const reader = await open(files);
  const { stateCount } = reader;
  const [totals, before, parts] = [[], [], []];
  const tallyAll = (total) => (totals.push(total), { before: 0, total });
  await reader.read(0, stateCount, reader.rewards[0], { first: 0, last: stateCount, tally: tallyAll });
  for (const [n, last] of starts.slice(1).entries()) {
    let call = -1;
    const tally = (count) => {
      before[++call] = (before[call] ?? 0) + count;
      return { before: before[call] - count, total: totals[call] };
    };
    const first = starts[n];
    const [from, to] = [Math.max(0, first - margin), Math.min(stateCount, last + margin)];
    const part = await reader.read(from, to, reader.rewards[0], { first, last, tally });
    parts.push({ ...part, from, to, work: await reader.work(first, last) });
  }
  return parts;
}

/** Each state by itself, so that a whole and its parts can be compared. */
function statesOf({
  stateOffsets,
  rowOffsets,
  targets,
  probabilities,
  reward,
  states,
  actions,
  initialStates = [],
}) {
  return times(stateOffsets.length - 1, (state) => ({
    name: states?.[state],
    isInitial: initialStates.includes(state),
    reward: reward?.states?.[state],
    rows: times(stateOffsets[state + 1] - stateOffsets[state], (action) => {
      const row = stateOffsets[state] + action;
      const own = (array) => array && [...array.subarray(rowOffsets[row], rowOffsets[row + 1])];
      return [
        actions?.[row],
        reward?.rows?.[row],
        own(targets),
        own(probabilities),
        own(reward?.transitions),
      ];
    }),
  }));
}

function withoutLoops(part) {
  const content = withoutAddedLoops({ ...part, rewards: [part.reward] }, part.terminal);
  return { ...content, reward: content.rewards[0] };
}

async function expectSame(files, random) {
  const whole = await readContent(
    Object.entries(files).map(([name, content]) => memoryFile(name, content)),
    {},
  );
  const count = whole.stateOffsets.length - 1;
  const starts = [0, ...times(3, () => between(random, 0, count)).sort((a, b) => a - b), count];
  const parts = await readRanges(files, starts, between(random, 0, 1));
  const states = statesOf({ ...whole, reward: whole.rewards[0] });
  for (const part of parts) expect(statesOf(withoutLoops(part))).toEqual(states.slice(part.from, part.to));
  return { parts, whole };
}

const DOUBLE = { type: 'double', size: 64 };
function index(system, annotations) {
  const plain = { time: 'discrete', '#players': 1, 'branch-probability-type': DOUBLE };
  return JSON.stringify({ 'format-version': 1, 'transition-system': { ...plain, ...system }, annotations });
}
const LONG_ID = 'r'.repeat(160);
const UMB = {
  'index.json': index(
    {
      '#states': 11,
      '#choices': 12,
      '#branches': 13,
      '#choice-actions': 2,
      'branch-probability-type': { type: 'rational' },
    },
    { rewards: { [LONG_ID]: { 'applies-to': ['states', 'choices', 'branches'], type: DOUBLE } } },
  ),
  'state-to-choices.bin': uint64([0, ...times(11, (state) => state + 2)]),
  'choice-to-branches.bin': uint64([0, ...times(12, (row) => row + 2)]),
  'branch-to-target.bin': uint64(times(13, (t) => (5 * t) % 11)),
  'branch-to-probability.bin': uint64([1, 3, 2, 3, ...times(22, () => 1)]),
  'state-is-initial.bin': uint64([0b101_1000_0010]),
  'actions/choices/values.bin': bytes(Uint32Array.from(times(12, (row) => row % 2))),
  'actions/choices/string-mapping.bin': uint64([0, 0, 3]),
  'actions/choices/strings.bin': 'gö',
  ...Object.fromEntries(
    Object.entries({ states: 11, choices: 12, branches: 13 }).map(([entity, count]) => [
      `annotations/rewards/${LONG_ID}/${entity}/values.bin`,
      doubles(times(count, (n) => n * count)),
    ]),
  ),
};

describe('ranges of a file add up to what the usual reader finds', () => {
  test('in UMB with rationals, three parts of a reward, long names and initial states', async () => {
    const content = await tar(UMB);
    for (let seed = 0; seed < 10; seed++) {
      const { parts } = await expectSame({ 'm.umb': content }, seeded(seed));
      expect(parts.reduce((sum, { work }) => sum + work, 0)).toBe(11 + 12 + 13);
    }
  });

  test('in UMB that we wrote, with names', async () => {
    for (let seed = 0; seed < 15; seed++) {
      const random = seeded(seed);
      const arrays = toArrays(discountedModel(random));
      const states = times(arrays.stateOffsets.length - 1, (state) => (seed % 2 ? `s${state}` : 7 - state));
      const model = createModel({ ...arrays, states, actions: arrays.rewards.map((_, row) => `a${row}`) });
      const { parts, whole } = await expectSame(
        { 'm.umb': await bytesOf((await writeModel(model, 'umb')).stream) },
        random,
      );
      expect([parts[0].discount, parts[0].minimize]).toEqual([whole.discount, whole.minimize]);
    }
  });

  test.each([{}, { wide: true }, { dense: true }])('in PETSc files with %o', async (form) => {
    for (let seed = 0; seed < 6; seed++)
      await expectSame({ 'g.bin': petsc(R, form), 'P.bin': petsc(P.flat(), form) }, seeded(seed));
  });
});

test('a block of a chain of 6e9 states is read with its 64-bit targets, and nothing else is', async () => {
  const stateCount = 6e9;
  const members = [
    [
      'index.json',
      Buffer.from(index({ '#states': stateCount, '#choices': stateCount, '#branches': stateCount })),
    ],
    ['branch-to-target.bin', (n) => uint64([(n + 1) % stateCount])],
    ['branch-to-probability.bin', () => doubles([1])],
  ];
  // The archive is computed as it is read. Its sizes are in GNU's base 256.
  const stretches = [];
  let size = 0;
  for (const [name, body] of members) {
    const length = body.length > 1 ? body.length : 8 * stateCount;
    const header = Buffer.alloc(512);
    header.write(name);
    header.write('ustar  ', 257);
    header.fill(0x80, 124, 125).fill(' ', 148, 156).writeBigUInt64BE(BigInt(length), 128);
    header.write(`${header.reduce((sum, byte) => sum + byte, 0).toString(8)}\0`, 148);
    stretches.push([size, header], [size + 512, body]);
    size += 512 + 512 * Math.ceil(length / 512);
  }
  stretches.push([size, Buffer.alloc(1024)]);
  let bytesRead = 0;
  async function read(at, into) {
    const [start, body] = stretches.findLast(([from]) => from <= at);
    bytesRead += into.length;
    if (typeof body !== 'function') return into.set(body.subarray(at - start, at - start + into.length));
    into.set(Buffer.concat(times(into.length / 8, (n) => body((at - start) / 8 + n))));
  }
  const reader = await openRanges([{ name: 'huge.umb', size: size + 1024, read }], {});
  const { targets, probabilities } = await reader.read(stateCount - 3, stateCount);
  expect([[...targets], [...probabilities]]).toEqual([
    [stateCount - 2, stateCount - 1, 0],
    [1, 1, 1],
  ]);
  expect(bytesRead).toBeLessThan(4096);
});

const umbWith = (members) => async () => ({ 'm.umb': await tar({ ...UMB, ...members }) });
const matrices = (change) => () => ({ 'P.bin': change(petsc(P.flat())), 'g.bin': petsc(R) });

test.each([
  [
    'gzip',
    async () => ({ 'm.umb': gzipSync(await tar(UMB)) }),
    'this one is compressed; unpack it with "gzip -dc',
  ],
  ['a CSV', () => ({ 'm.csv': Buffer.from('state,action') }), 'make one with "wessels convert'],
  [
    'an archive cut short',
    async () => ({ 'm.umb': (await tar(UMB)).subarray(0, 3000) }),
    'damaged or cut short',
  ],
  ['a changed header', async () => ({ 'm.umb': (await tar(UMB)).fill(88, 0, 1) }), 'damaged or cut short'],
  ['no index', umbWith({ 'index.json': undefined }), 'no index.json'],
  [
    'no probabilities',
    umbWith({ 'branch-to-probability.bin': undefined }),
    'branch-to-probability.bin is missing',
  ],
  ['no offsets', umbWith({ 'state-to-choices.bin': undefined }), 'state-to-choices.bin: it is missing'],
  [
    'a short member',
    umbWith({ 'branch-to-target.bin': uint64([0]) }),
    'it has 8 bytes, but index.json implies 104',
  ],
  [
    'offsets that fall',
    umbWith({ 'state-to-choices.bin': uint64([0, 3, 2, ...times(9, (n) => n + 4)]) }),
    'must ascend from 0 to 12',
  ],
  [
    'offsets that end early',
    umbWith({ 'state-to-choices.bin': uint64(times(12, (n) => n)) }),
    'must ascend from 0 to 12',
  ],
  [
    'a target past 32 bits',
    umbWith({ 'branch-to-target.bin': uint64(times(13, (t) => (t === 9 ? 2 ** 32 : 0))) }),
    'entry 9 is 4294967296',
  ],
  [
    'an action with no name',
    umbWith({ 'actions/choices/values.bin': bytes(new Uint32Array(12).fill(2)) }),
    'an action has no name',
  ],
  ['a matrix cut short', matrices((p) => p.subarray(0, -1)), 'P.bin: the data is cut short'],
  ['a matrix that goes on', matrices((p) => Buffer.concat([p, Buffer.of(0)])), 'but goes on'],
  ['a wrong row length', matrices((p) => p.fill(1, 19, 20)), 'declares 9 entries, but the rows have 8'],
  ['a column too many', matrices((p) => p.fill(3, 43, 44)), 'there is no column 3'],
])('%s is refused by name', async (_, make, message) => {
  const files = await make();
  await expect(readRanges(files, [0, 1])).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringContaining(message),
  });
});
