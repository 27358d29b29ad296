import { Growable } from '../model/builders/growable.js';
import { MAX_COUNT, type Content } from './content.js';
import { evenOffsets } from './grouping.js';
import { readWhole, type ByteReader } from './io/bytes.js';
import { refusal, type Source } from './io/source.js';
import type { ReadOptions } from './options.js';

/** In place of the number of entries, this marks a dense matrix. */
export const DENSE = -1;

interface Shaped {
  source: { name: string };
  rows: number;
  columns: number;
}

interface Matrix extends Shaped {
  offsets: Uint32Array;
  indices: Uint32Array;
  values: Float64Array;
}

/** A build with 64-bit indices writes every integer in 8 bytes, the class id included. */
export function integerAt(view: DataView, i: number, size: number): number {
  return size === 4 ? view.getInt32(4 * i) : Number(view.getBigInt64(8 * i));
}

async function readSparse(reader: ByteReader, size: number, rows: number, columns: number, entries: number) {
  const [offsets, indices, values] = [
    new Growable(Uint32Array),
    new Growable(Uint32Array),
    new Growable(Float64Array),
  ];
  let total = 0;
  offsets.push(0);
  await reader.batches(rows, size, (view, count, first) => {
    for (let i = 0; i < count; i++) {
      const length = integerAt(view, i, size);
      if (length < 0) reader.fail(`row ${first + i} has ${length} entries`);
      offsets.push((total += length));
    }
  });
  if (total !== entries) reader.fail(`the header declares ${entries} entries, but the rows have ${total}`);
  await reader.batches(entries, size, (view, count) => {
    for (let i = 0; i < count; i++) {
      const column = integerAt(view, i, size);
      if (column < 0 || column >= columns)
        reader.fail(`there is no column ${column}: the last is ${columns - 1}`);
      indices.push(column);
    }
  });
  await reader.batches(entries, 8, (view, count) => {
    for (let i = 0; i < count; i++) values.push(view.getFloat64(8 * i));
  });
  return { offsets: offsets.finish(), indices: indices.finish(), values: values.finish() };
}

async function readDense(reader: ByteReader, rows: number, columns: number) {
  const [offsets, indices, values] = [
    new Growable(Uint32Array),
    new Growable(Uint32Array),
    new Growable(Float64Array),
  ];
  await reader.batches(rows * columns, 8, (view, count, first) => {
    for (let i = 0; i < count; i++) {
      const [column, value] = [(first + i) % columns, view.getFloat64(8 * i)];
      if (column === 0) offsets.push(values.length);
      if (value === 0) continue;
      indices.push(column);
      values.push(value);
    }
  });
  offsets.push(values.length);
  return { offsets: offsets.finish(), indices: indices.finish(), values: values.finish() };
}

/** The four integers with which a matrix begins. A dense one has −1 entries. */
export function parseHeader(
  view: DataView,
  size: number,
  fail: (problem: string) => never,
  mostCount = MAX_COUNT,
) {
  const [rows, columns, entries] = [1, 2, 3].map((i) => integerAt(view, i, size));
  if (Math.min(rows, columns) < 1 || entries < DENSE || Math.max(rows, columns, entries) > mostCount)
    fail(
      `a ${rows} × ${columns} matrix of ${entries} entries is impossible, or above the limit of ${mostCount}`,
    );
  return { rows, columns, entries };
}

function readMatrix(source: Source): Promise<Matrix> {
  const size = source.head[1] ? 4 : 8;
  return readWhole(source.name, source.chunks(), async (reader) => {
    const header = new DataView((await reader.take(4 * size)).buffer);
    const { rows, columns, entries } = parseHeader(header, size, (problem) => reader.fail(problem));
    const data = await (entries === DENSE
      ? readDense(reader, rows, columns)
      : readSparse(reader, size, rows, columns, entries));
    return { source, rows, columns, ...data };
  });
}

/** The reward of row s·A + a is entry (s, a). */
export function rewardsOf({ source, rows, columns, offsets, indices, values }: Matrix): Float64Array {
  const rewards = new Float64Array(rows * columns);
  const isGiven = new Uint8Array(rewards.length);
  for (let state = 0, at = 0; state < rows; state++) {
    for (; at < offsets[state + 1]; at++) {
      const row = state * columns + indices[at];
      if (isGiven[row]++) throw refusal(source.name, `row ${state} has column ${indices[at]} twice`);
      rewards[row] = values[at];
    }
  }
  return rewards;
}

/** Tells P from g by their shapes. */
export function pairMatrices<M extends Shaped>(
  matrices: M[],
  options: ReadOptions,
): { p: M; g?: M; notices: string[] } {
  if (matrices.length > 2) throw refusal(matrices[2].source.name, 'a PETSc model is two matrices, P and g');
  const fit = (p: M, g?: M) =>
    g ? p.columns === g.rows && p.rows === g.rows * g.columns : p.rows % p.columns === 0;
  const isReversed = matrices[1] && fit(matrices[1], matrices[0]) && !fit(matrices[0], matrices[1]);
  const [p, g] = isReversed ? matrices.toReversed() : matrices;
  if (!fit(p, g)) {
    const found = matrices.map(({ rows, columns }) => `${rows} × ${columns}`).join(' and ');
    throw refusal(
      p.source.name,
      `expected P of (states · actions) × states and g of states × actions, found ${found}`,
    );
  }
  const notice = 'PETSc files do not say whether g holds rewards or costs. For costs, give --minimize.';
  return { p, g, notices: g && options.minimize === undefined ? [notice] : [] };
}

export async function read(sources: Source[], options: ReadOptions): Promise<Content> {
  const matrices: Matrix[] = [];
  for (const source of sources) matrices.push(await readMatrix(source));
  const { p, g, notices } = pairMatrices(matrices, options);
  return {
    stateOffsets: evenOffsets(p.columns, p.rows / p.columns),
    rowOffsets: p.offsets,
    targets: p.indices,
    probabilities: p.values,
    rewards: g ? [{ name: 'g', rows: rewardsOf(g) }] : [],
    notices,
    placeOf: (row) => `${p.source.name}, row ${row}`,
  };
}
