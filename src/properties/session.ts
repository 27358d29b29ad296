import { evaluate, type States } from '../languages/explore/evaluate.js';
import type { Expression } from '../languages/form/types.js';
import { membersOf } from '../languages/read.js';
import type { Mask } from '../model/graph/graph.js';
import type { Model } from '../model/model.js';
import { platform } from '../platform.js';
import { PLACEMENT_KEYS } from '../solver/check-options.js';
import type { Criterion, SolveOptions } from '../solver/options.js';
import type { Result, Status } from '../solver/result.js';
import { solve } from '../solver/solve.js';
import type { Subject } from './subject.js';
import type { PropertyOptions } from './types.js';

export interface Bounds {
  lower: Float64Array;
  upper: Float64Array;
}

/** A question's bounds in every state. A probability is [0, 0] or [1, 1] just where it is exactly that. */
export interface Values extends Bounds {
  /** The last solve, which shares the arrays above. */
  solved?: { model: Model; result: Result };
}

/** What is wanted of one question. */
export interface Demand {
  relative: number;
  absolute: number;
  /** The states that are asked about. */
  focus: Uint32Array;
  /** Only where a probability is 0 or 1. */
  graphOnly: boolean;
}

/** A limit was met before a question had any bounds. */
export class Stopped extends Error {}

const PAUSE_EVERY_MS = 50;
const PASSED_ON = [
  ...PLACEMENT_KEYS,
  'method',
  'maxSweeps',
  'signal',
  'onProgress',
] as (keyof PropertyOptions)[];

/** Runs the solves of all properties on one model, within one time limit. */
export class Session {
  readonly subject: Subject;
  readonly options: PropertyOptions;
  readonly states: States;
  /** How the last solve that missed its tolerance ended. */
  shortfall?: Status;
  private readonly deadline: number;
  private lastPause = performance.now();

  constructor(subject: Subject, options: PropertyOptions, deadline: number) {
    this.subject = subject;
    this.options = options;
    this.deadline = deadline;
    this.states = { ...subject.states, breathe: () => this.breathe() };
  }

  get stopped(): Status | undefined {
    return this.options.signal?.aborted
      ? 'aborted'
      : performance.now() >= this.deadline
        ? 'time-limit'
        : undefined;
  }

  checkStop(): void {
    if (this.stopped) throw new Stopped();
  }

  /** Ends the work on a property for which no bounds can be proved. */
  giveUp(): never {
    this.shortfall ??= 'precision-limit';
    throw new Stopped();
  }

  /** In a long loop: lets signals and timers have their turn now and then. */
  async breathe(): Promise<void> {
    if (performance.now() - this.lastPause < PAUSE_EVERY_MS) return;
    await platform.pause();
    this.lastPause = performance.now();
    this.checkStop();
  }

  mask(e: Expression): Promise<Mask> {
    return evaluate(e, this.states, new Uint8Array(this.subject.stateCount));
  }

  async members(e: Expression): Promise<Uint32Array> {
    return membersOf(await this.mask(e));
  }

  private async run(model: Model, options: SolveOptions): Promise<Required<Values>> {
    this.checkStop();
    const shared = Object.fromEntries(PASSED_ON.map((key) => [key, this.options[key]]));
    const timeLimitMs = this.deadline < Infinity ? Math.max(0, this.deadline - performance.now()) : undefined;
    const result = await solve(model, { ...shared, timeLimitMs, ...options });
    return { lower: result.lower, upper: result.upper, solved: { model, result } };
  }

  /** Bounds from graph search alone, which finds every probability of 0 or 1. */
  async search(model: Model, criterion: Criterion): Promise<Required<Values>> {
    const anywhere = Object.fromEntries(PLACEMENT_KEYS.map((key) => [key, undefined]));
    const values = await this.run(model, { ...criterion, ...anywhere, backend: 'cpu', maxSweeps: 0 });
    this.checkStop();
    return values;
  }

  async solve(
    model: Model,
    criterion: Criterion,
    { relative, absolute, focus }: Omit<Demand, 'graphOnly'>,
  ): Promise<Required<Values>> {
    // With a focus, a horizon leaves out the states that it does not need, and those would have no policy.
    const isWhole = focus.length === model.stateCount || (this.options.policies && criterion.horizon);
    const accuracy = {
      relativeTolerance: relative,
      tolerance: absolute,
      valueFloor: 0,
      focus: isWhole ? undefined : focus,
    };
    const values = await this.run(model, { ...criterion, ...accuracy });
    const { status } = values.solved.result;
    if (status !== 'converged') this.shortfall = status;
    return values;
  }
}
