import type { Advance, Certificate, CertifyRequest, Proof, Vector } from '../backend.js';
import { advanceOf, certificateOf, F32_SLACK } from './certificate.js';
import { FixedVector, SCALE_BITS, wordsOf, type Planes } from './fixed.js';
import type { Machine } from './machine.js';
import type { SearchUnits } from './search.js';
import type { RowSource } from './source.js';

/** Far above any value in ticks, and far below f32's overflow. */
const GREATEST_TYPICAL = 2 ** 100;
/** No two advantages that the policy could take are further apart, in ticks. */
const GREATEST_SLACK = 2 ** 62;

/** 1/gaugeSlack as a factor near 1 and a power of two, which f32 could not hold together. */
function inverseOf(gaugeSlack: number): { factor: number; exponent: number } {
  if (gaugeSlack === Infinity) return { factor: 0, exponent: 0 };
  const slack = Math.max(gaugeSlack, Number.MIN_VALUE);
  const exponent = Math.min(1023, Math.floor(Math.log2(slack)));
  return { factor: 2 ** exponent / slack, exponent: -exponent };
}

/** The exact half, in 64-bit fixed point. */
export class GpuProof implements Proof {
  private readonly values: FixedVector;
  /** Absent while ξ has always been 1. */
  private gauge?: FixedVector;
  /** Where `advance` writes. */
  private spare?: Planes;
  /** Bounds how far w is from the one that was set, until something else changes it. */
  private rounding = 0;

  constructor(
    private readonly machine: Machine,
    private readonly source: RowSource,
    private readonly units: SearchUnits,
  ) {
    this.values = new FixedVector(machine, source.rewardScale, -Infinity);
  }

  setValues(values?: Float64Array, reach?: number): void {
    if (values) this.values.set(values, reach);
    else this.values.fill(0);
    this.rounding = values ? this.values.tick : 0;
  }

  setGauge(gauge?: Float64Array, reach?: number): void {
    if (gauge) this.ownGauge().set(gauge, reach);
    else this.gauge?.fill(1);
  }

  async certify({ typical, gaugeSlack }: CertifyRequest): Promise<Certificate> {
    const { machine, values, gauge } = this;
    const gaugeExponent = gauge?.exponent ?? -SCALE_BITS;
    const forGauge = gaugeSlack !== undefined;
    const units = { value: values.tick, gauge: 2 ** gaugeExponent, searchReward: forGauge ? 1 : values.tick };
    const inverse = inverseOf(gaugeSlack ?? Infinity);
    this.units.reward = units.searchReward;
    const { low: gaugeLow = machine.nothing, high: gaugeHigh = machine.nothing } = gauge?.planes ?? {};
    const args = {
      ...this.exactArgs(),
      typical: Math.min(typical / values.tick, GREATEST_TYPICAL),
      forGauge: Number(forGauge),
      slackFactor: inverse.factor,
      slackShift: values.exponent + inverse.exponent,
      gaugeExponent,
    };
    const bindings = { ...this.exactBindings(), gaugeLow, gaugeHigh };
    const switches = { WITH_GAUGE: gauge !== undefined };
    machine.once({ kernel: 'clear' });
    machine.overRows({ kernel: 'certify', switches, bindings, args }, this.source.exactParts);
    return certificateOf((await machine.read()).maxima, units, typical);
  }

  fold(into: 'values' | 'gauge', vector: Vector, shift: number, reach: number): void {
    this.held(into).add(this.machine.vector(vector), this.units.search, shift, reach);
    if (into === 'values') this.rounding = 0;
  }

  async advance(count: number, reach: number, slack: number): Promise<Advance> {
    const { machine, values } = this;
    // The last step's result may exceed `reach` by one reward.
    const rounding = this.rounding + values.rescale(reach + this.source.rewardScale);
    this.rounding = 0;
    const { tick } = values;
    const [slackLow, slackHigh] = wordsOf(slack > 0 ? slack / tick : -1, GREATEST_SLACK);
    const args = { ...this.exactArgs(), slackLow, slackHigh };
    this.spare ??= { low: machine.plane(), high: machine.plane() };
    machine.once({ kernel: 'clear' });
    for (let step = 1; step <= count; step++) {
      const bindings = { ...this.exactBindings(), nextLow: this.spare.low, nextHigh: this.spare.high };
      machine.overRows({ kernel: 'advance', bindings, args }, this.source.exactParts);
      if (step === count) {
        machine.overStates({ kernel: 'rise', switches: { LOW_WORDS: false }, bindings });
        machine.overStates({ kernel: 'rise', switches: { LOW_WORDS: true }, bindings });
      }
      [values.planes, this.spare] = [this.spare, values.planes];
    }
    return advanceOf((await machine.read()).maxima, tick, rounding, count);
  }

  readValues(): Promise<Float64Array> {
    return this.values.read();
  }

  async readGauge(): Promise<Float64Array> {
    return this.gauge?.read() ?? new Float64Array(this.machine.shape.stateCount).fill(1);
  }

  async readPolicy(): Promise<Int32Array> {
    const [words] = await this.machine.download(this.machine.policy);
    const policy = new Int32Array(words.buffer);
    for (let state = 0; state < policy.length; state++) if (this.source.isTerminal(state)) policy[state] = -1;
    return policy;
  }

  /** w or ξ, as it is held. */
  held(name: 'values' | 'gauge'): FixedVector {
    return name === 'values' ? this.values : this.ownGauge();
  }

  private ownGauge(): FixedVector {
    if (!this.gauge) {
      this.gauge = new FixedVector(this.machine, 1, 1);
      this.gauge.fill(1);
    }
    return this.gauge;
  }

  private exactArgs() {
    // On the device this is rounded to f32, and multiplies an integer rounded twice: four roundings in all.
    return { exponent: this.values.exponent, relativeError: this.source.relativeError * (1 + F32_SLACK) };
  }

  private exactBindings() {
    const { low, high } = this.values.planes;
    return { valuesLow: low, valuesHigh: high, policy: this.machine.policy };
  }
}
