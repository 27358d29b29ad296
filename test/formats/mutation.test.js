import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { convertModel } from '../../src/formats/index.js';
import { between, pick, seeded } from '../support/random.js';
import { npy, npz, P, petsc, R } from './binary.js';
import { bytesOf, readFiles, sample, sampleBytes } from './support.js';
import { packParts, workbookParts } from './xlsx.js';

/** Set it higher for a longer search. */
const ROUNDS = Number(process.env.WESSELS_MUTATIONS ?? 120);
const TOKENS = [
  ...'\n\r\t "\'#,;:*-.()[]{}@$/=!\0\xff',
  '0',
  '99',
  '4000000000',
  '1e999',
  'inf',
  'null',
  'uniform',
  'state',
  '\n\n',
];

const samples = (...names) => Object.fromEntries(names.map((name) => [name, sampleBytes(name)]));
const cases = (...names) =>
  Object.fromEntries(names.map((name) => [name, readFileSync(new URL(`../cases/${name}`, import.meta.url))]));
const SHEET = Object.assign(
  [
    ['state', 'action', 'a', 'b', 'reward'],
    ['a', 'go', 0.5, 0.5, 1],
    [undefined, 'stop', 0, 1, 2],
  ],
  { merged: ['A2:A3'] },
);
/** A checksum would refuse every change to a workbook, so its XML is mutated, and then packed. */
const PACKERS = { 'workbook XML': async (parts) => ({ m: await packParts(parts) }) };
const MODELS = {
  matrix: cases('matrix.csv'),
  'bare matrix': { m: '0.7,0.3,0\n0.4,0.4,0.2\n0,0,1\n' },
  wide: cases('wide.csv'),
  'triples for each action': {
    ...cases('triples.txt'),
    'stay.txt': '1 1 1\n2 2 1\n',
    'rewards.txt': '1\n2\n3\n',
  },
  policy: cases('adversary.tra'),
  course: cases('course.txt'),
  defaultdict: cases('defaultdict.txt'),
  MATLAB: samples('machine.mat'),
  'MATLAB cells': samples('machine-plain-cells.mat'),
  'compressed MATLAB': samples('machine-cells.mat'),
  'workbook XML': workbookParts({ S: SHEET }),
  'xz streams': samples('machine-sha256.drn.xz'),
  CSV: samples('machine.csv'),
  PRISM: samples('machine.tra', 'machine.lab', 'machine.sta', 'machine.srew', 'machine.trew'),
  pexp: samples('machine.pexp'),
  Storm: samples('storm.tra', 'storm.lab', 'storm.profit.state.rew', 'storm.profit.trans.rew'),
  DRN: samples('machine.drn'),
  Cassandra: samples('machine.mdp'),
  JSON: samples('machine.json'),
  Python: samples('machine.txt'),
  xz: samples('machine.drn.xz'),
  gzip: { m: gzipSync(sampleBytes('machine.csv')) },
  npz: samples('machine.npz'),
  'stored npz': { m: await npz({ P: npy([3, 2, 3], P.flat(2)), R: npy([3, 2], R.flat()) }, 0) },
  npy: { 'P.npy': npy([3, 2, 3], P.flat(2)), 'R.npy': npy([3, 2], R.flat()) },
  PETSc: { p: petsc(P.flat()), g: petsc(R) },
  UMB: { m: await bytesOf((await convertModel(sample('machine.pexp'), 'umb')).stream) },
};

function mutate(random, original) {
  const bytes = Buffer.from(original);
  // Most of a tar is padding, so look for a byte that matters.
  let at = between(random, 0, bytes.length - 1);
  for (let tries = 0; tries < 8 && !bytes[at]; tries++) at = between(random, 0, bytes.length - 1);
  const [before, after] = [bytes.subarray(0, at), bytes.subarray(at)];
  const token = Buffer.from(pick(random, TOKENS), 'latin1');
  const stretch = between(random, 1, 24);
  const changes = [
    [before],
    [before, after.subarray(stretch)],
    [before, after.subarray(0, stretch), after],
    [before, token, after],
    [before, token, after.subarray(token.length)],
    [before, Buffer.of(after[0] ^ (1 << (stretch % 8))), after.subarray(1)],
  ];
  return Buffer.concat(pick(random, changes));
}

test.each(Object.entries(MODELS))(
  'a mutated %s model ends in a model or a clear error',
  async (kind, files) => {
    let refused = 0;
    for (let seed = 0; seed < ROUNDS; seed++) {
      const random = seeded(seed);
      const name = pick(random, Object.keys(files));
      const once = mutate(random, files[name]);
      const mutated = { ...files, [name]: once.length && seed % 3 === 0 ? mutate(random, once) : once };
      const packed = (await PACKERS[kind]?.(mutated)) ?? mutated;
      const outcome = await readFiles(packed, { needsReward: false }).catch((error) => error);
      if (outcome.kind === 'stored') continue;
      refused++;
      expect(outcome, `seed ${seed}: ${outcome.stack}`).toBeInstanceOf(InputError);
      expect(
        Object.keys(packed).filter((file) => outcome.message.startsWith(file)),
        outcome.message,
      ).not.toEqual([]);
      expect(outcome.message, `seed ${seed}`).not.toMatch(/undefined|\[object|\n|too large for the memory/);
    }
    expect(refused).toBeGreaterThan(ROUNDS / 4);
  },
);
