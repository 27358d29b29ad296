import {
  ONE,
  SCALAR_COUNT,
  type Scalar,
  type Search,
  type Term,
  type Vector,
} from '../../backends/backend.js';
import type { Levels, Settling } from '../../backends/multilevel.js';
import type { Link } from './link.js';
import { RanksLevels, RanksSettling } from './multilevel.js';

const NEUTRAL = { sum: 0, max: -Infinity, min: Infinity };

/**
 * The approximate half over all ranks. The registers live here, alike on every rank. Gauss-Seidel and the
 * preconditioner work within each block, as they do within each thread's part of one.
 */
export class RanksSearch implements Search {
  readonly epsilon: number;
  /** Each product waits for its neighbours anyway, so a read adds little. */
  readonly readCost = 1;
  readonly preconditionCost: number;
  readonly levels?: Levels;
  readonly settling?: Settling;
  private readonly scalars = new Float64Array(SCALAR_COUNT);
  /** Registers that hold only this rank's part so far. They are reduced together, when the first is needed. */
  private readonly partial = new Map<Scalar, keyof typeof NEUTRAL>();

  constructor(
    private readonly link: Link,
    own: Search | undefined,
    share: number,
  ) {
    this.scalars[ONE] = 1;
    [this.epsilon, this.preconditionCost] = link.greatest(2, own && [own.epsilon, own.preconditionCost]);
    const [lacksLevels, hasSettling] = link.greatest(2, own && [Number(!own.levels), Number(!!own.settling)]);
    if (hasSettling) this.settling = new RanksSettling(link, share);
    if (!lacksLevels) this.levels = new RanksLevels(link, async (scalar) => (await this.known([scalar]))[0]);
  }

  restart(unit: number): void {
    this.link.queueOwn(({ search }) => search.restart(unit));
  }

  sweep(from: Vector, to: Vector): void {
    this.gathering(from, (search) => search.sweep(from, to));
  }

  relax(from: Vector, to: Vector, backward: boolean): void {
    this.gathering(from, (search) => search.relax(from, to, backward));
    this.link.queue(() => this.link.align(to));
  }

  fixPolicy(): void {
    this.link.queueOwn(({ search }) => search.fixPolicy());
  }

  step(from: Vector, to: Vector): void {
    this.gathering(from, (search) => search.step(from, to));
  }

  multiply(from: Vector, to: Vector): void {
    this.gathering(from, (search) => search.multiply(from, to));
  }

  precondition(from: Vector, to: Vector, damping?: number): void {
    this.link.queueOwn(({ search }) => search.precondition(from, to, damping));
    this.link.queue(() => this.link.align(to));
  }

  combine(to: Vector, ...terms: Term[]): void {
    this.link.queue(async () => {
      const factors = await this.known(terms.map(([, scalar]) => scalar));
      const known = terms.map(([vector, , constant], n): Term => [vector, ONE, factors[n] * constant]);
      await this.link.own(({ search }) => search.combine(to, ...known));
    });
  }

  dot(to: Scalar, a: Vector, b: Vector): void {
    this.link.queue(() => {
      this.partial.set(to, 'sum');
      return this.link.own(({ search }) => search.dot(to, a, b));
    });
  }

  ratio(to: Scalar, a: Scalar, b: Scalar, c: Scalar, d: Scalar): void {
    this.link.queue(async () => {
      const [p, q, r, s] = await this.known([a, b, c, d]);
      const quotient = (p / r) * (q / s);
      this.scalars[to] = Number.isFinite(quotient) ? quotient : 0;
      this.partial.delete(to);
    });
  }

  range(to: Scalar, a: Vector, b?: Vector): void {
    this.link.queue(() => {
      this.partial.set(to, 'max').set(to + 1, 'min');
      return this.link.own(({ search }) => search.range(to, a, b));
    });
  }

  async read(): Promise<Float64Array> {
    await this.link.drain();
    await this.reduce();
    return this.scalars.slice();
  }

  /** The whole model's values of these registers. */
  private async known(scalars: Scalar[]): Promise<number[]> {
    if (scalars.some((scalar) => this.partial.has(scalar))) await this.reduce();
    return scalars.map((scalar) => this.scalars[scalar]);
  }

  private gathering(from: Vector, work: (search: Search) => void): void {
    this.link.queue(() => this.link.gathering(from, ({ search }) => work(search)));
  }

  private async reduce(): Promise<void> {
    const due = [...this.partial];
    const own = await this.link.own(({ search }) => search.read());
    const parts = due.map(([scalar, how]) => own?.[scalar] ?? NEUTRAL[how]);
    this.link.reduce(parts, (n) => due[n][1]).forEach((whole, n) => (this.scalars[due[n][0]] = whole));
    this.partial.clear();
  }
}
