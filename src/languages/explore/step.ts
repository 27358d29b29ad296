import { NO_ENTRY, type CompiledSync, type Program } from '../compile/program.js';
import { LIMITS } from '../limits.js';
import { Fault, SourceError } from '../place.js';
import { inRange } from './earnings.js';
import type { RowWriter } from './rows.js';
import { amountOf, type Weights } from './weights.js';

/** Adds to the open row the transitions of commands that fire together: one for each way to pick their outcomes. */
export class Stepper {
  /** The commands, one for each port. */
  readonly chosen: Weights[] = [];
  /** The frame of the state at hand. */
  readonly frame: Int32Array;
  /** The choices and transitions that have been looked at: a measure of the work. */
  work = 0;
  private workLimit = 0;
  private state = 0;
  private readonly program: Program;
  private readonly rows: RowWriter;
  private readonly outcomes: Int32Array;
  private readonly earned: Float64Array;

  constructor(program: Program, rows: RowWriter) {
    this.program = program;
    this.rows = rows;
    this.frame = program.memory.slice(0, program.layout.frame);
    this.outcomes = new Int32Array(program.ports.length);
    this.earned = new Float64Array(program.rewards.length);
  }

  /** Makes the state whose words start there the one at hand. */
  load(state: number, words: Int32Array, width: number): void {
    const { frame } = this;
    const { memory } = this.program;
    for (let i = 0; i < width; i++) memory[i] = frame[i] = words[state * width + i];
    this.state = state;
    this.workLimit = ++this.work + LIMITS.transitionsOfState;
  }

  count(): void {
    if (++this.work > this.workLimit) {
      throw new Fault(`a state may have at most ${LIMITS.transitionsOfState} choices and transitions`);
    }
  }

  /** The error with the place of the commands at hand, if it lacks one. */
  placed(error: unknown): unknown {
    const place = this.chosen[0]?.command.place ?? this.program.system.initial.place;
    return error instanceof Fault ? new SourceError(place, error.message) : error;
  }

  /** Returns the roundings in each of the weights, or −1 if none is positive. */
  fire(sync: CompiledSync, count: number): number {
    const { program, chosen, outcomes, rows } = this;
    const before = rows.transitionCount;
    let roundings = 0;
    let p = 0;
    for (; p < count; p++) {
      const own = chosen[p].update(program, this.state);
      // Each inexact factor after the first adds the rounding of a product.
      if (own > 0) roundings += roundings > 0 ? own + 1 : own;
      outcomes[p] = 0;
    }
    do {
      let weight = chosen[0].values[outcomes[0]];
      for (p = 1; p < count && weight !== 0; p++) {
        const factor = chosen[p].values[outcomes[p]];
        weight = factor === 0 ? 0 : inRange(weight * factor);
      }
      if (weight !== 0) {
        this.assign(count);
        if (this.earned.length > 0) this.earn(sync, weight, rows.transitionCount === before);
        rows.add(program.memory, this.frame.length, weight);
      }
      this.count();
      for (p = count - 1; p >= 0 && ++outcomes[p] === chosen[p].values.length; p--) outcomes[p] = 0;
    } while (p >= 0);
    return rows.transitionCount === before ? -1 : roundings;
  }

  private earn({ earnings }: CompiledSync, weight: number, isFirst: boolean): void {
    const { program, earned, rows } = this;
    for (let r = 0; r < earned.length; r++) {
      if (isFirst || program.rewards[r].readsOutcome) earned[r] = amountOf(program, earnings[r]);
      rows.earnings[r].add(weight, earned[r]);
    }
  }

  /** Makes the assignments of the picked outcomes, in the frame that is written. */
  private assign(count: number): void {
    const { chosen, outcomes, frame } = this;
    const { memory, stages, run } = this.program;
    const size = frame.length;
    for (let i = 0; i < size; i++) memory[size + i] = frame[i];
    for (let stage = 0; stage < stages; stage++) {
      if (stage > 0) for (let i = 0; i < size; i++) memory[i] = memory[size + i];
      for (let p = 0; p < count; p++) {
        const entry = chosen[p].updates[outcomes[p] * stages + stage];
        if (entry !== NO_ENTRY) run(entry);
      }
    }
    if (stages > 1) for (let i = 0; i < size; i++) memory[i] = frame[i];
  }
}
