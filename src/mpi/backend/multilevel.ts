// A search's optional operations, each within the rank's own block.
import { ONE, type Scalar, type Vector } from '../../backends/backend.js';
import type { Levels, Settling } from '../../backends/multilevel.js';
import type { Link } from './link.js';

/** Each rank has levels of its own, as each of a backend's memories has. One with fewer skips the deeper visits. */
export class RanksLevels implements Levels {
  private depth = 1;

  constructor(
    private readonly link: Link,
    private readonly known: (scalar: Scalar) => Promise<number>,
  ) {}

  async build(): Promise<number[]> {
    const { link } = this;
    await link.drain();
    const own = (await link.own(({ search }) => search.levels!.build())) ?? [];
    this.depth = Math.max(1, own.length);
    const sizes = Array.from({ length: link.world.max(own.length) }, (_, level) => own[level] ?? 0);
    // What a visit costs goes by the largest block.
    return link.greatest(sizes.length, sizes);
  }

  update(scalar: Scalar, constant: number): void {
    this.link.queue(async () => {
      const damping = (await this.known(scalar)) * constant;
      await this.link.own(({ search }) => search.levels!.update(ONE, damping));
    });
  }

  descend(level: number, resumes: boolean, from: Vector, to: Vector): void {
    if (level < this.depth)
      this.link.queueOwn(({ search }) => search.levels!.descend(level, resumes, from, to));
  }

  ascend(level: number, from: Vector, to: Vector): void {
    if (level < this.depth) this.link.queueOwn(({ search }) => search.levels!.ascend(level, from, to));
    if (level === 0) this.link.queue(() => this.link.align(to));
  }
}

/** Each rank settles its own states against its ghosts' values of the last sweep. */
export class RanksSettling implements Settling {
  private settles = false;
  private vector: Vector = 0;

  /** `share` is the rank's part of all states. */
  constructor(
    private readonly link: Link,
    private readonly share: number,
  ) {}

  async begin(vector: Vector, swept: Vector, least: number): Promise<boolean> {
    const { link } = this;
    await link.drain();
    this.vector = vector;
    this.settles = !!(await link.gathering(vector, ({ search }) =>
      search.settling?.begin(vector, swept, least),
    ));
    if (!link.world.max(Number(this.settles))) return false;
    if (!this.settles) link.queueOwn(({ search }) => search.combine(vector, [swept, ONE, 1]));
    return true;
  }

  async advance(sweeps: number): Promise<{ sweeps: number; isOver: boolean }> {
    const { link } = this;
    await link.drain();
    const own = this.settles ? await link.own(({ search }) => search.settling!.advance(sweeps)) : undefined;
    const all = link.world.poll([this.share * (own?.sweeps ?? 0), Number(own?.isOver === false)]);
    link.align(this.vector);
    return { sweeps: Math.min(sweeps, all.sum(0)), isOver: !all.max(1) };
  }
}
