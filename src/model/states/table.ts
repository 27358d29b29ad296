import { enlarged } from './reserve.js';

const FIRST_SLOTS = 2 ** 7;
/** A slot has 32 bits, and its sign is of no use. */
const MOST_SLOTS = 2 ** 31;
/** The share of the slots that may be taken. Neighbouring slots are in one cache line, so long probes cost little. */
const LOAD = 3 / 4;
/** Up to this many slots, the table grows fourfold. */
const FEW_SLOTS = 2 ** 21;
/** The slots of this many states are fetched together. */
const RUN = 128;

export function hashOf(words: Int32Array, from: number, width: number): number {
  let hash = width;
  for (let i = 0; i < width; i++) {
    hash = Math.imul(hash ^ words[from + i], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  hash = Math.imul(hash, 0x85ebca6b);
  return hash ^ (hash >>> 13);
}

/** Numbers states of `width` 32-bit words in the order in which they are met, with no object for a state. */
export class StateTable {
  readonly width: number;
  count = 0;
  /** The words of state i start at i·width. The array is replaced as it grows. */
  words: Int32Array;
  /**
   * Open addressing. A slot holds its state's index plus 1 in the bits of `mask`, and the rest of the hash above them,
   * so that a probe seldom has to fetch the words of another state.
   */
  private slots = new Int32Array(FIRST_SLOTS);
  private mask = FIRST_SLOTS - 1;

  constructor(width: number) {
    this.width = width;
    this.words = new Int32Array(width * FIRST_SLOTS);
  }

  get bytes(): number {
    return 4 * this.count * this.width + this.slots.byteLength;
  }

  /** The slot of the state, or else the empty one where it belongs. */
  private probe(source: Int32Array, from: number, hash: number): number {
    const { slots, mask, words, width } = this;
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const entry = slots[slot];
      if (entry === 0) return slot;
      if ((entry ^ hash) & ~mask) continue;
      const start = ((entry & mask) - 1) * width;
      let i = 0;
      while (i < width && words[start + i] === source[from + i]) i++;
      if (i === width) return slot;
    }
  }

  /** The index of the state whose words start at `source[from]`, or −1. */
  find(source: Int32Array, from = 0): number {
    return (this.slots[this.probe(source, from, hashOf(source, from, this.width))] & this.mask) - 1;
  }

  /** Like `find`, but a new state joins. */
  add(source: Int32Array, from = 0, hash = hashOf(source, from, this.width)): number {
    const { width, mask, slots } = this;
    const slot = this.probe(source, from, hash);
    if (slots[slot] !== 0) return (slots[slot] & mask) - 1;
    const index = this.count++;
    if (this.count * width > this.words.length) this.words = enlarged(this.words, index * width, 0);
    const { words } = this;
    for (let i = 0; i < width; i++) words[index * width + i] = source[from + i];
    slots[slot] = (hash & ~mask) | (index + 1);
    if (this.count > LOAD * slots.length) this.grow();
    return index;
  }

  /** Like `add` for each of the states in `source`, whose hashes are known. Writes their indices from `into[at]` on. */
  addAll(source: Int32Array, hashes: Int32Array, count: number, into: Uint32Array, at: number): void {
    for (let first = 0; first < count; first += RUN) {
      const last = Math.min(count, first + RUN);
      const { slots, mask, width } = this;
      // Nothing waits for these reads, so the processor has many under way at once, and the probes find them cached.
      for (let i = first; i < last; i++) into[at + i] = slots[hashes[i] & mask];
      for (let i = first; i < last; i++) into[at + i] = this.add(source, i * width, hashes[i]);
    }
  }

  private grow(): void {
    const { width, count, words } = this;
    if (this.slots.length === MOST_SLOTS) throw new RangeError('The state table is full.');
    const slots = new Int32Array(this.slots.length * (this.slots.length < FEW_SLOTS / 2 ? 4 : 2));
    const mask = slots.length - 1;
    for (let index = 0; index < count; index++) {
      const hash = hashOf(words, index * width, width);
      let slot = hash & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = (hash & ~mask) | (index + 1);
    }
    [this.slots, this.mask] = [slots, mask];
  }
}
