import type { Rows } from '../model/model.js';
import { lowerBound } from './grouping.js';

/** Up to this length, scanning a row is faster than searching it. */
const SHORT_ROW = 32;

/** Gives rewards to transitions that are named by their row and target. */
export class TransitionRewards {
  /** Absent while every reward is 0. */
  values?: Float64Array;
  private readonly rows: Rows;
  /** The transitions by target, and then in their own order, within each long row that has been searched. */
  private order?: Uint32Array;
  private isSorted?: Uint8Array;

  constructor(rows: Rows) {
    this.rows = rows;
  }

  /** The row's first transition to that target that comes after transition `after`, or −1. */
  find(row: number, target: number, after = -1): number {
    const { rowOffsets, targets } = this.rows;
    const [from, to] = [rowOffsets[row], rowOffsets[row + 1]];
    if (to - from <= SHORT_ROW) {
      for (let t = Math.max(from, after + 1); t < to; t++) if (targets[t] === target) return t;
      return -1;
    }
    const order = this.sorted(row);
    let low = lowerBound(targets, order, from, to, target);
    for (let high = to; low < high;) {
      const middle = low + ((high - low) >>> 1);
      if (targets[order[middle]] === target && order[middle] <= after) low = middle + 1;
      else high = middle;
    }
    return low < to && targets[order[low]] === target ? order[low] : -1;
  }

  get(t: number): number {
    return this.values?.[t] ?? 0;
  }

  set(t: number, reward: number): void {
    if (reward !== 0) this.values ??= new Float64Array(this.rows.targets.length);
    if (this.values) this.values[t] = reward;
  }

  private sorted(row: number): Uint32Array {
    const { rowOffsets, targets } = this.rows;
    this.order ??= new Uint32Array(targets.length).map((_, t) => t);
    this.isSorted ??= new Uint8Array(rowOffsets.length);
    if (!this.isSorted[row]) {
      this.order
        .subarray(rowOffsets[row], rowOffsets[row + 1])
        .sort((a, b) => targets[a] - targets[b] || a - b);
      this.isSorted[row] = 1;
    }
    return this.order;
  }
}
