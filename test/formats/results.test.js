import { Uint8ArrayReader, Uint8ArrayWriter, ZipReader } from '@zip.js/zip.js';
import { describe, expect, test } from 'vitest';
import { writeResult } from '../../src/formats/index.js';
import { readStateValues } from '../../src/formats/state-values.js';
import { doubles, uint64 } from './binary.js';
import { bytesOf, memoryFile, refusalOf } from './support.js';

const model = {
  stateCount: 3,
  stateOffsets: Uint32Array.of(0, 2, 3, 3),
  states: ['=SUM(A1)', 'a,"b"', [1, 2]],
  actions: ['stay', '-go', 'x;=y'],
};
const result = {
  status: 'converged',
  backend: 'cpu',
  sweeps: 2.5,
  notices: ['One.'],
  rho: undefined,
  values: Float64Array.of(0.1 + 0.2, -5e-324, Infinity),
  lower: Float64Array.of(-Infinity, -1, Infinity),
  upper: Float64Array.of(1, 0, Infinity),
  policy: Int32Array.of(1, 0, -1),
  at() {},
};
const text = async (...args) => (await bytesOf(writeResult(...args))).toString();

test("JSON has the plain fields, the model's own names, and infinities as strings", async () => {
  const stagePolicies = [result.policy, Int32Array.of(0, 0, -1)];
  expect(
    JSON.parse(await text(model, { ...result, stagePolicies, relativeValues: result.upper }, 'json')),
  ).toEqual({
    status: 'converged',
    backend: 'cpu',
    sweeps: 2.5,
    notices: ['One.'],
    states: ['=SUM(A1)', 'a,"b"', '[1,2]'],
    values: [0.1 + 0.2, -5e-324, 'Infinity'],
    lower: ['-Infinity', -1, 'Infinity'],
    upper: [1, 0, 'Infinity'],
    relativeValues: [1, 0, 'Infinity'],
    policy: ['-go', 'x;=y', null],
    stagePolicies: [
      ['-go', 'x;=y', null],
      ['stay', 'x;=y', null],
    ],
  });
});

test('CSV keeps formulas as text, and reads back as values of the same states', async () => {
  const csv = await text(model, result, 'csv');
  expect(csv).toBe(`state,value,lower,upper,action
'=SUM(A1),0.30000000000000004,-Infinity,1,'-go
"a,""b""",-5e-324,-1,0,"x;=y"
"[1,2]",Infinity,Infinity,Infinity,
`);
  expect(await readStateValues(memoryFile('r.csv', csv), model)).toEqual(result.values);
});

test('an .npz holds aligned arrays of the right types', async () => {
  const reader = new ZipReader(
    new Uint8ArrayReader(new Uint8Array(await bytesOf(writeResult(model, result, 'npz')))),
    { useWebWorkers: false },
  );
  const arrays = {};
  for (const entry of await reader.getEntries()) {
    const data = Buffer.from(await entry.getData(new Uint8ArrayWriter()));
    const start = 10 + data.readUInt16LE(8);
    expect(start % 64).toBe(0);
    arrays[entry.filename] = [
      /'descr': '(.*?)'.*\((.*)\)/
        .exec(data.toString('latin1', 10, start))
        .slice(1)
        .join(' '),
      data.subarray(start),
    ];
  }
  const utf32 = (chars) => Buffer.from(Uint32Array.from(chars, (char) => char.codePointAt(0)).buffer);
  expect(arrays['values.npy']).toEqual(['<f8 3,', doubles(result.values)]);
  expect(arrays['policy.npy']).toEqual(['<i8 3,', uint64([1, 0, -1])]);
  expect(arrays['actions.npy']).toEqual(['<U4 3,', utf32('-go\0x;=y\0\0\0\0')]);
  expect(arrays['status.npy']).toEqual(['<U9 ', utf32('converged')]);
});

test.each(['csv', 'json', 'npz'])('a large result comes in small chunks as %s', async (format) => {
  const values = new Float64Array(50_000).fill(Math.PI);
  const large = { values, lower: values, upper: values, policy: new Int32Array(values.length) };
  const sizes = [];
  for await (const chunk of writeResult({ stateCount: values.length }, large, format))
    sizes.push(chunk.length);
  expect(sizes.reduce((sum, size) => sum + size)).toBeGreaterThan(2 ** 20);
  expect(Math.max(...sizes)).toBeLessThan(2 ** 19);
});

test("another model's result is refused", () => {
  expect(() => writeResult({ stateCount: 2 }, result, 'csv')).toThrow(/3 values, but the model has 2 states/);
});

describe('values per state', () => {
  const read = async (content, options) =>
    Array.from(
      await readStateValues(memoryFile('v.txt', content), { stateCount: 3, states: [1, 2, 'x y'] }, options),
    );

  test.each([
    ['1.5\n-2\n1/4'],
    ['\ufeffweight\r\n1.5\r\n\r\n-2\r\n0.25\r\n'],
    ['state,value\nx y,0.25\n1,1.5\n2.0,-2'],
    ['2;-2\n1;1,5\nx y;0,25'],
    ['1,5\n-2\n0,25', { decimalMark: ',' }],
  ])('reads %j', async (content, options) => {
    expect(await read(content, options)).toEqual([1.5, -2, 0.25]);
  });

  test.each([
    ['1\n2', /2 values for 3 states, and none for state "x y"/],
    ['1\n2\n3\n4', /line 4: the model has only 3 states/],
    ['1\ntwo\n3', /line 2: the value must be a number/],
    ['1,5\n1,5\n0,25', /line 2: state "1" has a value already.*--decimal-mark/],
    ['1\t5\n7\t5', /line 2: the model has no state "7"/],
  ])('refuses %j', async (content, message) => {
    expect(await refusalOf(read(content))).toMatch(message);
  });
});
