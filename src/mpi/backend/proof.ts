import type { Advance, Certificate, CertifyRequest, Proof, Session, Vector } from '../../backends/backend.js';
import type { Link } from './link.js';

/** Each field is a maximum (1) or a minimum (−1) over states, so that of the whole model follows with no rounding. */
type Extremes<Fields> = Record<keyof Fields, 1 | -1>;

const CERTIFICATE: Extremes<Certificate> = {
  upper: 1,
  cap: -1,
  lower: -1,
  residualMax: 1,
  residualMin: -1,
  noise: 1,
  valueMax: 1,
  gaugeMax: 1,
  leastValue: -1,
};
const ADVANCE: Extremes<Advance> = { riseMax: 1, riseMin: -1, above: 1, below: 1 };

const magnitudeOf = (values: Float64Array) =>
  values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/** The exact half over all ranks. The vectors that it takes and returns cover the states that the rank holds. */
export class RanksProof implements Proof {
  private hasGauge = false;

  constructor(private readonly link: Link) {}

  setValues(values?: Float64Array): void {
    const reach = values && this.link.world.max(magnitudeOf(values));
    this.link.queueOwn(({ proof }) => proof.setValues(values, reach));
  }

  setGauge(gauge?: Float64Array): void {
    const reach = gauge && this.link.world.max(magnitudeOf(gauge));
    // A backend may go on reading the ghosts' ξ once it has held one.
    this.hasGauge ||= gauge !== undefined;
    this.link.queueOwn(({ proof }) => proof.setGauge(gauge, reach));
  }

  async certify(request: CertifyRequest): Promise<Certificate> {
    const { link } = this;
    await link.drain();
    // The proof is about one w and one ξ, so a copy must be its owner's entry to the last bit.
    link.align('values');
    if (this.hasGauge) {
      link.align('gauge');
      await link.settleGhosts('gauge');
      link.checkScale('gauge');
    }
    const own = await link.gathering('values', ({ proof }) => proof.certify(request));
    link.checkScale('values');
    return this.join(CERTIFICATE, own);
  }

  fold(into: 'values' | 'gauge', vector: Vector, shift: number, reach: number): void {
    this.hasGauge ||= into === 'gauge';
    this.link.queueOwn(({ proof }) => proof.fold(into, vector, shift, reach));
  }

  /** Blocks that take steps do not overlap. */
  async advance(count: number, reach: number, slack: number): Promise<Advance> {
    const { link } = this;
    await link.drain();
    let own: Advance | undefined;
    for (let step = 0; step < count; step++) {
      const last = await link.gathering('values', ({ proof }) => proof.advance(1, reach, slack));
      // The scale is set by the first step, for all of them.
      if (step === 0) link.checkScale('values');
      const { above = 0, below = 0 } = own ?? {};
      own = last && { ...last, above: Math.max(above, last.above), below: Math.max(below, last.below) };
    }
    link.checkScale('values');
    return this.join(ADVANCE, own);
  }

  async readValues(): Promise<Float64Array> {
    return (await this.read(({ proof }) => proof.readValues())) ?? new Float64Array(0);
  }

  async readGauge(): Promise<Float64Array> {
    return (await this.read(({ proof }) => proof.readGauge())) ?? new Float64Array(0);
  }

  async readPolicy(): Promise<Int32Array> {
    return (await this.read(({ proof }) => proof.readPolicy())) ?? new Int32Array(0);
  }

  private async read<T>(work: (session: Session) => Promise<T>): Promise<T | undefined> {
    await this.link.drain();
    const result = await this.link.own(work);
    this.link.world.poll();
    return result;
  }

  private join<Fields extends Record<keyof Fields, number>>(signs: Extremes<Fields>, own?: Fields): Fields {
    const keys = Object.keys(signs) as (keyof Fields)[];
    const joined = this.link.greatest(keys.length, own && keys.map((key) => signs[key] * own[key]));
    return Object.fromEntries(keys.map((key, n) => [key, signs[key] * joined[n]])) as Fields;
  }
}
