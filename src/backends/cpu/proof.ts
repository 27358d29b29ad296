import { above, below, UNDERFLOW } from '../../rounding.js';
import type { Advance, Certificate, CertifyRequest, Proof, Vector } from '../backend.js';
import { GAUGE, SPARE, VALUES } from './layout.js';
import type { Machine } from './machine.js';

// The flags of `certify` in wasm/exact.ts.
const HAS_GAUGE = 1;
const SEEKS_GAUGE = 2;
const FROM_SUMS = 4;

export class CpuProof implements Proof {
  private readonly machine: Machine;
  private readonly relativeError: number;
  private readonly search: { readonly unit: number };
  private hasGauge = false;
  /** Bounds |w|. */
  private reach = 0;

  constructor(machine: Machine, relativeError: number, search: { readonly unit: number }) {
    this.machine = machine;
    this.relativeError = relativeError;
    this.search = search;
    this.setValues();
  }

  /** A p̃ that underflowed is off by an absolute amount, which the value then multiplies. */
  private get underflow(): number {
    return UNDERFLOW * Math.max(1, this.reach);
  }

  setValues(values?: Float64Array, reach?: number): void {
    this.machine.write(VALUES, values ?? 0);
    this.reach = reach ?? values?.reduce((most, value) => Math.max(most, Math.abs(value)), 0) ?? 0;
  }

  /** The machine's number for a vector. */
  vectorOf(name: Vector | 'values' | 'gauge'): number {
    if (name !== 'gauge') return name === 'values' ? VALUES : name;
    if (!this.hasGauge) this.machine.write(GAUGE, 1);
    return GAUGE;
  }

  setGauge(gauge?: Float64Array): void {
    this.hasGauge = gauge !== undefined;
    if (gauge) this.machine.write(GAUGE, gauge);
  }

  async certify({ typical, gaugeSlack }: CertifyRequest): Promise<Certificate> {
    const { machine, hasGauge } = this;
    const { rowSum } = machine.system;
    const seeksGauge = gaugeSlack !== undefined;
    // A solve's first pass need not have the rows lent.
    const fromSums = rowSum !== undefined && !this.reach && !hasGauge && !seeksGauge && !machine.isWhole;
    await machine.breathe();
    machine.run('certify', {
      a: VALUES,
      b: hasGauge ? GAUGE : undefined,
      x: this.relativeError,
      y: this.underflow,
      z: typical,
      w: fromSums ? rowSum : gaugeSlack,
      flags: (hasGauge ? HAS_GAUGE : 0) | (seeksGauge ? SEEKS_GAUGE : 0) | (fromSums ? FROM_SUMS : 0),
      gathers: hasGauge ? 2 : 1,
      reads: fromSums ? undefined : 'all',
    });
    if (!hasGauge) machine.rowSums = { most: machine.greatest(9), least: -machine.greatest(10) };
    return {
      upper: above(machine.greatest(0)),
      residualMax: machine.greatest(1),
      noise: machine.greatest(2),
      valueMax: machine.greatest(3),
      gaugeMax: machine.greatest(4),
      cap: below(-machine.greatest(5)),
      lower: below(-machine.greatest(6)),
      residualMin: -machine.greatest(7),
      leastValue: -machine.greatest(8),
    };
  }

  fold(into: 'values' | 'gauge', vector: Vector, shift: number, reach: number): void {
    const operation = { a: vector, x: this.search.unit, y: shift };
    if (into === 'values') {
      this.reach = reach;
      this.machine.run('fold', { ...operation, to: VALUES, z: -reach, w: reach });
    } else {
      if (!this.hasGauge) this.machine.write(GAUGE, 1);
      this.hasGauge = true;
      this.machine.run('fold', { ...operation, to: GAUGE, z: 1, w: Math.max(1, reach) });
    }
  }

  async advance(count: number, reach: number, slack: number): Promise<Advance> {
    const { machine } = this;
    let over = 0;
    let under = 0;
    // Never 0, which would mark the new w as all zero.
    this.reach = above(reach);
    for (let step = 0; step < count; step++) {
      await machine.breathe();
      machine.run('advance', {
        to: SPARE,
        a: VALUES,
        x: this.relativeError,
        y: this.underflow,
        z: slack,
        gathers: 1,
        reads: 'all',
      });
      machine.exchange(VALUES, SPARE);
      over = Math.max(over, machine.greatest(2));
      under = Math.max(under, machine.greatest(3));
    }
    return {
      riseMax: above(machine.greatest(0)),
      riseMin: below(-machine.greatest(1)),
      above: above(over),
      below: above(under),
    };
  }

  async readValues(): Promise<Float64Array> {
    return this.machine.read(VALUES);
  }

  async readGauge(): Promise<Float64Array> {
    if (!this.hasGauge) this.machine.write(GAUGE, 1);
    return this.machine.read(GAUGE);
  }

  async readPolicy(): Promise<Int32Array> {
    return this.machine.readPolicy();
  }
}
