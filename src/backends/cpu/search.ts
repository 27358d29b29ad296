import { ONE, SCALAR_COUNT, type Scalar, type Search, type Term, type Vector } from '../backend.js';
import type { Levels, Settling } from '../multilevel.js';
import { Contenders } from './contenders.js';
import { factor, precondition } from './factor.js';
import { policyShare } from './layout.js';
import { CpuLevels } from './levels.js';
import type { Machine, Operation } from './machine.js';
import { CpuSettling } from './settle.js';

/** Skipping a row pays when that saves whole cache lines of its transitions. */
const SKIPPED_LENGTH = 8;

export class CpuSearch implements Search {
  readonly epsilon = Number.EPSILON;
  readonly readCost = 1;
  readonly preconditionCost = 2;
  readonly levels: Levels;
  readonly settling?: Settling;
  readonly scalars = new Float64Array(SCALAR_COUNT);
  /** What a search number is worth. */
  unit = 1;
  /** The damping that the preconditioner was factored for, while it belongs to the policy. */
  private factored?: number;
  /** How many of the policy's rows each shard lacks. */
  private missing: number[] = [];
  private readonly contenders?: Contenders;

  /** Unless it `keepsPolicy`, the policy's rows are lent too, until a preconditioner needs them. */
  constructor(
    private readonly machine: Machine,
    private keepsPolicy: boolean,
  ) {
    const { system, shards } = machine;
    if (
      policyShare(system) <= 1 / 2 &&
      system.targets.length >= SKIPPED_LENGTH * (system.rowOffsets.length - 1)
    )
      this.contenders = new Contenders(machine);
    this.scalars[ONE] = 1;
    this.levels = new CpuLevels(machine, this);
    if (shards.length === 1) this.settling = new CpuSettling(machine, this);
  }

  restart(unit: number): void {
    this.unit = unit;
    this.contenders?.restart();
  }

  sweep(from: Vector, to: Vector): void {
    const scale = 1 / this.unit;
    if (this.contenders) this.contenders.sweep(from, to, scale, this.keepsPolicy);
    else this.machine.run('sweep', { to, a: from, x: scale, gathers: 1, reads: 'all' });
  }

  relax(from: Vector, to: Vector, backward: boolean): void {
    // Lent rows come in no order. Where memory cannot keep them, a plain sweep does less, and no harm.
    if (!this.machine.rows.every((rows) => rows.keepAll())) return this.sweep(from, to);
    this.machine.run('relax', { to, a: from, x: 1 / this.unit, flags: Number(backward), gathers: 1 });
  }

  fixPolicy(): void {
    for (const rows of this.machine.rows) rows.clearWanted();
    this.machine.run('fixPolicy');
    this.missing = this.machine.sums(0);
    this.factored = undefined;
    if (this.keepsPolicy) this.keepPolicy();
  }

  private keepPolicy(): void {
    // Only `fixPolicy` itself can count on its marks of the wanted rows.
    if (this.missing.some(Boolean))
      this.machine.run('keepPolicy', { reads: this.keepsPolicy ? this.missing : 'all' });
    this.missing = [];
    this.keepsPolicy = true;
  }

  claimPolicy(): void {
    this.keepPolicy();
    this.factored = undefined;
  }

  private applyPolicy(operation: Operation): void {
    const reads = this.missing.some(Boolean) ? 'all' : undefined;
    this.machine.run('applyPolicy', { ...operation, gathers: 1, reads });
  }

  step(from: Vector, to: Vector): void {
    const x = 1 / this.unit;
    // A search's first step need not read the rows.
    if (this.machine.isZero(from))
      this.machine.run('combine', { to, a: from, b: 'packedRewards', y: x, flags: 2 });
    else this.applyPolicy({ to, a: from, b: 'packedRewards', x, y: 1 });
  }

  multiply(from: Vector, to: Vector): void {
    this.applyPolicy({ to, a: from, b: from, x: 1, y: -1 });
  }

  precondition(from: Vector, to: Vector, damping = 0): void {
    const { shards } = this.machine;
    if (this.factored !== damping) {
      this.keepPolicy();
      for (const shard of shards) factor(shard, damping);
      this.factored = damping;
    }
    this.machine.touch(from, to);
    for (const shard of shards) precondition(shard, from, to);
  }

  combine(to: Vector, ...terms: Term[]): void {
    if (!terms.length) return this.machine.clear(to);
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
