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
    const slotOf = this.slots(lists);
    const ranks = new Int32Array(slotOf.count).fill(-1);
    const found = new Uint32Array(slotOf.count);
    let count = 0;
    for (const list of lists) {
      for (let i = 0; i < list.length; i++) {
        const slot = slotOf.find(list[i]);
        if (ranks[slot] < 0) found[(ranks[slot] = count++)] = list[i];
        list[i] = slot;
      }
    }
    const codes = found.slice(0, count);
    if (!this.hasText) {
      if (this.names.length) codes.sort((a, b) => Number(this.nameOf(a)) - Number(this.nameOf(b)));
      else codes.sort();
      codes.forEach((code, rank) => (ranks[slotOf.find(code)] = rank));
    }
    for (const list of lists) for (let i = 0; i < list.length; i++) list[i] = ranks[list[i]];
    return codes;
  }

  /** A small number for each code in the lists. */
  private slots(lists: Uint32Array[]): { count: number; find(code: number): number } {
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
