import { Growable } from '../model/builders/growable.js';
import { MAX_COUNT, type Content } from './content.js';
import { evenOffsets } from './grouping.js';
import { readWhole, type ByteReader } from './io/bytes.js';
import { refusal, type Source } from './io/source.js';
import type { ReadOptions } from './options.js';

/** In place of the number of entries, this marks a dense matrix. */
const DENSE = -1;

interface Matrix {
  source: Source;
  rows: number;
  columns: number;
  offsets: Uint32Array;
  indices: Uint32Array;
  values: Float64Array;
}

/** A build with 64-bit indices writes every integer in 8 bytes, the class id included. */
function integerAt(view: DataView, i: number, size: number): number {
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

function readMatrix(source: Source): Promise<Matrix> {
  const size = source.head[1] ? 4 : 8;
  return readWhole(source.name, source.chunks(), async (reader) => {
    const header = new DataView((await reader.take(4 * size)).buffer);
    const [rows, columns, entries] = [1, 2, 3].map((i) => integerAt(header, i, size));
    if (Math.min(rows, columns) < 1 || entries < DENSE || Math.max(rows, columns, entries) > MAX_COUNT) {
      reader.fail(
        `a ${rows} × ${columns} matrix of ${entries} entries is impossible, or above the limit of ${MAX_COUNT}`,
      );
    }
    const data = await (entries === DENSE
      ? readDense(reader, rows, columns)
      : readSparse(reader, size, rows, columns, entries));
    return { source, rows, columns, ...data };
  });
}

/** The reward of row s·A + a is entry (s, a). */
function rewardsOf({ rows, columns, offsets, indices, values }: Matrix): Float64Array {
  const rewards = new Float64Array(rows * columns);
  for (let state = 0, at = 0; state < rows; state++) {
    for (; at < offsets[state + 1]; at++) rewards[state * columns + indices[at]] = values[at];
  }
  return rewards;
}

export async function read(sources: Source[], options: ReadOptions): Promise<Content> {
  if (sources.length > 2) throw refusal(sources[2].name, 'a PETSc model is two matrices, P and g');
  const matrices: Matrix[] = [];
  for (const source of sources) matrices.push(await readMatrix(source));
  const fit = (p: Matrix, g?: Matrix) =>
    g ? p.columns === g.rows && p.rows === g.rows * g.columns : p.rows % p.columns === 0;
  if (matrices[1] && fit(matrices[1], matrices[0]) && !fit(matrices[0], matrices[1])) matrices.reverse();
  const [p, g] = matrices;
  if (!fit(p, g)) {
    const found = matrices.map(({ rows, columns }) => `${rows} × ${columns}`).join(' and ');
    throw refusal(
      p.source.name,
      `expected P of (states · actions) × states and g of states × actions, found ${found}`,
    );
  }
  const undirected = g && options.minimize === undefined;
  return {
    stateOffsets: evenOffsets(p.columns, p.rows / p.columns),
    rowOffsets: p.offsets,
    targets: p.indices,
    probabilities: p.values,
    rewards: g ? [{ name: 'g', rows: rewardsOf(g) }] : [],
    notices: undirected
      ? ['PETSc files do not say whether g holds rewards or costs. For costs, give --minimize.']
      : [],
    placeOf: (row) => `${p.source.name}, row ${row}`,
  };
}
