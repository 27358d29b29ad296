import { show } from '../../check.js';
import type { Tensor, Visit } from '../arrays/tensor.js';
import { refusal } from '../io/source.js';
import type { DenseArray } from './npy.js';

/** The members that `scipy.sparse.save_npz` writes. */
export const SPARSE_MEMBERS = [
  'data',
  'indices',
  'indptr',
  'row',
  'col',
  'coords',
  'offsets',
  'shape',
  'format',
  '_is_array',
];

interface Parts {
  data: DenseArray;
  shape: number[];
  numbers(name: string, length: number): Promise<Float64Array>;
  fail(problem: string): never;
}

/** The group of each item, from the offsets of the groups. */
async function owners({ numbers, fail }: Parts, groups: number, items: number): Promise<Uint32Array> {
  const offsets = await numbers('indptr', groups + 1);
  if (offsets[0] !== 0 || offsets[groups] !== items || offsets.some((offset, i) => offset < offsets[i - 1])) {
    fail(`indptr must ascend from 0 to ${items}`);
  }
  const result = new Uint32Array(items);
  for (let group = 0; group < groups; group++) result.fill(group, offsets[group], offsets[group + 1]);
  return result;
}

/** CSR is BSR with blocks of one entry. */
async function eachByRows(parts: Parts, visit: Visit): Promise<void> {
  const [count, height = 1, width = 1] = parts.data.shape;
  const columns = await parts.numbers('indices', count);
  const rows = await owners(parts, parts.shape[0] / height, count);
  await parts.data.each((value, n, i, j) => visit(value, rows[n] * height + i, columns[n] * width + j, 0));
}

const LAYOUTS: Record<string, (parts: Parts, visit: Visit) => Promise<void>> = {
  csr: eachByRows,
  bsr: eachByRows,
  csc: (parts, visit) =>
    eachByRows({ ...parts, shape: parts.shape.toReversed() }, (value, j, i) => visit(value, i, j, 0)),
  async dia({ data, shape, numbers }, visit) {
    const offsets = await numbers('offsets', data.shape[0]);
    await data.each((value, diagonal, column) => {
      const row = column - offsets[diagonal];
      if (row >= 0 && row < shape[0] && column < shape[1]) visit(value, row, column, 0);
    });
  },
  async coo({ data, numbers }, visit) {
    const [rows, columns] = [await numbers('row', data.shape[0]), await numbers('col', data.shape[0])];
    await data.each((value, n) => visit(value, rows[n], columns[n], 0));
  },
  /** COO of other than two dimensions. */
  async coords({ data, shape, numbers }, visit) {
    const [count] = data.shape;
    const coords = await numbers('coords', shape.length * count);
    await data.each((value, n) =>
      visit(value, coords[n], coords[count + n] ?? 0, coords[2 * count + n] ?? 0),
    );
  },
};

/** The sparse matrix among an archive's arrays, if there is one. */
export async function sparseTensor(
  name: string,
  file: string,
  arrays: Map<string, DenseArray>,
): Promise<Tensor | undefined> {
  const [data, sizes] = [arrays.get('data'), arrays.get('shape')];
  if (!data || !sizes || !(arrays.has('format') || arrays.has('indptr'))) return undefined;
  const fail = (problem: string): never => {
    throw refusal(file, problem);
  };
  const format = arrays.has('coords') ? 'coords' : ((await arrays.get('format')?.text()) ?? 'csr');
  if (!Object.hasOwn(LAYOUTS, format)) fail(`${show(format)} is not a sparse format of SciPy`);
  const shape = Array.from(await sizes.numbers());
  if (!shape.every((size) => Number.isInteger(size) && size >= 0))
    fail(`the shape ${show(shape)} is impossible`);
  const numbers = async (member: string, length: number) => {
    const values = await (arrays.get(member) ?? fail(`the sparse matrix lacks its ${member}`)).numbers();
    return values.length === length
      ? values
      : fail(`${member} must have ${length} entries, found ${values.length}`);
  };
  const fits = (index: number, axis: number) =>
    Number.isInteger(index) && index >= 0 && index < (shape[axis] ?? 1);
  const each = (visit: Visit) =>
    LAYOUTS[format]({ data, shape, numbers, fail }, (value, i, j, k) => {
      if (!fits(i, 0) || !fits(j, 1) || !fits(k, 2)) fail(`an entry lies outside the shape ${show(shape)}`);
      visit(value, i, j, k);
    });
  return { name, place: file, shape, isSparse: true, each };
}
