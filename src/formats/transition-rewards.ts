import type { Rows } from '../model/model.js';
import { lowerBound } from './grouping.js';

/** Up to this length, scanning a row is faster than searching it. */
const SHORT_ROW = 32;

/** Gives rewards to transitions that are named by their row and target. */
export class TransitionRewards {
  /** Absent while every reward is 0. */
  values?: Float64Array;
  private readonly rows: Rows;
  /** The transitions by target within each long row that has been searched. */
  private order?: Uint32Array;
  private isSorted?: Uint8Array;

  constructor(rows: Rows) {
    this.rows = rows;
  }

  /** Gives every transition of the row to that target a reward, or adds it to theirs. False if there is none. */
  put(row: number, target: number, reward: number, add: boolean): boolean {
    const { rowOffsets, targets } = this.rows;
    const [from, to] = [rowOffsets[row], rowOffsets[row + 1]];
    const order = to - from > SHORT_ROW ? this.sorted(row) : undefined;
    let found = false;
    for (let at = order ? lowerBound(targets, order, from, to, target) : from; at < to; at++) {
      const t = order ? order[at] : at;
      if (targets[t] === target) {
        found = true;
        if (reward) this.values ??= new Float64Array(targets.length);
        if (this.values) this.values[t] = add ? this.values[t] + reward : reward;
      } else if (order) {
        break;
      }
    }
    return found;
  }

  private sorted(row: number): Uint32Array {
    const { rowOffsets, targets } = this.rows;
    this.order ??= new Uint32Array(targets.length).map((_, t) => t);
    this.isSorted ??= new Uint8Array(rowOffsets.length);
    if (!this.isSorted[row]) {
      this.order.subarray(rowOffsets[row], rowOffsets[row + 1]).sort((a, b) => targets[a] - targets[b]);
      this.isSorted[row] = 1;
    }
    return this.order;
  }
}
