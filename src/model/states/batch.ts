import { enlarged } from './reserve.js';
import { hashOf, type StateTable } from './table.js';

/** Up to this many states, comparing all pairs finds the repeats faster than a table. */
const FEW = 12;

/** States that wait to be numbered. A table numbers many at once several times faster than one by one. */
export class StateBatch {
  count = 0;
  private readonly table: StateTable;
  private words: Int32Array;
  private hashes = new Int32Array(64);
  /** For finding repeats among many: open addressing, with positions plus 1. */
  private slots = new Int32Array(0);

  constructor(table: StateTable) {
    this.table = table;
    this.words = new Int32Array(table.width * this.hashes.length);
  }

  push(source: Int32Array, from: number): void {
    const { width } = this.table;
    const position = this.count++;
    if (position === this.hashes.length) {
      this.hashes = enlarged(this.hashes, position, 0);
      this.words = enlarged(this.words, position * width, this.hashes.length * width);
    }
    const { words } = this;
    for (let i = 0; i < width; i++) words[position * width + i] = source[from + i];
    this.hashes[position] = hashOf(source, from, width);
  }

  private same(a: number, b: number): boolean {
    const { words, hashes } = this;
    const { width } = this.table;
    if (hashes[a] !== hashes[b]) return false;
    for (let i = 0; i < width; i++) if (words[a * width + i] !== words[b * width + i]) return false;
    return true;
  }

  /**
   * Keeps one of each state among those from position `first` on, and adds up the weights of the repeats. Position p
   * has the weight `weights[p + shift]`. Returns how many went.
   */
  merge(first: number, weights: Float64Array, shift: number): number {
    const { words, hashes, count } = this;
    const { width } = this.table;
    const mask = count - first <= FEW ? 0 : this.clearSlots(count - first);
    const { slots } = this;
    let end = first;
    for (let p = first; p < count; p++) {
      let at = first;
      if (mask === 0) while (at < end && !this.same(at, p)) at++;
      else {
        let slot = hashes[p] & mask;
        while (slots[slot] !== 0 && !this.same(slots[slot] - 1, p)) slot = (slot + 1) & mask;
        at = (slots[slot] ||= end + 1) - 1;
      }
      if (at < end) weights[at + shift] += weights[p + shift];
      else if (end++ < p) {
        words.copyWithin(at * width, p * width, (p + 1) * width);
        hashes[at] = hashes[p];
        weights[at + shift] = weights[p + shift];
      }
    }
    this.count = end;
    return count - end;
  }

  /** Makes at least twice as many empty slots, and returns their mask. */
  private clearSlots(states: number): number {
    const length = 2 ** (33 - Math.clz32(states));
    if (length > this.slots.length) this.slots = new Int32Array(length);
    else this.slots.fill(0, 0, length);
    return length - 1;
  }

  /** Writes the states' indices into an array, from `at` on, and empties the batch. */
  flush(into: Uint32Array, at: number): void {
    this.table.addAll(this.words, this.hashes, this.count, into, at);
    this.count = 0;
  }
}
