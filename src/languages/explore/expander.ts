import { Growable } from '../../model/builders/growable.js';
import type { StateTable } from '../../model/states/table.js';
import { NO_ENTRY, type CompiledSync, type Program } from '../compile/program.js';
import { isTimed } from '../form/types.js';
import { inState } from '../place.js';
import { RowWriter, type RowKind } from './rows.js';
import { Stepper } from './step.js';
import { amountOf, Weights } from './weights.js';

/** The actions of rows that have no name of their own. */
export const [MIXED, DEADLOCKED] = [-1, -2];
const UNSET = -3;

/** Finds the choices of one state after another, and makes rows of them as the kind of model says. */
export class Expander {
  readonly rows: RowWriter;
  readonly weights: Weights[];
  readonly deadlocks = new Growable(Uint32Array);
  /** The states that have their rows. */
  explored = 0;
  private readonly program: Program;
  private readonly table: StateTable;
  private readonly stepper: Stepper;
  /** A bit for each command that is enabled, and for each that stands first in some synchronisation. */
  private readonly enabled: Int32Array;
  private readonly leading: Int32Array;
  /** The command that each port contributes to the choice at hand. */
  private readonly picks: Int32Array;
  /** Of the open row. */
  private action = UNSET;
  private roundings = 0;

  constructor(program: Program, table: StateTable) {
    const { commands, ports, rewards, system, memory, layout } = program;
    this.program = program;
    this.table = table;
    this.rows = new RowWriter(table, rewards.length, program.actions.length, isTimed(system.kind));
    this.stepper = new Stepper(program, this.rows);
    this.weights = commands.map((command) => new Weights(command));
    this.leading = new Int32Array(Math.ceil(commands.length / 32));
    this.enabled = memory.subarray(2 * layout.frame, 2 * layout.frame + this.leading.length);
    commands.forEach(({ leads }, i) => (this.leading[i >>> 5] |= Number(leads.length > 0) << i));
    this.picks = new Int32Array(ports.length);
  }

  /** Explores states until that much work is done, or none is left. */
  advance(work: number): void {
    const { table, stepper, rows, program } = this;
    try {
      for (const end = stepper.work + work; stepper.work < end; this.explored++) {
        if (this.explored === table.count) rows.flush();
        if (this.explored === table.count) break;
        this.expand(this.explored);
      }
    } catch (error) {
      throw inState(stepper.placed(error), program.layout.describe(table.words, this.explored * table.width));
    }
    rows.flush();
  }

  private expand(state: number): void {
    const { program, table } = this;
    program.layout.numbers.tidy();
    this.stepper.load(state, table.words, table.width);
    if (amountOf(program, program.settled)) this.loop();
    else if (!this.move()) {
      this.deadlocks.push(state);
      this.loop();
    }
    this.rows.endState();
  }

  /** Writes the rows of the state at hand, and tells whether it has any. */
  private move(): boolean {
    const { program, rows, enabled } = this;
    const { kind } = program.system;
    const firstRow = rows.rowCount;
    for (let word = 0; word < enabled.length; word++) enabled[word] = 0;
    program.run(program.guards);
    if (kind === 'mdp' || kind === 'ma') this.fireAll(kind === 'ma' ? false : undefined, 'probabilities');
    // In a Markov automaton time passes only where no instant action is possible.
    if (kind !== 'mdp' && rows.rowCount === firstRow) {
      for (let r = 0; r < rows.rates.length; r++) rows.rates[r] = amountOf(program, program.rewards[r].time);
      this.fireAll(kind === 'ma' ? true : undefined, kind === 'ctmdp' ? 'rates' : undefined);
      this.closeRow(kind === 'dtmc' ? 'weights' : 'rates');
    }
    return rows.rowCount > firstRow;
  }

  /** A deadlock stays where it is, and earns what its state does. */
  private loop(): void {
    const { program, rows } = this;
    rows.add(this.stepper.frame, 0, 1);
    program.rewards.forEach(({ exit, time }, r) => {
      rows.earnings[r].add(1, amountOf(program, exit));
      rows.rates[r] = amountOf(program, time);
    });
    rows.close(DEADLOCKED, 0, rows.isTimed ? 'rates' : 'probabilities');
  }

  private closeRow(kind: RowKind): void {
    this.rows.close(this.action, this.roundings, kind);
    this.action = UNSET;
    this.roundings = 0;
  }

  /**
   * Fires the choices that take time, or those that do not, or all. Each makes a row of that kind, or all join the
   * open one.
   */
  private fireAll(timed: boolean | undefined, kind: RowKind | undefined): void {
    const { enabled, leading, weights } = this;
    const { chosen } = this.stepper;
    for (let word = 0; word < enabled.length; word++) {
      for (let bits = enabled[word] & leading[word]; bits !== 0; bits &= bits - 1) {
        const { leads } = (chosen[0] = weights[32 * word + 31 - Math.clz32(bits & -bits)]).command;
        for (let s = 0; s < leads.length; s++) {
          if (leads[s].partners.length === 0) this.fire(leads[s], 1, timed, kind);
          else this.fireWithPartners(leads[s], timed, kind);
        }
      }
    }
  }

  /** The first enabled command from `from` on. If that is not before `to`, there is none. */
  private nextEnabled(from: number, to: number): number {
    for (let at = from; at < to; at = (at | 31) + 1) {
      const bits = this.enabled[at >>> 5] >>> at;
      if (bits !== 0) return at + 31 - Math.clz32(bits & -bits);
    }
    return to;
  }

  private fireWithPartners(sync: CompiledSync, timed: boolean | undefined, kind: RowKind | undefined): void {
    const { picks, weights } = this;
    const { chosen } = this.stepper;
    const { partners } = sync;
    let p = 0;
    for (; p < partners.length; p++) {
      if ((picks[p] = this.nextEnabled(partners[p].from, partners[p].to)) >= partners[p].to) return;
    }
    do {
      for (p = 0; p < partners.length; p++) chosen[p + 1] = weights[picks[p]];
      this.fire(sync, partners.length + 1, timed, kind);
      for (p = partners.length - 1; p >= 0; p--) {
        const { from, to } = partners[p];
        if ((picks[p] = this.nextEnabled(picks[p] + 1, to)) < to) break;
        picks[p] = this.nextEnabled(from, to);
      }
    } while (p >= 0);
  }

  private fire(
    sync: CompiledSync,
    count: number,
    timed: boolean | undefined,
    kind: RowKind | undefined,
  ): void {
    const { stepper } = this;
    if (timed !== undefined) {
      let takesTime = false;
      for (let p = 0; p < count; p++) takesTime ||= stepper.chosen[p].command.isTimed;
      if (takesTime !== timed) return stepper.count();
    }
    const roundings = stepper.fire(sync, count);
    if (roundings < 0) return;
    const action = sync.action === NO_ENTRY ? stepper.chosen[0].command.action : sync.action;
    if (kind) return this.rows.close(action, roundings, kind);
    this.action = this.action === UNSET || this.action === action ? action : MIXED;
    if (roundings > this.roundings) this.roundings = roundings;
  }
}
