import { show } from '../../check.js';
import { Growable } from '../../model/builders/growable.js';
import { product, type Tensor, type Visit } from '../arrays/tensor.js';
import { ByteReader, readWhole } from '../io/bytes.js';
import { hasMagic } from '../io/source.js';
import type { Chunks } from '../io/streams.js';

export interface DenseArray extends Tensor {
  numbers(): Promise<Float64Array>;
  /** The value of an array that holds one string. */
  text(): Promise<string>;
}

type Getter = (view: DataView, at: number, littleEndian: boolean) => number;

function halfAt(view: DataView, at: number, littleEndian: boolean): number {
  const bits = view.getUint16(at, littleEndian);
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? 1024 + fraction : 2 * fraction) * 2 ** (exponent - 25);
}

const GETTERS: Record<string, Getter> = {
  f2: halfAt,
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
  b1: (view, at) => view.getUint8(at),
  u1: (view, at) => view.getUint8(at),
  i1: (view, at) => view.getInt8(at),
  u2: (view, at, little) => view.getUint16(at, little),
  i2: (view, at, little) => view.getInt16(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
};

/** NumPy's own default limit is 10,000. */
const LONGEST_HEADER = 2 ** 16;

interface Header {
  descr: string;
  isFortran: boolean;
  shape: number[];
}

async function readHeader(reader: ByteReader): Promise<Header> {
  const start = await reader.take(8);
  if (!hasMagic(start, '\x93NUMPY')) reader.fail('it is not a NumPy array');
  const length = (await reader.take(start[6] === 1 ? 2 : 4)).reduceRight((sum, byte) => sum * 256 + byte, 0);
  if (length > LONGEST_HEADER) reader.fail(`its header is longer than the limit of ${LONGEST_HEADER} bytes`);
  const text = new TextDecoder().decode(await reader.take(length));
  const sizes = /["']shape["']:\s*\(([\d\s,L]*)\)/.exec(text)?.[1];
  const order = /["']fortran_order["']:\s*(True|False)/.exec(text)?.[1];
  if (sizes === undefined || !order) reader.fail(`its header is damaged: ${show(text.trim())}`);
  const descr = /["']descr["']:\s*["']([^"']*)/.exec(text)?.[1] ?? 'records';
  return { descr, isFortran: order === 'True', shape: (sizes.match(/\d+/g) ?? []).map(Number) };
}

function problemWith(descr: string): string | undefined {
  const type = descr.replace(/^[<>|=]/, '');
  if (Object.hasOwn(GETTERS, type)) return undefined;
  const cure =
    '. np.savez pickles a sparse matrix or a ragged list, and pickled objects are never loaded. Save a sparse matrix in a file of ' +
    'its own with scipy.sparse.save_npz and give both files, as "From Python and back" in docs/formats.md shows; stack a list first';
  return `expected real numbers, found the dtype ${show(descr)}${type === 'O' ? cure : ''}`;
}

/** Visits the entries other than 0, each with its position in the data. */
async function readEntries(
  reader: ByteReader,
  visit: (value: number, position: number) => void,
): Promise<void> {
  const { descr, shape } = await readHeader(reader);
  const type = descr.replace(/^[<>|=]/, '');
  const problem = problemWith(descr);
  if (problem) reader.fail(problem);
  const [get, size, littleEndian] = [GETTERS[type], Number(type[1]), descr[0] !== '>'];
  await reader.batches(product(shape), size, (view, length, first) => {
    for (let i = 0; i < length; i++) {
      const value = get(view, i * size, littleEndian);
      if (value !== 0) visit(value, first + i);
    }
  });
}

/** Reads only the header of a .npy file. */
export async function openArray(name: string, place: string, chunks: () => Chunks): Promise<DenseArray> {
  const reader = new ByteReader(place, chunks());
  const { shape, isFortran, descr } = await readHeader(reader).finally(() => reader.close());
  const [rows = 1, columns = 1, depth = 1] = shape;
  const entries = (visit: (value: number, position: number) => void) =>
    readWhole(place, chunks(), (bytes) => readEntries(bytes, visit));
  const each = (visit: Visit) =>
    entries((value, at) => {
      if (isFortran)
        visit(value, at % rows, Math.floor(at / rows) % columns, Math.floor(at / (rows * columns)));
      else visit(value, Math.floor(at / (columns * depth)), Math.floor(at / depth) % columns, at % depth);
    });
  async function numbers(): Promise<Float64Array> {
    // It grows with the data, as the header's shape is only a claim.
    const list = new Growable(Float64Array);
    await entries((value, at) => {
      while (list.length < at) list.push(0);
      list.push(value);
    });
    while (list.length < product(shape)) list.push(0);
    const values = list.finish();
    if (!isFortran) return values;
    return values.map(
      (_, at) =>
        values[
          Math.floor(at / (columns * depth)) +
            rows * ((Math.floor(at / depth) % columns) + columns * (at % depth))
        ],
    );
  }
  const text = () =>
    readWhole(place, chunks(), async (bytes) => {
      await readHeader(bytes);
      const [, kind, length] =
        /^.([SU])(\d{1,2})$/.exec(descr) ??
        bytes.fail(`expected a short string, found the dtype ${show(descr)}`);
      const data = await bytes.take(Number(length) * (kind === 'U' ? 4 : 1));
      return String.fromCharCode(...data.filter(Boolean));
    });
  return { name, place, shape, problem: problemWith(descr), each, numbers, text };
}
