// A rank numbers its own states from 0, and after them its ghosts: the other ranks' states that its rows lead to.
// So 32 bits need only hold one block, while the model's own numbers go up to 2⁵³.
import { InputError } from '../../errors.js';
import { checkCapacity } from '../../model/builders/capacity.js';
import { ownerOf } from '../../model/names.js';
import type { Span } from './partition.js';

const EMPTY = -1;

/** A number for each of some states, by open addressing. A Map holds only 2²⁴ keys, and is several times slower. */
class StateTable {
  private keys = new Float64Array(1024).fill(EMPTY);
  private numbers = new Uint32Array(0);
  private count = 0;

  add(state: number): void {
    const slot = this.slotOf(state);
    if (this.keys[slot] !== EMPTY) return;
    this.keys[slot] = state;
    if (2 * ++this.count <= this.keys.length) return;
    const old = this.keys;
    this.keys = new Float64Array(2 * old.length).fill(EMPTY);
    for (const key of old) if (key !== EMPTY) this.keys[this.slotOf(key)] = key;
  }

  /** Numbers the states in ascending order, from `first`, and returns them in that order. */
  number(first: number): Float64Array {
    const states = new Float64Array(this.count);
    let found = 0;
    for (const key of this.keys) if (key !== EMPTY) states[found++] = key;
    this.numbers = new Uint32Array(this.keys.length);
    states.sort().forEach((state, n) => (this.numbers[this.slotOf(state)] = first + n));
    return states;
  }

  numberOf(state: number): number {
    return this.numbers[this.slotOf(state)];
  }

  private slotOf(state: number): number {
    const { keys } = this;
    const mask = keys.length - 1;
    let slot = Math.imul(state ^ (state / 2 ** 32), 0x9e3779b1) >>> Math.clz32(mask);
    while (keys[slot] !== state && keys[slot] !== EMPTY) slot = (slot + 1) & mask;
    return slot;
  }
}

/** A block's rows, with targets in the model's own numbers. */
export interface BlockRows {
  stateOffsets: Uint32Array;
  rowOffsets: Uint32Array;
  targets: Uint32Array | Float64Array;
}

/** The same in the rank's numbers, as rows that `createModel` accepts: each ghost is a state with no rows. */
export interface NumberedRows {
  stateOffsets: Uint32Array;
  targets: Uint32Array;
  /** The model's number of each own state, and then of each ghost, ascending. */
  states: Float64Array;
}

function refuseTarget(rows: BlockRows, first: number, t: number, stateCount: number): never {
  const row = ownerOf(rows.rowOffsets, t);
  const state = ownerOf(rows.stateOffsets, row);
  throw new InputError(
    `At state ${first + state}, action ${row - rows.stateOffsets[state]}: ` +
      `target ${rows.targets[t]} is not a state, as the last state is ${stateCount - 1}.`,
  );
}

/** Targets in a Uint32Array are renumbered where they are. */
export function renumber(rows: BlockRows, { first, last }: Span, stateCount: number): NumberedRows {
  const given = rows.targets;
  const own = last - first;
  const table = new StateTable();
  for (let t = 0; t < given.length; t++) {
    const target = given[t];
    if (!(target >= 0 && target < stateCount && Number.isInteger(target)))
      refuseTarget(rows, first, t, stateCount);
    if (target < first || target >= last) table.add(target);
  }
  const ghosts = table.number(own);
  checkCapacity({ states: own + ghosts.length, rows: 0, transitions: 0 });
  const targets = given instanceof Uint32Array ? given : new Uint32Array(given.length);
  for (let t = 0; t < given.length; t++) {
    const target = given[t];
    targets[t] = target < first || target >= last ? table.numberOf(target) : target - first;
  }
  const states = new Float64Array(own + ghosts.length);
  for (let state = 0; state < own; state++) states[state] = first + state;
  states.set(ghosts, own);
  const stateOffsets = new Uint32Array(states.length + 1).fill(rows.stateOffsets[own], own);
  stateOffsets.set(rows.stateOffsets);
  return { stateOffsets, targets, states };
}

/** The longest run of own states that lead to no ghost. They can be swept while the ghosts' values travel. */
export function interiorOf({ stateOffsets, rowOffsets, targets }: BlockRows): Span {
  const own = stateOffsets.length - 1;
  const interior = { first: 0, last: 0 };
  for (let state = 0, first = 0, t = 0; state < own; state++) {
    for (const end = rowOffsets[stateOffsets[state + 1]]; t < end; t++)
      if (targets[t] >= own) first = state + 1;
    if (state + 1 - first <= interior.last - interior.first) continue;
    interior.first = first;
    interior.last = state + 1;
  }
  return interior;
}
