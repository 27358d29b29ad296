import { ONE, SCALAR_COUNT, type Scalar, type Search, type Term, type Vector } from '../backend.js';
import type { StoredSystem } from '../system.js';
import { LAST_SWEPT } from './layout.js';
import type { Machine } from './machine.js';

/** Skipping a row pays when that saves whole cache lines of its transitions. */
const SKIPPED_LENGTH = 8;

export class CpuSearch implements Search {
  readonly epsilon = Number.EPSILON;
  readonly readCost = 1;
  readonly preconditionCost = 1.5;
  /** What a search number is worth. */
  unit = 1;
  private readonly machine: Machine;
  private readonly scalars = new Float64Array(SCALAR_COUNT);
  private hasSelfLoops = false;
  private hasSlots = false;
  private hasNewRewards = true;
  private hasFactors = false;

  private readonly skipsRows: boolean;
  /** How far the differences between a state's rows can have moved since the search's first sweep. */
  private moved?: number;

  constructor(machine: Machine, system: StoredSystem) {
    this.machine = machine;
    const rowCount = system.rewards.length;
    this.skipsRows =
      !system.border &&
      rowCount >= 2 * system.stateCount &&
      system.targets.length >= SKIPPED_LENGTH * rowCount;
    this.scalars[ONE] = 1;
  }

  restart(unit: number): void {
    this.unit = unit;
    this.hasNewRewards = true;
    this.moved = undefined;
  }

  sweep(from: Vector, to: Vector): void {
    const operation = { to, a: from, x: 1 / this.unit, gathers: 1 };
    if (!this.skipsRows) return this.machine.run('sweep', operation);
    this.planSlots();
    const isFirst = this.moved === undefined;
    this.moved = isFirst ? 0 : this.moved! + this.spreadSinceLastSweep(from);
    this.machine.run('sweepContenders', { ...operation, y: this.moved, flags: Number(isFirst) });
    this.combine(LAST_SWEPT, [from, ONE, 1]);
  }

  /** The most by which the change of the vector can have raised one row against another. */
  private spreadSinceLastSweep(vector: Vector): number {
    const { machine } = this;
    machine.run('range', { a: vector, b: LAST_SWEPT, x: 1 });
    const { most, least } = machine.rowSums;
    const carried = (change: number): number => change * (change >= 0 ? most : least);
    return carried(machine.greatest(0)) + carried(machine.greatest(1));
  }

  relax(from: Vector, to: Vector, backward: boolean): void {
    if (!this.hasSelfLoops) this.machine.run('findSelfLoops');
    this.hasSelfLoops = true;
    this.machine.run('relax', { to, a: from, x: 1 / this.unit, flags: Number(backward), gathers: 1 });
  }

  private planSlots(): void {
    if (!this.hasSlots) this.machine.run('planSlots');
    this.hasSlots = true;
  }

  fixPolicy(): void {
    this.planSlots();
    this.machine.run('pack', { flags: Number(this.hasNewRewards) });
    this.hasNewRewards = false;
    this.hasFactors = false;
  }

  step(from: Vector, to: Vector): void {
    this.machine.run('applyPolicy', { to, a: from, b: 'packedRewards', x: 1 / this.unit, y: 1, gathers: 1 });
  }

  multiply(from: Vector, to: Vector): void {
    this.machine.run('applyPolicy', { to, a: from, b: from, x: 1, y: -1, gathers: 1 });
  }

  precondition(from: Vector, to: Vector): void {
    if (!this.hasFactors) this.machine.run('factor');
    this.hasFactors = true;
    this.machine.run('precondition', { to, a: from });
  }

  combine(to: Vector, ...terms: Term[]): void {
    const [a, b, c] = terms.map(([vector]) => vector);
    const [x, y, z] = terms.map(([, scalar, constant]) => this.scalars[scalar] * constant);
    this.machine.run('combine', { to, a, b, c, x, y, z, flags: terms.length });
  }

  dot(to: Scalar, a: Vector, b: Vector): void {
    this.machine.run('dot', { a, b });
    this.scalars[to] = this.machine.sum(0);
  }

  ratio(to: Scalar, a: Scalar, b: Scalar, c: Scalar, d: Scalar): void {
    const { scalars } = this;
    const quotient = (scalars[a] / scalars[c]) * (scalars[b] / scalars[d]);
    scalars[to] = Number.isFinite(quotient) ? quotient : 0;
  }

  range(to: Scalar, a: Vector, b?: Vector): void {
    this.machine.run('range', { a, b: b ?? a, x: b === undefined ? 0 : 1 });
    this.scalars[to] = this.machine.greatest(0);
    this.scalars[to + 1] = -this.machine.greatest(1);
  }

  async read(): Promise<Float64Array> {
    await this.machine.breathe();
    return this.scalars.slice();
  }
}
