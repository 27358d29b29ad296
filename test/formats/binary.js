// Encoders of the binary formats, written from their specifications and sharing no code with src/.
import { Uint8ArrayReader, Uint8ArrayWriter, ZipWriter } from '@zip.js/zip.js';
import { packTar } from 'modern-tar';

const TYPES = { f8: Float64Array, f4: Float32Array, i4: Int32Array, u1: Uint8Array, u2: Uint16Array };

export const bytes = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);
export const uint64 = (values) => bytes(BigInt64Array.from(values, BigInt));
export const doubles = (values) => bytes(Float64Array.from(values));

/** `values` stand in the order of the data, or are its bytes. */
export function npy(shape, values, { descr = '<f8', fortran = false } = {}) {
  const header = `{'descr': '${descr}', 'fortran_order': ${fortran ? 'True' : 'False'}, 'shape': (${shape.map((n) => `${n},`).join(' ')}), }\n`;
  const data = Buffer.isBuffer(values)
    ? values
    : descr === '<i8'
      ? uint64(values)
      : bytes(TYPES[descr.slice(1)].from(values));
  const start = Buffer.from(`\x93NUMPY\x01\x00${String.fromCharCode(header.length)}\x00${header}`, 'latin1');
  return Buffer.concat([start, descr === '>f8' ? data.swap64() : data]);
}

export async function zip(members, level = 6) {
  const writer = new ZipWriter(new Uint8ArrayWriter(), { useWebWorkers: false, level });
  for (const [name, data] of Object.entries(members))
    await writer.add(name, new Uint8ArrayReader(new Uint8Array(data)));
  return writer.close();
}

export function npz(arrays, level) {
  return zip(Object.fromEntries(Object.entries(arrays).map(([name, data]) => [`${name}.npy`, data])), level);
}

export function tar(members) {
  const entries = Object.entries(members).filter(([, body]) => body !== undefined);
  return packTar(
    entries.map(([name, body]) => ({
      header: { name, size: Buffer.byteLength(body), mtime: new Date(0) },
      body,
    })),
  );
}

export function petsc(matrix, { dense = false, wide = false } = {}) {
  const integers = (values) => (wide ? uint64(values).swap64() : bytes(Int32Array.from(values)).swap32());
  const entries = matrix.map((row) => [...row.entries()].filter(([, value]) => dense || value));
  const all = entries.flat();
  return Buffer.concat([
    integers([1211216, matrix.length, matrix[0].length, dense ? -1 : all.length]),
    integers(dense ? [] : [...entries.map((row) => row.length), ...all.map(([column]) => column)]),
    doubles(all.map(([, value]) => value)).swap64(),
  ]);
}

/** The model of the samples: P by state, action and target, and R by state and action. */
export const P = [
  [
    [0.75, 0.25, 0],
    [1, 0, 0],
  ],
  [
    [0, 0.5, 0.5],
    [1, 0, 0],
  ],
  [
    [0, 0, 1],
    [0.875, 0, 0.125],
  ],
];
export const R = [
  [10, -2.5],
  [6, -2.5],
  [0, -1250.5],
];
