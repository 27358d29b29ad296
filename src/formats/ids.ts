import type { Name } from '../model/model.js';
import { parseIndex } from './io/numbers.js';
import { detached } from './io/text.js';

/** Codes below this are the ids themselves. The others stand for names. */
const FIRST_NAME = 2 ** 30;
/** Ids this much sparser than their uses are looked up in a map, not in a table with an entry for each. */
const SPARSEST_TABLE = 4;

/**
 * Whole numbers as pandas ("1.0"), NumPy ("1.0e+00") and R ("1e+05") print them. Not "007", which is a name,
 * nor "1.000", which may be a thousand.
 */
const PRINTED_INTEGER = /^-?(0|[1-9]\d*)([.,](0{1,2}|0{4,}))?$|^-?\d(\.\d+)?e\+\d\d$/i;

function integerOf(text: string): number | undefined {
  const value = PRINTED_INTEGER.test(text) ? Number(text.replace(',', '.')) : NaN;
  return Number.isSafeInteger(value) ? value + 0 : undefined;
}

/** A small number for each code in use. */
interface Slots {
  count: number;
  find(code: number): number;
}

function firstAppearances(lists: Uint32Array[], slots: Slots): Uint32Array {
  const seen = new Uint8Array(slots.count);
  const codes = new Uint32Array(slots.count);
  let count = 0;
  for (const list of lists) {
    // Usually the first list has them all, and the long list of targets needs no look.
    for (let i = 0; i < list.length && count < slots.count; i++) {
      const slot = slots.find(list[i]);
      if (!seen[slot]) codes[count++] = list[i];
      seen[slot] = 1;
    }
  }
  return codes.slice(0, count);
}

/** Gives each state or action of a file a 32-bit code, whether it has a number or a name. */
export class IdTable {
  private readonly codes = new Map<Name, number>();
  private readonly names: Name[] = [];
  private readonly clean: (text: string) => string;
  private hasText = false;

  /** `clean` turns a text as the file has it into the name that is meant. */
  constructor(clean = (text: string) => text) {
    this.clean = clean;
  }

  codeOf(text: string): number {
    const id = parseIndex(text);
    if (id >= 0 && id < FIRST_NAME && (text.length === 1 || text[0] !== '0')) return id;
    let code = this.codes.get(text);
    if (code === undefined) {
      const name = this.clean(text);
      code = this.codeOfName(integerOf(name) ?? name);
      // Spellings are remembered only while they are as few as names: "1.0", "2.0", … would fill the map.
      if (code >= FIRST_NAME && this.clean(name) === name) this.codes.set(detached(text), code);
    }
    return code;
  }

  codeOfName(name: Name): number {
    if (typeof name === 'number' && name >= 0 && name < FIRST_NAME) return name;
    let code = this.codes.get(name);
    if (code === undefined) {
      const kept = typeof name === 'string' ? detached(name) : name;
      code = FIRST_NAME + this.names.push(kept) - 1;
      this.codes.set(kept, code);
      this.hasText ||= typeof name === 'string';
    }
    return code;
  }

  nameOf(code: number): Name {
    return code < FIRST_NAME ? code : this.names[code - FIRST_NAME];
  }

  /** The name of each code. */
  namesOf(codes: Uint32Array): ArrayLike<Name> {
    if (!this.names.length) return codes;
    const names: Name[] = [];
    names.length = codes.length;
    for (let i = 0; i < codes.length; i++) names[i] = this.nameOf(codes[i]);
    return names;
  }

  /**
   * Replaces the codes in the lists by ranks: ascending if all are numbers, else in order of first appearance.
   * Returns the code of each rank.
   */
  rank(lists: Uint32Array[]): Uint32Array {
    const slots = this.slots(lists);
    const codes = firstAppearances(lists, slots);
    if (!this.names.length) codes.sort();
    else if (!this.hasText) codes.sort((a, b) => Number(this.nameOf(a)) - Number(this.nameOf(b)));
    if (codes.every((code, rank) => code === rank)) return codes;
    const ranks = new Uint32Array(slots.count);
    codes.forEach((code, rank) => (ranks[slots.find(code)] = rank));
    for (const list of lists) for (let i = 0; i < list.length; i++) list[i] = ranks[slots.find(list[i])];
    return codes;
  }

  private slots(lists: Uint32Array[]): Slots {
    let [ids, uses] = [0, 0];
    for (const list of lists) {
      uses += list.length;
      for (let i = 0; i < list.length; i++) if (list[i] >= ids && list[i] < FIRST_NAME) ids = list[i] + 1;
    }
    if (ids <= SPARSEST_TABLE * uses) {
      return {
        count: ids + this.names.length,
        find: (code) => (code < FIRST_NAME ? code : code - FIRST_NAME + ids),
      };
    }
    const slots = new Map<number, number>();
    for (const list of lists) for (const code of list) if (!slots.has(code)) slots.set(code, slots.size);
    return { count: slots.size, find: (code) => slots.get(code)! };
  }
}
