import type { Session, Vector } from '../../backends/backend.js';
import { platform } from '../../platform.js';
import type { Halo } from '../blocks/halo.js';
import type { Overlap } from '../blocks/overlap.js';
import { POLL_NUMBERS, type World } from '../world/world.js';

/** Signals reach a rank only when its event loop has a turn, and waiting in MPI gives it none. */
const PAUSE_EVERY_MS = 20;

export type Gathered = Vector | 'values' | 'gauge';

/**
 * Ties a rank's own session to the other ranks. Operations are queued, since a GPU's entries can only be waited
 * for. A rank that has no states, or whose backend has failed, skips its own work but keeps its place in every message.
 */
export class Link {
  private queued: (() => unknown)[] = [];
  private lastPause = performance.now();
  /** The scale in which this rank last sent w and ξ. */
  private readonly scales = { values: NaN, gauge: NaN };

  constructor(
    readonly world: World,
    private readonly halo: Halo,
    private readonly overlap: Overlap | undefined,
    private readonly session: Session | undefined,
  ) {}

  queue(step: () => unknown): void {
    this.queued.push(step);
  }

  /** Queues work that concerns no other rank. */
  queueOwn(work: (session: Session) => void): void {
    this.queue(() => this.own(work));
  }

  async drain(): Promise<void> {
    const steps = this.queued;
    this.queued = [];
    for (const step of steps) await step();
    if (performance.now() - this.lastPause < PAUSE_EVERY_MS) return;
    await platform.pause();
    this.lastPause = performance.now();
  }

  /** Runs work on the own session, if there is one. A failure is thrown by the next poll, on all ranks. */
  async own<T>(work: (session: Session) => T | Promise<T>): Promise<T | undefined> {
    if (!this.session || this.world.hasFailed) return undefined;
    try {
      return await work(this.session);
    } catch (error) {
      return void this.world.fail(error);
    }
  }

  /** Runs work that reads a vector at the rows' targets. The backend asks for the ghosts' entries when it needs them. */
  async gathering<T>(vector: Gathered, work: (session: Session) => T | Promise<T>): Promise<T | undefined> {
    await this.send(vector);
    const result = await this.own((session) => {
      session.ghosts!.put(vector, this.halo.finish);
      return work(session);
    });
    this.halo.finish();
    return result;
  }

  /** Gets the ghosts' entries of a second vector for the next `gathering`. */
  async settleGhosts(vector: Gathered): Promise<void> {
    await this.send(vector);
    const entries = this.halo.finish().slice();
    await this.own(({ ghosts }) => ghosts!.put(vector, () => entries));
  }

  /** Gives the copies their owners' entries, after work in which the two can come out differently. */
  align(vector: Gathered): void {
    const ghosts = this.world.hasFailed ? undefined : this.session?.ghosts;
    this.overlap?.align(({ first, last }) => ghosts?.view!(vector, first, last) ?? []);
  }

  /** w and ξ travel as the bits that are held, so they mean the same elsewhere only on the same scale. */
  checkScale(vector: 'values' | 'gauge'): void {
    const scale = this.scales[vector];
    const [most, negatedLeast] = this.greatest(2, this.session && [scale, -scale]);
    if (most !== -negatedLeast) throw new Error(`The ranks hold their ${vector} on different scales.`);
  }

  /** The greatest of each of `count` numbers over the ranks that have any. */
  greatest(count: number, numbers: number[] | undefined): number[] {
    return this.reduce(numbers ?? Array.from({ length: count }, () => -Infinity), () => 'max');
  }

  reduce(numbers: number[], how: (index: number) => 'max' | 'min' | 'sum'): number[] {
    const results: number[] = [];
    do {
      const part = numbers.slice(results.length, results.length + POLL_NUMBERS);
      const poll = this.world.poll(part);
      for (let field = 0; field < part.length; field++) results.push(poll[how(results.length)](field));
    } while (results.length < numbers.length);
    return results;
  }

  private async send(vector: Gathered): Promise<void> {
    await this.own(async ({ ghosts }) => {
      const scale = await ghosts!.take(vector, this.halo.outgoing);
      if (typeof vector === 'string') this.scales[vector] = scale;
    });
    this.halo.start();
  }
}
