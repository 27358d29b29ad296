// The data elements of a level 5 MAT-file, which MATLAB writes under -v6 and -v7.
import { product } from '../arrays/tensor.js';

export const MATRIX = 14;
export const COMPRESSED = 15;

type Getter = (view: DataView, at: number, littleEndian: boolean) => number;

/** The size and the reading of each type of number, by its code. */
const TYPES: Record<number, [size: number, get: Getter]> = {
  1: [1, (view, at) => view.getInt8(at)],
  2: [1, (view, at) => view.getUint8(at)],
  3: [2, (view, at, little) => view.getInt16(at, little)],
  4: [2, (view, at, little) => view.getUint16(at, little)],
  5: [4, (view, at, little) => view.getInt32(at, little)],
  6: [4, (view, at, little) => view.getUint32(at, little)],
  7: [4, (view, at, little) => view.getFloat32(at, little)],
  9: [8, (view, at, little) => view.getFloat64(at, little)],
  12: [8, (view, at, little) => Number(view.getBigInt64(at, little))],
  13: [8, (view, at, little) => Number(view.getBigUint64(at, little))],
};

export interface Numbers {
  length: number;
  at(index: number): number;
}

/** What every matrix begins with. */
export interface Heading {
  kind: 'dense' | 'sparse' | 'cell' | 'struct' | 'other';
  isComplex: boolean;
  isLogical: boolean;
  shape: number[];
  name: string;
}

const KINDS: Record<number, Heading['kind']> = { 1: 'cell', 2: 'struct', 5: 'sparse' };
/** The classes from double to uint64. */
const [FIRST_DENSE, LAST_DENSE] = [6, 15];
/** An instance of a class, such as a string or a table. It has no shape. */
const OPAQUE = 17;
const [COMPLEX, LOGICAL] = [0x800, 0x200];
/** MATLAB's own arrays have no more in practice. */
const MOST_DIMENSIONS = 32;

/** A cursor on the elements inside a matrix. */
export class Elements {
  readonly fail: () => never;
  private readonly bytes: Uint8Array;
  private readonly view: DataView;
  private readonly littleEndian: boolean;
  private at = 0;

  constructor(bytes: Uint8Array, littleEndian: boolean, fail: () => never) {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.littleEndian = littleEndian;
    this.fail = fail;
  }

  heading(): Heading {
    // An empty matrix inside a cell or a struct may have no elements at all.
    if (!this.bytes.length)
      return { kind: 'other', isComplex: false, isLogical: false, shape: [0, 0], name: '' };
    const flags = this.numbers(1).at(0);
    const code = flags & 0xff;
    const sizes = code === OPAQUE ? { length: 2, at: () => 1 } : this.numbers(2);
    if (sizes.length > MOST_DIMENSIONS) this.fail();
    const shape = Array.from({ length: sizes.length }, (_, axis) => sizes.at(axis));
    if (!shape.every((size) => Number.isInteger(size) && size >= 0) || !Number.isSafeInteger(product(shape)))
      this.fail();
    const kind = code >= FIRST_DENSE && code <= LAST_DENSE ? 'dense' : (KINDS[code] ?? 'other');
    const name = new TextDecoder().decode(this.next().bytes);
    return { kind, isComplex: !!(flags & COMPLEX), isLogical: !!(flags & LOGICAL), shape, name };
  }

  /** The next element as `least` numbers or more. A matrix of doubles may store them in any type that holds them. */
  numbers(least: number): Numbers {
    const { type, bytes } = this.next();
    const [size, get] = TYPES[type] ?? this.fail();
    if (bytes.length % size || bytes.length / size < least) this.fail();
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    return { length: bytes.length / size, at: (index) => get(view, index * size, this.littleEndian) };
  }

  /** The next element, which is a matrix in its own right. */
  matrix(): Elements {
    const { type, bytes } = this.next();
    return type === MATRIX ? new Elements(bytes, this.littleEndian, this.fail) : this.fail();
  }

  next(): { type: number; bytes: Uint8Array } {
    if (this.at + 8 > this.bytes.length) this.fail();
    const word = this.view.getUint32(this.at, this.littleEndian);
    // Up to four bytes may share eight with their type and their size.
    const isSmall = word >>> 16 !== 0;
    const size = isSmall ? word >>> 16 : this.view.getUint32(this.at + 4, this.littleEndian);
    const start = this.at + (isSmall ? 4 : 8);
    if (start + size > this.bytes.length || (isSmall && size > 4)) this.fail();
    this.at = 8 * Math.ceil((start + size) / 8);
    return { type: word & 0xffff, bytes: this.bytes.subarray(start, start + size) };
  }
}
