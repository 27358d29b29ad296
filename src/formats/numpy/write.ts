import { encodeItems, putInt64 } from '../io/bytes.js';
import type { Chunks } from '../io/streams.js';
import type { Member } from '../io/tar.js';
import { packZip } from '../io/zip.js';
import { listsOf, numberColumns, type Column, type List, type ResultTable } from '../output/table.js';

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

/** Gives an array's entries, each time that it is called. */
type Entries = () => AsyncIterable<List> | List[];

/** The plainest type that holds all the entries. A missing action fits any. */
async function typeOf(entries: Entries): Promise<ItemType> {
  let [isEmpty, numbers, integers, longest] = [true, true, true, 1];
  for await (const list of entries()) {
    for (let i = 0; i < list.length && numbers; i++) {
      const entry = list.at(i) ?? -1;
      numbers = typeof entry === 'number';
      integers &&= Number.isSafeInteger(entry);
      isEmpty = false;
    }
  }
  if (numbers && !isEmpty) return integers ? INTEGER : FLOAT;
  for await (const list of entries()) {
    for (let i = 0; i < list.length; i++) longest = Math.max(longest, String(list.at(i) ?? '').length);
  }
  return textType(longest);
}

async function array(name: string, shape: number[], entries: Entries, given?: ItemType): Promise<Member> {
  const count = shape.reduce((a, b) => a * b, 1);
  const type = given ?? (await typeOf(entries));
  const none = type === INTEGER || type === FLOAT ? -1 : '';
  const fields = `{'descr': '${type.descr}', 'fortran_order': False, 'shape': (${shape.map((n) => `${n},`).join(' ')}), }`;
  const start = Math.ceil((PREFIX_SIZE + fields.length + 1) / ALIGNMENT) * ALIGNMENT;
  const text = `${fields.padEnd(start - PREFIX_SIZE - 1)}\n`;
  const header = `\x93NUMPY\x01\x00${String.fromCharCode(text.length & 0xff, text.length >> 8)}${text}`;
  async function* chunks(): Chunks {
    yield Uint8Array.from(header, (char) => char.charCodeAt(0));
    for await (const list of entries()) {
      yield* encodeItems(list.length, type.size, (view, at, i) => type.put(view, at, list.at(i) ?? none));
    }
  }
  return { name: `${name}.npy`, size: start + count * type.size, chunks: chunks() };
}

function field(name: string, value: unknown): Promise<Member> {
  const flat = (entry: unknown) => (typeof entry === 'object' ? JSON.stringify(entry) : entry);
  return Array.isArray(value)
    ? array(name, [value.length], () => [value.map(flat)])
    : array(name, [], () => [[flat(value)]]);
}

/** `policy` holds indices, as NumPy users index with it; `actions` holds the same choices by name. */
async function* members(table: ResultTable): AsyncGenerator<Member> {
  const { stateCount, stageCount } = table;
  const column = (name: string, [key, entry]: [Column, Parameters<typeof listsOf>[2]], type?: ItemType) =>
    array(name, [stateCount], () => listsOf(table, [key], entry), type);
  async function* stages(): AsyncGenerator<List> {
    for (let stage = 0; stage < stageCount!; stage++) {
      yield* listsOf(table, ['stagePolicies'], (piece, state) => piece.stagePolicies![stage][state]);
    }
  }
  for (const [name, value] of table.fields) yield field(name, value);
  yield column('states', ['states', (piece, state) => piece.stateName(state)]);
  for (const key of numberColumns(table))
    yield column(key, [key, (piece, state) => piece[key]![state]], FLOAT);
  yield column('policy', ['policy', (piece, state) => piece.policy[state]], INTEGER);
  yield column('actions', ['policy', (piece, state) => piece.actionName(piece.policy, state)]);
  if (stageCount) yield array('stagePolicies', [stageCount, stateCount], stages, INTEGER);
  for (const { name, fields, lists } of table.sections ?? []) {
    for (const [key, value] of fields) yield field(`${name}_${key}`, value);
    for (const [key, list] of Object.entries(lists)) {
      yield array(
        `${name}_${key}`,
        [list.length],
        () => [list],
        list instanceof Float64Array ? FLOAT : undefined,
      );
    }
  }
}

export async function* resultArchive(table: ResultTable): Chunks {
  const all: Member[] = [];
  for await (const member of members(table)) all.push(member);
  yield* packZip(all);
}
