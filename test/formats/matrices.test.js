import { describe, expect, test } from 'vitest';
import { readModel } from '../../src/formats/index.js';
import { npy, npz, P, petsc, R, zip } from './binary.js';
import { describeModel, machine, readFiles, refusalOf, sample, sampleBytes } from './support.js';

const expected = machine(undefined, [0, 1]);
const [STATES, ACTIONS] = [
  [0, 1, 2],
  [0, 1],
];
const byAction = ACTIONS.flatMap((a) => STATES.map((s) => P[s][a]));
const rewards = npy([3, 2], R.flat());
const read = async (arrays, options) => readFiles({ 'm.npz': await npz(arrays) }, options);

describe('NumPy', () => {
  test('reads what NumPy and SciPy wrote', async () => {
    expect(describeModel(await readModel(sample('machine.npz')))).toEqual(expected);
    const files = { 'P.npz': sampleBytes('machine-sparse.npz'), 'R.npy': rewards };
    expect(describeModel(await readFiles(files, { axes: 'sat' }))).toEqual(expected);
  });

  const byTarget = STATES.flatMap((t) => ACTIONS.flatMap((a) => STATES.map((s) => P[s][a][t])));
  test.each(
    Object.entries({
      '[state, action, target]': { Q: npy([3, 2, 3], P.flat(2)), R: rewards },
      '[action, state, target]': { P: npy([2, 3, 3], byAction.flat()), R: rewards },
      '[state, target, action]': {
        T: npy(
          [3, 3, 2],
          P.flatMap(([x, y]) => x.flatMap((p, t) => [p, y[t]])),
        ),
        R: rewards,
      },
      'Fortran order': { P: npy([3, 2, 3], byTarget, { fortran: true }), R: rewards },
      'float32 and big-endian': {
        P: npy([3, 2, 3], P.flat(2), { descr: '<f4' }),
        R: npy([3, 2], R.flat(), { descr: '>f8' }),
      },
      'rewards by action and state': {
        P: npy([3, 2, 3], P.flat(2)),
        R: npy(
          [2, 3],
          ACTIONS.flatMap((a) => R.map((r) => r[a])),
        ),
      },
      'rewards by transition': {
        P: npy([3, 2, 3], P.flat(2)),
        R: npy(
          [3, 2, 3],
          R.flat().flatMap((r) => [r, r, r]),
        ),
      },
      'state-action pairs in any order': {
        Q: npy([6, 3], byAction.flat()),
        R: npy(
          [6],
          ACTIONS.flatMap((a) => R.map((r) => r[a])),
        ),
        s_indices: npy([6], [0, 1, 2, 0, 1, 2], { descr: '<i8' }),
        a_indices: npy([6], [0, 0, 0, 1, 1, 1], { descr: '<i4' }),
      },
    }),
  )('reads %s', async (_, arrays) => {
    expect(describeModel(await read(arrays))).toEqual(expected);
  });

  const list = (values) => npy([values.length], values);
  const entries = byAction.flatMap((row, i) => row.map((p, j) => ({ i, j, p }))).filter(({ p }) => p);
  const byColumn = entries.toSorted((a, b) => a.j - b.j);
  const pluck = (items, key) => list(items.map((item) => item[key]));
  const offsets = [-5, -4, -3, -2, -1, 0, 1];
  test.each(
    Object.entries({
      csr: { data: pluck(entries, 'p'), indices: pluck(entries, 'j'), indptr: list([0, 2, 4, 5, 6, 7, 9]) },
      csc: { data: pluck(byColumn, 'p'), indices: pluck(byColumn, 'i'), indptr: list([0, 4, 6, 9]) },
      coo: { data: pluck(byColumn, 'p'), row: pluck(byColumn, 'i'), col: pluck(byColumn, 'j') },
      bsr: { data: npy([3, 2, 3], byAction.flat()), indices: list([0, 0, 0]), indptr: list([0, 1, 2, 3]) },
      dia: {
        data: npy(
          [7, 3],
          offsets.flatMap((k) => STATES.map((j) => byAction[j - k]?.[j] ?? 9)),
        ),
        offsets: list(offsets),
      },
    }),
  )("reads SciPy's %s", async (format, members) => {
    const arrays = {
      ...members,
      shape: list([6, 3]),
      format: npy([], Buffer.from(format), { descr: '|S3' }),
      R: rewards,
    };
    expect(await refusalOf(read(arrays))).toMatch(/--axes sat .* --axes ast/);
    expect(describeModel(await read(arrays, { axes: 'ast' }))).toEqual(expected);
  });

  test('a cube does not show its axes, so they must be given', async () => {
    const arrays = { P: npy([2, 2, 2], [1, 0, 1, 0, 0, 1, 0, 1]), R: npy([2], [0, 1]) };
    expect(await refusalOf(read(arrays))).toMatch(/array "P".*--axes/);
    expect(Array.from((await read(arrays, { axes: 'sat' })).targets)).toEqual([0, 0, 1, 1]);
    expect(Array.from((await read(arrays, { axes: 'ast' })).targets)).toEqual([0, 1, 0, 1]);
  });

  test('takes the discount, the start and the direction from the names of arrays', async () => {
    const model = await read({
      P: npy([3, 2, 3], P.flat(2)),
      cost: rewards,
      gamma: npy([], [0.9]),
      d_0: list([0, 1, 0]),
    });
    expect(model).toMatchObject({ discount: 0.9, minimize: true, initialStates: Uint32Array.of(1) });
  });

  test('arrays with unknown names have to be named', async () => {
    const arrays = { x: npy([3, 2, 3], P.flat(2)), y: npy([2, 3, 3], byAction.flat()), z: rewards };
    expect(await refusalOf(read(arrays))).toMatch(/--transitions: "x" \(3, 2, 3\), "y"/);
    expect(await refusalOf(read(arrays, { transitions: 'y' }))).toMatch(/--reward: "x"/);
    expect(describeModel(await read(arrays, { transitions: 'y', reward: 'z' }))).toEqual(expected);
  });

  test.each([
    [{ P: npy([3, 2, 3], P.flat(2).slice(1)), R: rewards }, /array "P": the data is cut short/],
    [{ P: npy([3, 2, 3], P.flat(2)), R: list([1, 2]) }, /array "R": rewards must be.*found the shape \(2\)/],
    [{ P: npy([1, 2, 3], [1, 0, 0, 1, 0, 0]), R: rewards }, /as many targets as states/],
    [
      { P: npy([1, 1], Buffer.from('pickle'), { descr: '|O' }), R: list([1]) },
      /pickled objects are never loaded/,
    ],
    [{ P: npy([1, 1], [NaN]), R: list([1]) }, /array "P", at state 0, action 0: probability NaN/],
  ])('refuses damage %#', async (arrays, message) => {
    expect(await refusalOf(read(arrays))).toMatch(message);
  });

  test('a changed byte is caught by the checksum', async () => {
    const bytes = Buffer.from(await npz({ P: npy([3, 2, 3], P.flat(2)), R: rewards }, 0));
    bytes[bytes.indexOf(rewards) + rewards.length - 2] ^= 1;
    expect(await refusalOf(readFiles({ 'm.npz': bytes }))).toMatch(/zip archive is damaged/);
  });

  test('a workbook is told apart from an .npz', async () => {
    const bytes = await zip({ '[Content_Types].xml': Buffer.from('<Types/>') });
    expect(await refusalOf(readFiles({ m: bytes }))).toMatch(/the workbook has no/);
  });
});

describe('PETSc', () => {
  test.each([{}, { dense: true }, { wide: true }])(
    'reads P and g in either order, written with %j',
    async (how) => {
      const [p, g] = [petsc(P.flat(), how), petsc(R, how)];
      expect(describeModel(await readFiles({ p, g }))).toEqual(expected);
      expect(describeModel(await readFiles({ g, p }))).toEqual(expected);
    },
  );

  test('says that the direction is not in the files, unless it is given', async () => {
    const files = { p: petsc(P.flat()), g: petsc(R) };
    expect((await readFiles(files)).notices.join()).toMatch(/--minimize/);
    expect((await readFiles(files, { minimize: true })).notices).toEqual([]);
  });

  test('refuses cut files and shapes that do not fit', async () => {
    expect(await refusalOf(readFiles({ p: petsc(P.flat()).subarray(0, -1), g: petsc(R) }))).toMatch(
      /^p: the data is cut short/,
    );
    expect(await refusalOf(readFiles({ p: petsc(P.flat()), g: petsc(R.slice(1)) }))).toMatch(
      /found 6 × 3 and 2 × 2/,
    );
  });
});
