import { ONE, type Search, type Vector } from '../../backends/backend.js';
import type { Problem } from '../core/problem.js';
import { fitBatch, type Run } from '../core/run.js';

/** The registers that ranges are read through: each holds a sup, and the next one the inf. */
const CHANGE = 1;
const EXTENT = 3;
/** Methods may use the registers and the vectors from these on. */
export const FREE_SCALAR = 5;
export const FREE_VECTOR = 2;

export interface Range {
  max: number;
  min: number;
}

/** What one sweep from x to y = Ux showed. */
export interface Measurement {
  /** Of y − x. */
  change: Range;
  /** Of y. */
  extent: Range;
}

/** A search's current point x, and the bookkeeping that every method needs. */
export class Iterate {
  readonly search: Search;
  readonly problem: Problem;
  /** The share of a sweep that a pass over the policy's rows takes. */
  readonly policyShare: number;
  x: Vector = 0;
  /** After `measure`, Ux. */
  y: Vector = 1;
  /** The sweeps that this search has spent. */
  spent = 0;
  private readonly run: Run;
  private readonly began: number;

  constructor(search: Search, problem: Problem, run: Run) {
    this.search = search;
    this.problem = problem;
    this.run = run;
    this.began = run.elapsedMs;
    this.policyShare = Math.min(1, problem.stateCount / Math.max(1, problem.rowCount));
    search.combine(this.x);
  }

  /** The sweeps that a method may spend before the next `measure`. */
  get room(): number {
    return this.run.stopped() ? 0 : this.run.room - 1;
  }

  /** The most sweeps to queue before a read. */
  get batchLimit(): number {
    return Math.min(this.room, fitBatch(this.spent, this.run.elapsedMs - this.began));
  }

  /** The sweeps to queue before a read: a share of the work so far, so that overshooting the goal costs little. */
  get batch(): number {
    return Math.min(Math.max(this.search.readCost, this.spent / 8), this.batchLimit);
  }

  spend(sweeps: number): void {
    this.spent += sweeps;
    this.run.sweeps += sweeps;
  }

  /** Takes y as the new x. */
  swap(): void {
    [this.x, this.y] = [this.y, this.x];
  }

  copy(to: Vector, from: Vector): void {
    this.search.combine(to, [from, ONE, 1]);
  }

  /** The range of a − b. */
  async difference(a: Vector, b?: Vector): Promise<Range> {
    this.search.range(CHANGE, a, b);
    const scalars = await this.search.read();
    return { max: scalars[CHANGE], min: scalars[CHANGE + 1] };
  }

  /** One sweep, which also makes the policy greedy for x. Where it is so already, its own rows are enough. */
  async measure(isGreedy = false): Promise<Measurement> {
    const { search, x, y } = this;
    if (isGreedy) {
      search.fixPolicy();
      search.step(x, y);
    } else search.sweep(x, y);
    this.spend(isGreedy ? this.policyShare : 1);
    search.range(CHANGE, y, x);
    search.range(EXTENT, y);
    const scalars = await search.read();
    return {
      change: { max: scalars[CHANGE], min: scalars[CHANGE + 1] },
      extent: { max: scalars[EXTENT], min: scalars[EXTENT + 1] },
    };
  }
}

/** How far a search still has to go. */
export interface Gap {
  /** The width that a change of this range would give. */
  widthOf(change: Range): number;
  /** The width now. */
  width: number;
  /** The width at which the search ends. */
  target: number;
}

/** Moves x on, given that y = Ux and that the policy is greedy for x. */
export type Step = (iterate: Iterate, gap: Gap) => void | Promise<void>;
