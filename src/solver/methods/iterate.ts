import { ONE, type Search, type Term, type Vector } from '../../backends/backend.js';
import type { Memory, Stage } from '../../backends/steering/program.js';
import { register } from '../../backends/steering/rule.js';
import type { Problem } from '../core/problem.js';
import { fitBatch, type Run } from '../core/run.js';

/** The registers that ranges are read through: each holds a sup, and the next one the inf. */
export const CHANGE = 1;
export const EXTENT = 3;
/** Methods may use the registers and the vectors from these on. */
export const FREE_SCALAR = 5;
export const FREE_VECTOR = 2;

export interface Range {
  max: number;
  min: number;
}

/** Search numbers start near 1. No model whose bounds could be proved takes them beyond this. */
export const DIVERGED = 2 ** 56;

// Expressions for rules. Widths are in the search's unit.
const [MAX, MIN] = [register(CHANGE), register(CHANGE + 1)];
/** The offsets that a change of the range in CHANGE suggests, and the width between them. */
export const HIGH = `(${MAX} * (${MAX} >= 0 ? farOnward : nearOnward))`;
export const LOW = `(${MIN} * (${MIN} >= 0 ? nearOnward : farOnward))`;
export const WIDTH = `(${HIGH} - ${LOW})`;
/** The greatest magnitude in a range. */
export const sizeIn = (range: number) => `max(abs(${register(range)}), abs(${register(range + 1)}))`;
/** The sweeps that a method may spend before the next measuring sweep. */
export const ROOM = '(limit - spent)';

/** Rounds a cost up to a binary fraction, so that sums of costs are exact, in f32 too, and none passes a limit by rounding. */
export const countable = (sweeps: number): number => Math.ceil(sweeps * 2 ** 12) / 2 ** 12;

/** A search's current point x, and what the stages of every method need. */
export class Iterate {
  readonly memory: Memory = new Map();
  /** The share of a sweep that a pass over the policy's rows takes. */
  readonly policyShare: number;
  x: Vector = 0;
  /** After a measuring sweep, Ux. */
  y: Vector = 1;
  private readonly began: number;

  constructor(
    readonly search: Search,
    readonly problem: Problem,
    private readonly run: Run,
  ) {
    this.began = run.elapsedMs;
    this.policyShare = countable(Math.min(1, problem.stateCount / Math.max(1, problem.rowCount)));
    this.memory.set('policyShare', this.policyShare);
  }

  /** A number of the memory, as the host last saw it. */
  get(name: string): number {
    return this.memory.get(name) ?? 0;
  }

  /** The most sweeps to queue before a read. */
  get batchLimit(): number {
    const spent = this.get('spent');
    return Math.min(this.get('limit') - spent, fitBatch(spent, this.run.elapsedMs - this.began));
  }

  /** The vector times a number of the memory. */
  scaled(vector: Vector, name: string): Term {
    const { steering } = this.search;
    return steering ? [vector, steering.registerOf(name), 1] : [vector, ONE, this.get(name)];
  }

  /** Takes y as the new x, and leaves y undefined. Work that may yet be skipped cannot just exchange the names. */
  adopt(): void {
    if (this.search.steering) this.copy(this.x, this.y);
    else [this.x, this.y] = [this.y, this.x];
  }

  copy(to: Vector, from: Vector): void {
    this.search.combine(to, [from, ONE, 1]);
  }
}

/**
 * A method. After each measuring sweep y = Ux, the policy is greedy for x, `width` is the width now, and `target` the
 * one at which the search ends. The method's stages then move on, and hand back to one of two stages: `measure` if the
 * new point is in x, `onward` if it is in y.
 */
export interface Step {
  /** The rule that follows a measuring sweep. It sets `next`. */
  readonly choose: string;
  /** Its stages, in routines. The first routine is the one most likely to be used. */
  routines(iterate: Iterate): Stage[][];
  /** How many sweeps `onward` may make before it measures. By default 1. */
  stride?(iterate: Iterate): number;
  /** The numbers that it keeps from one search of a solve to the next, with their first values. */
  readonly kept?: Record<string, number>;
  /** Likewise, for widths: between searches they are in the model's units. */
  readonly keptWidths?: Record<string, number>;
}
