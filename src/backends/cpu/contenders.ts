// Sweeps that read only the rows which can still be best, after Hastings. Each row has a mark: how far the differences
// between its state's rows must have moved, in all, before it can win.
import type { Vector } from '../backend.js';
import { LAST_SWEPT } from './layout.js';
import type { Machine } from './machine.js';

export class Contenders {
  /** How far the differences can have moved since the search began. */
  private moved?: number;
  private lastGhosts?: Float64Array;

  constructor(private readonly machine: Machine) {}

  restart(): void {
    this.moved = this.lastGhosts = undefined;
  }

  /** `keeps` the rows that it chooses, while they are lent. */
  sweep(from: Vector, to: Vector, scale: number, keeps: boolean): void {
    const { machine } = this;
    if (this.moved === undefined) {
      machine.run('markRows', { x: scale });
      machine.write(LAST_SWEPT, 0);
    }
    // Rounding may make a spread negative, and the best row must always be read.
    this.moved = (this.moved ?? 0) + Math.max(0, this.spread(from));
    if (!machine.isWhole) machine.run('wantContenders', { y: this.moved });
    const reads = machine.isWhole ? 'all' : machine.sums(0);
    machine.run('sweepContenders', {
      to,
      a: from,
      x: scale,
      y: this.moved,
      flags: Number(keeps),
      gathers: 1,
      reads,
    });
    machine.run('combine', { to: LAST_SWEPT, a: from, x: 1, flags: 1 });
    this.lastGhosts = machine.ghostsOf(from);
  }

  /** The most by which the vector's change since the last sweep can have raised one row against another. */
  private spread(vector: Vector): number {
    const { machine, lastGhosts } = this;
    machine.run('range', { a: vector, b: LAST_SWEPT, x: 1 });
    let [rise, fall] = [machine.greatest(0), machine.greatest(1)];
    machine.ghostsOf(vector)?.forEach((value, n) => {
      rise = Math.max(rise, value - (lastGhosts?.[n] ?? 0));
      fall = Math.max(fall, (lastGhosts?.[n] ?? 0) - value);
    });
    const { most, least } = machine.rowSums;
    const carried = (change: number): number => change * (change >= 0 ? most : least);
    return carried(rise) + carried(fall);
  }
}
