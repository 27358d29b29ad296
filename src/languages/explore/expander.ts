import { Growable } from '../../model/builders/growable.js';
import type { StateTable } from '../../model/states/table.js';
import { NO_ENTRY, type CompiledSync, type Program } from '../compile/program.js';
import { isTimed } from '../form/types.js';
import { LIMITS } from '../limits.js';
import { Fault, SourceError } from '../place.js';
import { inRange } from './earnings.js';
import { RowWriter, type RowKind } from './rows.js';
import { amountOf, Weights } from './weights.js';

/** The actions of rows that have no name of their own. */
export const [MIXED, DEADLOCKED] = [-1, -2];
const UNSET = -3;

/** Writes the rows of one state after another. */
export class Expander {
  readonly rows: RowWriter;
  readonly weights: Weights[];
  readonly deadlocks = new Growable(Uint32Array);
  /** The commands and transitions that have been looked at: a measure of the work. */
  work = 0;
  private readonly program: Program;
  private readonly table: StateTable;
  /** The frame of the state at hand. */
  private readonly frame: Int32Array;
  /** The enabled commands. Those of port p are from `first[p]` to before `last[p]`, if `seenIn[p]` is this state. */
  private readonly enabled: Int32Array;
  private readonly first: Int32Array;
  private readonly last: Int32Array;
  private readonly seenIn: Int32Array;
  private readonly activePorts: Int32Array;
  private activeCount = 0;
  /** The commands that fire together, and the outcome of each. */
  private readonly chosen: Weights[] = [];
  private readonly picks: Int32Array;
  private readonly outcomes: Int32Array;
  private readonly earned: Float64Array;
  private state = 0;
  private workLimit = 0;
  /** Of the open row. */
  private action = UNSET;
  private roundings = 0;

  constructor(program: Program, table: StateTable) {
    const { commands, leads, rewards, system, memory, layout } = program;
    this.program = program;
    this.table = table;
    this.rows = new RowWriter(rewards.length, program.actions.length, isTimed(system.kind));
    this.weights = commands.map((command) => new Weights(command));
    this.frame = memory.slice(0, layout.frame);
    this.enabled = new Int32Array(commands.length);
    const perPort = () => new Int32Array(leads.length);
    [this.first, this.last, this.activePorts, this.picks, this.outcomes] = Array.from({ length: 5 }, perPort);
    this.seenIn = perPort().fill(-1);
    this.earned = new Float64Array(rewards.length);
  }

  expand(state: number): void {
    const { program, rows, frame } = this;
    const { memory, layout } = program;
    const { words, width } = this.table;
    this.state = state;
    this.workLimit = ++this.work + LIMITS.transitionsOfState;
    layout.numbers.tidy();
    for (let i = 0; i < width; i++) memory[i] = frame[i] = words[state * width + i];
    if (amountOf(program, program.settled)) this.loop();
    else if (!this.move()) {
      this.deadlocks.push(state);
      this.loop();
    }
    rows.endState();
  }

  /** Writes the rows of the state at hand, and tells whether it has any. */
  private move(): boolean {
    const { program, rows } = this;
    const { kind } = program.system;
    const firstRow = rows.rowCount;
    this.findEnabled();
    if (kind === 'mdp' || kind === 'ma') this.fireAll(false, 'probabilities');
    // In a Markov automaton time passes only where no instant action is possible.
    if (kind !== 'mdp' && rows.rowCount === firstRow) {
      if (kind !== 'dtmc') program.rewards.forEach(this.findRate, this);
      this.fireAll(true, kind === 'ctmdp' ? 'rates' : undefined);
      this.closeRow(kind === 'dtmc' ? 'weights' : 'rates');
    }
    return rows.rowCount > firstRow;
  }

  private findRate({ time }: Program['rewards'][number], r: number): void {
    this.rows.rates[r] = amountOf(this.program, time);
  }

  private findEnabled(): void {
    const { program, enabled, first, last, seenIn, activePorts, state } = this;
    const { memory, commands } = program;
    const firstWord = 2 * program.layout.frame;
    program.run(program.guards);
    let count = 0;
    let active = 0;
    for (let word = 0; 32 * word < commands.length; word++) {
      for (let bits = memory[firstWord + word]; bits !== 0; bits &= bits - 1) {
        const command = 32 * word + 31 - Math.clz32(bits & -bits);
        const { port } = commands[command];
        if (seenIn[port] !== state) {
          seenIn[port] = state;
          first[port] = count;
          activePorts[active++] = port;
        }
        enabled[count++] = command;
        last[port] = count;
      }
      memory[firstWord + word] = 0;
    }
    this.activeCount = active;
  }

  /** A deadlock stays where it is, and earns what its state does. */
  private loop(): void {
    const { program, rows } = this;
    rows.add(this.state, 1);
    program.rewards.forEach(({ exit }, r) => rows.earnings[r].add(1, amountOf(program, exit)));
    rows.close(DEADLOCKED, 0, rows.isTimed ? 'rates' : 'probabilities');
  }

  private closeRow(kind: RowKind): void {
    this.rows.close(this.action, this.roundings, kind);
    this.action = UNSET;
    this.roundings = 0;
  }

  /** Fires the choices that take time, or those that do not. Each makes a row of that kind, or all join the open one. */
  private fireAll(timed: boolean, kind: RowKind | undefined): void {
    const { first, last, seenIn, picks, chosen, enabled, weights, state } = this;
    const takesAll = this.program.system.kind !== 'ma';
    for (let a = 0; a < this.activeCount; a++) {
      const syncs = this.program.leads[this.activePorts[a]];
      for (let s = 0; s < syncs.length; s++) {
        const { ports } = syncs[s];
        const count = ports.length;
        let p = 0;
        for (; p < count && seenIn[ports[p]] === state; p++) picks[p] = first[ports[p]];
        if (p < count) continue;
        do {
          let takesTime = false;
          for (p = 0; p < count; p++)
            takesTime = (chosen[p] = weights[enabled[picks[p]]]).command.isTimed || takesTime;
          this.count();
          if (takesAll || takesTime === timed) this.fire(syncs[s], kind);
          for (p = count - 1; p >= 0 && ++picks[p] === last[ports[p]]; p--) picks[p] = first[ports[p]];
        } while (p >= 0);
      }
    }
  }

  private count(): void {
    if (++this.work <= this.workLimit) return;
    throw new SourceError(
      this.chosen[0].command.place,
      `a state may have at most ${LIMITS.transitionsOfState} choices and transitions`,
    );
  }

  private fire(sync: CompiledSync, kind: RowKind | undefined): void {
    const { program, chosen, outcomes, rows, earned } = this;
    const count = sync.ports.length;
    const before = rows.transitionCount;
    let roundings = 0;
    let p = 0;
    for (; p < count; p++) {
      chosen[p].update(program, this.state);
      // Each inexact factor after the first adds the rounding of a product.
      if (chosen[p].roundings) roundings += chosen[p].roundings + (roundings ? 1 : 0);
      outcomes[p] = 0;
    }
    try {
      do {
        let weight = 1;
        for (p = 0; p < count && weight !== 0; p++) {
          const factor = chosen[p].values[outcomes[p]];
          weight = factor === 0 || count === 1 ? factor : inRange(weight * factor);
        }
        if (weight !== 0) {
          const target = this.step(count);
          for (let r = 0; r < earned.length; r++) {
            if (rows.transitionCount === before || program.rewards[r].readsOutcome)
              earned[r] = amountOf(program, sync.earnings[r]);
            rows.earnings[r].add(weight, earned[r]);
          }
          rows.add(target, weight);
        }
        this.count();
        for (p = count - 1; p >= 0 && ++outcomes[p] === chosen[p].values.length; p--) outcomes[p] = 0;
      } while (p >= 0);
    } catch (error) {
      throw error instanceof Fault ? new SourceError(chosen[0].command.place, error.message) : error;
    }
    if (rows.transitionCount === before) return;
    const action = sync.action === NO_ENTRY ? chosen[0].command.action : sync.action;
    this.action = this.action === UNSET || this.action === action ? action : MIXED;
    this.roundings = Math.max(this.roundings, roundings);
    if (kind) this.closeRow(kind);
  }

  /** Makes the assignments of the chosen outcomes, and returns the index of the next state. */
  private step(count: number): number {
    const { chosen, outcomes, frame } = this;
    const { memory, stages, run } = this.program;
    const size = frame.length;
    for (let i = 0; i < size; i++) memory[size + i] = frame[i];
    for (let stage = 0; stage < stages; stage++) {
      if (stage > 0) for (let i = 0; i < size; i++) memory[i] = memory[size + i];
      for (let p = 0; p < count; p++) {
        const entry = chosen[p].command.updates[outcomes[p] * stages + stage];
        if (entry !== NO_ENTRY) run(entry);
      }
    }
    if (stages > 1) for (let i = 0; i < size; i++) memory[i] = frame[i];
    return this.table.add(memory, size);
  }
}
