import { checkCapacity } from '../../model/builders/capacity.js';
import { evenOffsets } from '../grouping.js';
import { refusal } from '../io/source.js';
import type { ReadOptions } from '../options.js';
import { DENSE, integerAt, pairMatrices, parseHeader, rewardsOf } from '../petsc.js';
import { Growable } from '../../model/builders/growable.js';
import {
  bytesAt,
  eachBatch,
  MOST_COUNT,
  targetArray,
  type RandomFile,
  type RangeReader,
  type Share,
} from './file.js';

/** A matrix of which the header has been read. `size` is that of its integers. */
interface Matrix {
  source: RandomFile;
  size: number;
  rows: number;
  columns: number;
  entries: number;
}

/** Some of its rows. */
interface Band {
  offsets: Uint32Array;
  indices: Uint32Array | Float64Array;
  values: Float64Array;
}

const HEADER_INTEGERS = 4;

async function openMatrix(source: RandomFile): Promise<Matrix> {
  const fail = (problem: string): never => {
    throw refusal(source.name, problem);
  };
  const size = (await bytesAt(source, 1, 1))[0] ? 4 : 8;
  const header = new DataView((await bytesAt(source, 0, HEADER_INTEGERS * size)).buffer);
  const { rows, columns, entries } = parseHeader(header, size, fail, MOST_COUNT);
  const end =
    header.byteLength + (entries === DENSE ? 8 * rows * columns : size * rows + (size + 8) * entries);
  if (end > source.size) fail(`the data is cut short after ${source.size} bytes`);
  if (end < source.size) fail(`the data should end after ${end} bytes, but goes on`);
  return { source, size, rows, columns, entries };
}

/** The entries in some rows of a sparse matrix. `offsets` gets their running count. */
async function countEntries({ source, size }: Matrix, first: number, last: number, offsets?: Uint32Array) {
  let total = 0;
  await eachBatch(
    source,
    { at: size * (HEADER_INTEGERS + first), count: last - first, size },
    (view, count, done) => {
      for (let i = 0; i < count; i++) {
        const length = integerAt(view, i, size);
        if (length < 0) throw refusal(source.name, `row ${first + done + i} has ${length} entries`);
        total += length;
        if (offsets) offsets[done + i + 1] = total;
      }
    },
  );
  return total;
}

/** The file gives only each row's length, so where these rows' entries lie follows from the earlier ranges' counts. */
async function readSparse(matrix: Matrix, first: number, last: number, share: Share): Promise<Band> {
  const { source, size, rows, columns, entries } = matrix;
  const offsets = new Uint32Array(last - first + 1);
  const count = await countEntries(matrix, first, last, offsets);
  checkCapacity({ states: 0, rows: last - first, transitions: count });
  const skipped = offsets[share.first - first];
  const { before: earlier, total } = share.tally(offsets[share.last - first] - skipped);
  const before = earlier - skipped;
  if (total !== entries)
    throw refusal(source.name, `the header declares ${entries} entries, but the rows have ${total}`);
  const [indices, values] = [targetArray(columns, count), new Float64Array(count)];
  const indicesAt = size * (HEADER_INTEGERS + rows);
  await eachBatch(source, { at: indicesAt + size * before, count, size }, (view, length, done) => {
    for (let i = 0; i < length; i++) {
      const column = integerAt(view, i, size);
      if (column >= 0 && column < columns) indices[done + i] = column;
      else throw refusal(source.name, `there is no column ${column}: the last is ${columns - 1}`);
    }
  });
  await eachBatch(
    source,
    { at: indicesAt + size * entries + 8 * before, count, size: 8 },
    (view, length, done) => {
      for (let i = 0; i < length; i++) values[done + i] = view.getFloat64(8 * i);
    },
  );
  return { offsets, indices, values };
}

async function readDense({ source, size, columns }: Matrix, first: number, last: number): Promise<Band> {
  const offsets = new Uint32Array(last - first + 1);
  const [indices, values] = [new Growable(Uint32Array), new Growable(Float64Array)];
  const items = {
    at: size * HEADER_INTEGERS + 8 * first * columns,
    count: (last - first) * columns,
    size: 8,
  };
  await eachBatch(source, items, (view, length, done) => {
    for (let i = 0; i < length; i++) {
      const value = view.getFloat64(8 * i);
      if (value !== 0) {
        indices.push((done + i) % columns);
        values.push(value);
      }
      offsets[Math.floor((done + i) / columns) + 1] = values.length;
    }
  });
  return { offsets, indices: indices.finish(), values: values.finish() };
}

function readBand(matrix: Matrix, first: number, last: number, share: Share): Promise<Band> {
  return matrix.entries === DENSE ? readDense(matrix, first, last) : readSparse(matrix, first, last, share);
}

async function readRewards(g: Matrix, first: number, last: number, share: Share): Promise<Float64Array> {
  const { offsets, indices, values } = await readBand(g, first, last, share);
  const source = { name: first ? `${g.source.name}, counting from row ${first}` : g.source.name };
  return rewardsOf({
    source,
    rows: last - first,
    columns: g.columns,
    offsets,
    indices: indices as Uint32Array,
    values,
  });
}

export async function openPetsc(files: RandomFile[], options: ReadOptions): Promise<RangeReader> {
  const { p, g, notices } = pairMatrices(await Promise.all(files.map(openMatrix)), options);
  const actions = p.rows / p.columns;
  return {
    file: p.source.name,
    stateCount: p.columns,
    rewards: g ? [{ name: 'g' }] : [],
    async work(first, last) {
      const entries = p.entries === DENSE ? 0 : await countEntries(p, first * actions, last * actions);
      return (last - first) * (1 + actions) + entries;
    },
    async read(first, last, named, share) {
      checkCapacity({ states: last - first, rows: (last - first) * actions, transitions: 0 });
      const rows = { ...share, first: share.first * actions, last: share.last * actions };
      const { offsets, indices, values } = await readBand(p, first * actions, last * actions, rows);
      return {
        stateOffsets: evenOffsets(last - first, actions),
        rowOffsets: offsets,
        targets: indices,
        probabilities: values,
        reward: named && { ...named, rows: await readRewards(g!, first, last, share) },
        notices,
        placeOf: (row) => `${p.source.name}, row ${first * actions + row}`,
      };
    },
  };
}
