import { expect, test } from 'vitest';
import { readModel } from '../../src/formats/index.js';
import { describeModel, machine, readFiles, refusalOf, sample, sampleBytes } from './support.js';

/** A big-endian file of matrices of doubles that are stored as bytes, as MATLAB stores whole numbers. */
function bigEndianFile(variables) {
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer).swap32();
  const element = (type, data) =>
    Buffer.concat([words(type, data.length), data, Buffer.alloc(-data.length & 7)]);
  const matrices = Object.entries(variables).map(([name, [shape, values, flags = 6]]) =>
    element(
      14,
      Buffer.concat([
        element(6, words(flags, 0)),
        element(5, words(...shape)),
        element(1, Buffer.from(name)),
        element(2, Buffer.from(values)),
      ]),
    ),
  );
  return Buffer.concat([Buffer.from(`${'MATLAB 5.0 MAT-file'.padEnd(124)}\x01\0MI`), ...matrices]);
}

test.each([
  ['machine.mat', 'dense arrays'],
  ['machine-cells.mat', 'a compressed struct with a cell array and sparse matrices'],
  ['machine-plain-cells.mat', 'cell arrays of sparse matrices for the rewards too'],
])('reads %s, which SciPy wrote with %s', async (name) => {
  expect(describeModel(await readModel(sample(name)))).toEqual(machine([0, 1, 2], [0, 1]));
});

test('takes the discount, and names what it leaves', async () => {
  expect((await readModel(sample('machine.mat'))).discount).toBe(0.9);
  expect((await readModel(sample('machine-cells.mat'))).notices.join()).toMatch(
    /count from 0.*Ignored these arrays: "title"/,
  );
});

test("as many actions as states are read in MDPtoolbox's order, with a notice, unless the order is given", async () => {
  const m = bigEndianFile({
    P: [
      [2, 2, 2],
      [0, 1, 1, 0, 1, 0, 0, 1],
    ],
    R: [
      [1, 2],
      [3, 4],
    ],
  });
  const model = await readFiles({ m });
  expect(describeModel(model)).toEqual({
    0: { 0: [3, { 1: 1 }], 1: [3, { 0: 1 }] },
    1: { 0: [4, { 0: 1 }], 1: [4, { 1: 1 }] },
  });
  expect(model.notices.join()).toMatch(/\[state, target, action\].*--axes/);
  expect((await readFiles({ m }, { axes: 'sat' })).notices.join()).not.toMatch(/--axes/);
});

test('refuses version 7.3, Octave text, complex numbers and an order for cells', async () => {
  const hdf5 = Buffer.from(sampleBytes('machine.mat')).fill(2, 125, 126);
  expect(await refusalOf(readFiles({ m: hdf5 }))).toMatch(/version 7\.3.*'-v7'/);
  expect(await refusalOf(readFiles({ m: '# Created by Octave 7.3.0\n# name: P\n' }))).toMatch(/'-v7'/);
  const complex = bigEndianFile({ P: [[2, 2], [1, 0, 0, 1], 0x806] });
  expect(await refusalOf(readFiles({ m: complex }))).toMatch(/variable "P": expected real numbers/);
  expect(await refusalOf(readModel(sample('machine-cells.mat'), { axes: 'ast' }))).toMatch(
    /--axes does not apply/,
  );
});

test('what the variables expand to is limited', async () => {
  expect(await refusalOf(readModel(sample('machine-cells.mat'), { sizeLimit: 400 }))).toMatch(/--size-limit/);
});
