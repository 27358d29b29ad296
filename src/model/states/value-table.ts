import { stateKey } from '../state-key.js';
import { StateTable } from './table.js';

/** Each length of tuple has a table of its own, so longer ones are keyed by their text. */
const LONGEST_TUPLE = 64;
/** The group of plain numbers. That of a tuple is its length, plus `LONGEST_TUPLE` if each entry fits a byte. */
const NUMBERS = 0;
const OTHERS = -1;

const words = new Int32Array(LONGEST_TUPLE);
const asFloat = new Float64Array(words.buffer, 0, 1);

/** Writes a number, or a tuple of 32-bit integers, into `words`. Returns its group. */
function pack(state: unknown): number {
  if (typeof state === 'number' && !Number.isNaN(state)) {
    // Adding 0 turns −0 into 0.
    asFloat[0] = state + 0;
    return NUMBERS;
  }
  if (!Array.isArray(state) && !ArrayBuffer.isView(state)) return OTHERS;
  const tuple = state as ArrayLike<unknown>;
  const { length } = tuple;
  if (!(length > 0 && length <= LONGEST_TUPLE)) return OTHERS;
  let bits = 0;
  for (let i = 0; i < length; i++) {
    const entry = tuple[i];
    if (typeof entry !== 'number' || (entry | 0) !== entry) return OTHERS;
    bits |= words[i] = entry;
  }
  if (bits >>> 8) return length;
  for (let i = 1; i < length; i++) words[i >> 2] = i & 3 ? words[i >> 2] | (words[i] << (8 * i)) : words[i];
  return LONGEST_TUPLE + length;
}

function widthOf(group: number): number {
  if (group === NUMBERS) return 2;
  return group > LONGEST_TUPLE ? Math.ceil((group - LONGEST_TUPLE) / 4) : group;
}

/** The packed states of one group. */
class Group {
  readonly table: StateTable;
  /** While the states come one after another, an index is the position plus this, and needs no list. */
  private shift = 0;
  private indices?: number[];

  constructor(width: number) {
    this.table = new StateTable(width);
  }

  indexAt(position: number): number {
    return this.indices ? this.indices[position] : position + this.shift;
  }

  set(position: number, index: number): void {
    if (this.table.count === 1) this.shift = index;
    if (!this.indices && index === position + this.shift) return;
    this.indices ??= Array.from({ length: this.table.count }, (_, i) => i + this.shift);
    this.indices[position] = index;
  }
}

/** A map from the user's states, compared by value, to their indices. */
export class ValueTable {
  private readonly groups: (Group | undefined)[] = [];
  private readonly others = new Map<string | number, number>();

  get(state: unknown): number | undefined {
    const group = pack(state);
    if (group === OTHERS) return this.others.get(stateKey(state));
    const packed = this.groups[group];
    const position = packed ? packed.table.find(words) : -1;
    return position < 0 ? undefined : packed!.indexAt(position);
  }

  set(state: unknown, index: number): void {
    const group = pack(state);
    if (group === OTHERS) return void this.others.set(stateKey(state), index);
    const packed = (this.groups[group] ??= new Group(widthOf(group)));
    packed.set(packed.table.add(words), index);
  }
}
