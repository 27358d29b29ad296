import { show } from '../../check.js';
import { readWhole, type ByteReader } from '../io/bytes.js';
import { bigQuotient } from '../io/numbers.js';
import { checkExpansion, refusal, type Source } from '../io/source.js';
import { tarMembers } from '../io/tar.js';
import type { ValueType } from './index-file.js';

/** How to read one member of the archive. */
interface Decoder<T> {
  /** The size that the index implies, if it does. */
  size?: number;
  decode(reader: ByteReader, size: number): Promise<T>;
}

/** Where a member's value will be, once the archive has been read. It stays undefined if the member is absent. */
export interface Slot<T> {
  readonly name: string;
  value?: T;
}

/** Reads the wanted members in one pass, in whatever order the archive has them. */
export class Members {
  private readonly wanted = new Map<string, { slot: Slot<unknown>; decoder: Decoder<unknown> }>();

  want<T>(name: string, decoder: Decoder<T>): Slot<T> {
    const slot = { name };
    this.wanted.set(name, { slot, decoder });
    return slot;
  }

  async read(source: Source): Promise<void> {
    for await (const { name, size, chunks } of tarMembers(source)) {
      const { slot, decoder } = this.wanted.get(name) ?? {};
      if (!slot || !decoder) continue;
      const place = `${source.name}, ${name}`;
      if (slot.value !== undefined) throw refusal(place, 'the archive has it twice');
      if (size !== (decoder.size ?? size))
        throw refusal(place, `it has ${size} bytes, but index.json implies ${decoder.size}`);
      // Before any memory is set aside for it.
      if (source.size === undefined) checkExpansion(source, size);
      else if (size > source.size)
        throw refusal(place, `it should have ${size} bytes, so the archive is cut short`);
      slot.value = await readWhole(place, chunks, (reader) => decoder.decode(reader, size));
    }
  }
}

export function bytes(size?: number): Decoder<Uint8Array<ArrayBuffer>> {
  return { size, decode: (reader, length) => reader.take(length) };
}

/** uint64 values, each of which must fit 32 bits. */
export function indices(count?: number): Decoder<Uint32Array> {
  return {
    size: count === undefined ? undefined : 8 * count,
    async decode(reader, size) {
      const values = new Uint32Array(Math.floor(size / 8));
      await reader.batches(values.length, 8, (view, length, first) => {
        for (let i = 0; i < length; i++) {
          if (view.getUint32(8 * i + 4, true)) reader.fail(`entry ${first + i} is 2^32 or more`);
          values[first + i] = view.getUint32(8 * i, true);
        }
      });
      return values;
    },
  };
}

/** Typed arrays are little-endian, as UMB is, on every platform that has WebAssembly or WebGPU. */
export function raw<T>(
  type: { new (buffer: ArrayBuffer): T; BYTES_PER_ELEMENT: number },
  count: number,
): Decoder<T> {
  return {
    size: count * type.BYTES_PER_ELEMENT,
    decode: async (reader, size) => new type((await reader.take(size)).buffer),
  };
}

/** The indices of the set bits. */
export function bitSet(count: number): Decoder<Uint32Array> {
  return {
    size: 8 * Math.ceil(count / 64),
    async decode(reader, size) {
      const bits = await reader.take(size);
      const isSet = (i: number) => (bits[i >>> 3] >> (i & 7)) & 1;
      let total = 0;
      for (let i = 0; i < count; i++) total += isSet(i);
      const members = new Uint32Array(total);
      for (let i = 0, found = 0; found < total; i++) if (isSet(i)) members[found++] = i;
      return members;
    },
  };
}

function rationalAt(view: DataView, at: number, size: number): number {
  const half = size / 2;
  const unsigned = (from: number): bigint => {
    let value = 0n;
    for (let word = from + half - 8; word >= from; word -= 8)
      value = (value << 64n) | view.getBigUint64(word, true);
    return value;
  };
  return bigQuotient(BigInt.asIntN(8 * half, unsigned(at)), unsigned(at + half));
}

const RATIONAL_BITS = 128;
/** Putting a longer number together would take time out of all proportion to the file. */
const MOST_RATIONAL_BITS = 2 ** 16;

/** Probabilities or rewards. */
export function reals(place: string, { type, size }: ValueType, count: number): Decoder<Float64Array> {
  if (type === 'double' && (size ?? 64) === 64) return raw(Float64Array, count);
  const bits = size ?? RATIONAL_BITS;
  if (type !== 'rational' || !(bits > 0 && bits <= MOST_RATIONAL_BITS) || bits % RATIONAL_BITS) {
    throw refusal(place, `numbers must be doubles or rationals, found ${show({ type, size })}`);
  }
  const width = bits / 8;
  return {
    size: count * width,
    async decode(reader) {
      const values = new Float64Array(count);
      await reader.batches(count, width, (view, length, first) => {
        for (let i = 0; i < length; i++) values[first + i] = rationalAt(view, i * width, width);
      });
      return values;
    },
  };
}

/** Asks for a folder's strings. The function returns them once the archive has been read. */
export function wantStrings(members: Members, file: string, folder: string): () => string[] | undefined {
  const mapping = members.want(`${folder}/string-mapping.bin`, indices());
  const text = members.want(`${folder}/strings.bin`, bytes());
  return () => {
    const [offsets, all = new Uint8Array(0)] = [mapping.value, text.value];
    const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
    return (
      offsets &&
      Array.from(offsets.subarray(1), (end, i) => {
        if (end < offsets[i] || end > all.length)
          throw refusal(`${file}, ${mapping.name}`, 'it does not fit strings.bin');
        return decoder.decode(all.subarray(offsets[i], end));
      })
    );
  };
}
