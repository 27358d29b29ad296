import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { findSiblings, readModel } from '../../src/formats/index.js';
import { npy, npz, tar } from './binary.js';
import {
  describeModel,
  machine,
  memoryFile,
  readFiles,
  refusalOf,
  sample,
  sampleBytes,
  sampleText,
} from './support.js';

const drn = sampleText('machine.drn');
const profit = { reward: 'profit' };

test('reads a File, and a file of unknown size', async () => {
  expect(describeModel(await readModel(new File([drn], 'm'), profit))).toEqual(machine());
  expect((await readModel({ ...sample('machine.npz'), size: undefined })).stateCount).toBe(3);
});

test('reads a single file out of a compressed tar', async () => {
  expect(describeModel(await readFiles({ m: gzipSync(await tar({ 'm.drn': drn })) }, profit))).toEqual(
    machine(),
  );
});

test('reads several xz files at once', async () => {
  const models = await Promise.all([1, 2, 3].map(() => readModel(sample('machine.drn.xz'), profit)));
  expect(models.map(describeModel)).toEqual([machine(), machine(), machine()]);
});

test.each([
  ['gzip', gzipSync(drn)],
  ['xz', sampleBytes('machine.drn.xz')],
])('refuses cut and altered %s data', async (kind, bytes) => {
  const altered = Buffer.from(bytes);
  altered[altered.length - 6] ^= 1;
  for (const m of [bytes.subarray(0, -3), bytes.subarray(0, 40), altered]) {
    expect(await refusalOf(readFiles({ m }, profit))).toBe(`m: the ${kind} data is damaged or cut short.`);
  }
});

test.each([
  ['gzip members', Buffer.concat([gzipSync(drn.slice(0, 99)), gzipSync(''), gzipSync(drn.slice(99))])],
  [
    'gzip with zeros after each member',
    Buffer.concat([drn.slice(0, 99), drn.slice(99)].flatMap((part) => [gzipSync(part), Buffer.alloc(7)])),
  ],
  ['xz streams with SHA-256 and padding', sampleBytes('machine-sha256.drn.xz')],
])('reads %s, wherever the chunks end', async (_, bytes) => {
  for (const chunkSize of [1, 13, 2 ** 16])
    expect(describeModel(await readModel(memoryFile('m', bytes, chunkSize), profit))).toEqual(machine());
});

test('refuses a wrong SHA-256, and anything but zeros after compressed data', async () => {
  const xz = Buffer.from(sampleBytes('machine-sha256.drn.xz'));
  xz[xz.indexOf(createHash('sha256').update(sampleBytes('machine.drn').subarray(0, 200)).digest())] ^= 1;
  const tails = [gzipSync(drn), sampleBytes('machine.drn.xz')].map((bytes) =>
    Buffer.concat([bytes, Buffer.from('\0\0\0\0more')]),
  );
  for (const m of [xz, ...tails])
    expect(await refusalOf(readFiles({ m }, profit))).toMatch(/damaged or cut short/);
});

test.each([
  ['plain', (bytes) => bytes],
  ['gzip', gzipSync],
])('a failure to read a %s file is not blamed on its content', async (_, pack) => {
  const failure = new Error('The disk is gone.');
  async function* stream() {
    yield pack(Buffer.from(drn)).subarray(0, 100);
    throw failure;
  }
  await expect(readModel({ name: 'm', stream })).rejects.toBe(failure);
});

test('every stream that is opened is closed again, after success and after failure', async () => {
  const padded = (text) => `${text}${'\n'.repeat(2e6)}`;
  const contents = [padded(drn), padded(drn.replace('3/4', 'x'))].flatMap((text) => [
    text,
    gzipSync(text, { level: 0 }),
    tar({ m: text }),
  ]);
  for (const content of [...contents, npz({ P: npy([600, 600], new Float64Array(36e4)) }, 0)]) {
    const file = memoryFile('m', await content);
    let open = 0;
    async function* stream() {
      open++;
      try {
        yield* file.stream();
      } finally {
        open--;
      }
    }
    await Promise.allSettled([readModel({ ...file, stream }, { needsReward: false })]);
    expect(open).toBe(0);
  }
});

describe('claims and expansions past the limits are refused before they take memory', () => {
  test.each([
    ['1000000000000 1 1\n0 0 0 1\n', /line 1: the number of states is 1000000000000, above the limit/],
    ['4000000000 1 1\n0 0 0 1\n', /there would be 4000000000 states, but the file has only 1 transition/],
    ['1 1 4000000000\n0 0 0 1\n', /declares 4000000000 transitions/],
    ['mdp\n0 0 4000000000 1\n', /there would be 4000000001 states/],
    [drn.replace('\n3\n', '\n1000000000000\n'), /line 8: .* above the limit/],
    [drn.replace('\n3\n', '\n4000000000\n'), /@nr_states is 4000000000, but there are 3/],
    ['states: 1000000000000\nactions: 1\nT: 0 identity', /line 1: .*limit/],
    ['states: 1000000000\nactions: 1\nT: 0 identity', /--size-limit/],
    ['states: 100000\nactions: 1\nT: 0 uniform', /--size-limit/],
    [npy([1e12, 1e12], []), /--size-limit/],
    [npy([1e6, 1e6], []), /cut short/],
    [Buffer.from('00127b507fffffff7fffffff7fffffff', 'hex'), /cut short/],
  ])('claim %#', async (content, message) => {
    const before = process.memoryUsage.rss();
    expect(await refusalOf(readFiles({ m: content }, { needsReward: false }))).toMatch(message);
    expect(process.memoryUsage.rss() - before).toBeLessThan(2 ** 26);
  });

  test('a compressed file is read only up to the limit', async () => {
    const member = gzipSync(Buffer.alloc(2 ** 20, ' \n'));
    async function* stream() {
      yield gzipSync(drn);
      for (;;) yield member;
    }
    const message = await refusalOf(readModel({ name: 'm', stream }, { sizeLimit: 2 ** 22 }));
    expect(message).toBe('m: it expands to more than the limit of 4194304 bytes; --size-limit raises that.');
  });

  test('a small compressed file is measured before it is parsed', async () => {
    const m = gzipSync(`s,t,p\n0,0,x\n${'0,0,0\n'.repeat(1e5)}`);
    expect(await refusalOf(readFiles({ m }, { sizeLimit: 5e5 }))).toMatch(/limit of 500000 bytes/);
  });

  test('an array in an archive is refused by its declared size', async () => {
    const m = await npz({ P: npy([100, 100], new Float64Array(1e4)) });
    expect(await refusalOf(readFiles({ m }, { sizeLimit: 5e4 }))).toMatch(/limit of 50000 bytes/);
  });
});

test.each([
  [{ transitions: 'P' }, /--transitions does not apply, as the file is DRN/],
  [{ decimalMark: ',' }, /--decimal-mark does not apply/],
  [{ discont: 0.9 }, /no option "discont"/],
  [{ discount: 2 }, /discount must be a number from 0 to 1/],
  [{ encoding: 'klingon' }, /--encoding must name an encoding/],
  [{ reward: 'time', steps: true }, /either --reward or --steps/],
  [{ reward: 'money' }, /--reward "money" is not among its rewards: "profit", "time"/],
  [{}, /it has 2 rewards, so choose one with --reward: "profit", "time"/],
])('refuses the options %j', async (options, message) => {
  expect(await refusalOf(readModel(sample('machine.drn'), options))).toMatch(message);
});

test('refuses what is not one model', async () => {
  expect(await refusalOf(readModel([]))).toMatch(/at least one file/);
  expect(await refusalOf(readModel('model.csv'))).toMatch(
    /must have a name and a stream\(\) method.*"model.csv"/,
  );
  expect(await refusalOf(readModel(['machine.drn', 'machine.csv'].map(sample)))).toMatch(
    /machine\.csv: it is CSV, but machine\.drn is DRN/,
  );
  expect(await refusalOf(readFiles({ a: drn, b: drn }))).toMatch(/b: a is a whole model already/);
  expect(await refusalOf(readFiles({ m: Buffer.from([1, 0, 0, 2, 3, 4]) }))).toMatch(
    /neither text nor a known binary format/,
  );
});

test.each([
  [
    'm.tra',
    'm.lab m.sta m.tra m10.srew m2.srew m2.trew m.drn other.lab m-fixed.lab',
    'm.tra m.lab m.sta m2.srew m2.trew m10.srew',
  ],
  ['m.lab', 'm.lab m.tra', 'm.tra m.lab'],
  ['m.tra', 'm.tra m1.tra m1.lab m1.srew m2.srew', 'm.tra m2.srew'],
  ['lec3.tra', 'lec3.tra lec31.srew lec.tra', 'lec3.tra lec31.srew'],
  ['m.tra.gz', 'm.tra m.tra.gz m.lab m.lab.gz m.sta.xz', 'm.tra.gz m.lab.gz m.sta.xz'],
  [
    'die.tra',
    'die.tra die.flips.trans.rew die.state.rew die.big.tra die.big.state.rew',
    'die.tra die.flips.trans.rew die.state.rew',
  ],
  ['P.bin', 'P.bin g.bin g2.bin', 'P.bin g.bin'],
  ['pend_g_5.bin', 'pend_P_5.bin pend_g_5.bin pend_P_6.bin', 'pend_g_5.bin pend_P_5.bin'],
  ['transitions.csv', 'transitions.csv rewards_2.csv', 'transitions.csv rewards_2.csv'],
  ['a_rewards.csv', 'a_rewards.csv a_transitions.csv b_transitions.csv', 'a_rewards.csv a_transitions.csv'],
  ['transitions.csv', 'transitions.csv rewards1.csv rewards2.csv', 'transitions.csv'],
  ['m.csv', 'm.csv m.tra rewards.csv', 'm.csv'],
  ['m.lab', '', 'm.lab'],
])('the siblings of %s among %s', (name, folder, siblings) => {
  expect(findSiblings(name, folder.split(' '))).toEqual(siblings.split(' '));
});
