import { encodeItems, putInt64 } from '../io/bytes.js';
import type { Chunks } from '../io/streams.js';
import type { Member } from '../io/tar.js';
import { packZip } from '../io/zip.js';
import type { ResultTable } from '../output/result.js';

/** The magic string, version 1.0, and the header's length fill this many bytes. */
const PREFIX_SIZE = 10;
/** NumPy aligns the data to this many bytes. */
const ALIGNMENT = 64;

interface ItemType {
  descr: string;
  size: number;
  put(view: DataView, at: number, value: unknown): void;
}

const FLOAT: ItemType = {
  descr: '<f8',
  size: 8,
  put: (view, at, x) => view.setFloat64(at, x as number, true),
};
const INTEGER: ItemType = { descr: '<i8', size: 8, put: (view, at, x) => putInt64(view, at, x as number) };

/** Fixed-width UTF-32, which NumPy loads without pickle. */
function textType(length: number): ItemType {
  return {
    descr: `<U${length}`,
    size: 4 * length,
    put: (view, at, text) =>
      [...String(text)].forEach((char, i) => view.setUint32(at + 4 * i, char.codePointAt(0)!, true)),
  };
}

/** The plainest type that holds all the entries. */
function typeOf(count: number, entry: (i: number) => unknown): ItemType {
  let [numbers, integers, longest] = [count > 0, count > 0, 1];
  for (let i = 0; i < count && numbers; i++) {
    numbers = typeof entry(i) === 'number';
    integers &&= Number.isSafeInteger(entry(i));
  }
  if (numbers) return integers ? INTEGER : FLOAT;
  for (let i = 0; i < count; i++) longest = Math.max(longest, String(entry(i)).length);
  return textType(longest);
}

function array(name: string, shape: number[], entry: (i: number) => unknown, given?: ItemType): Member {
  const count = shape.reduce((a, b) => a * b, 1);
  const type = given ?? typeOf(count, entry);
  const fields = `{'descr': '${type.descr}', 'fortran_order': False, 'shape': (${shape.map((n) => `${n},`).join(' ')}), }`;
  const start = Math.ceil((PREFIX_SIZE + fields.length + 1) / ALIGNMENT) * ALIGNMENT;
  const text = `${fields.padEnd(start - PREFIX_SIZE - 1)}\n`;
  const header = `\x93NUMPY\x01\x00${String.fromCharCode(text.length & 0xff, text.length >> 8)}${text}`;
  function* chunks(): Generator<Uint8Array> {
    yield Uint8Array.from(header, (char) => char.charCodeAt(0));
    yield* encodeItems(count, type.size, (view, at, i) => type.put(view, at, entry(i)));
  }
  return { name: `${name}.npy`, size: start + count * type.size, chunks: chunks() };
}

function field([name, value]: [string, unknown]): Member {
  if (Array.isArray(value)) return array(name, [value.length], (i) => value[i]);
  return array(name, [], () => (typeof value === 'object' ? JSON.stringify(value) : value));
}

/** `policy` holds indices, as NumPy users index with it; `actions` holds the same choices by name. */
export function resultArchive(table: ResultTable): Chunks {
  const { stateCount, policy, stagePolicies: stages } = table;
  const none = policy.some((_, state) => typeof table.actionName(policy, state) === 'string') ? '' : -1;
  const numbers = (['values', 'lower', 'upper', 'relativeValues'] as const).flatMap((key) => {
    const values = table[key];
    return values ? array(key, [stateCount], (state) => values[state], FLOAT) : [];
  });
  const atStage = (i: number) => stages![Math.floor(i / stateCount)][i % stateCount];
  return packZip([
    ...table.fields.map(field),
    array('states', [stateCount], table.stateName),
    ...numbers,
    array('policy', [stateCount], (state) => policy[state], INTEGER),
    array('actions', [stateCount], (state) => table.actionName(policy, state) ?? none),
    ...(stages ? [array('stagePolicies', [stages.length, stateCount], atStage, INTEGER)] : []),
  ]);
}
