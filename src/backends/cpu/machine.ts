import { platform } from '../../platform.js';
import { KERNELS } from './module.js';
import type { Shard } from './shard.js';

/** The event loop gets a turn at least this often, where operations are short enough. */
const PAUSE_EVERY_MS = 20;

/** The fields of an operation in wasm/job.ts, with vectors by number. */
export interface Operation {
  to?: number;
  a?: number;
  b?: number | 'packedRewards';
  c?: number;
  x?: number;
  y?: number;
  z?: number;
  w?: number;
  flags?: number;
  /** How many of a and b the kernel reads at any state, and not only at its own. */
  gathers?: number;
}

/** Runs kernels over all shards of a system. */
export class Machine {
  readonly shards: Shard[];
  /** The range of the rows' sums of p̃, as far as an exact pass has shown it. It only steers the search. */
  rowSums = { most: 1, least: 0 };
  /** The ghosts' entries of each vector, as last given. */
  readonly ghosts = new Map<number, Float64Array>();
  private readonly stateCount: number;
  private readonly records: Float64Array[];
  private readonly written = new Set<number>();
  private lastPause = performance.now();

  constructor(shards: Shard[]) {
    this.shards = shards;
    this.stateCount = shards[shards.length - 1].span.last;
    this.records = shards.flatMap((shard) => shard.records);
  }

  run(kernel: keyof typeof KERNELS, operation: Operation = {}): void {
    const { to, a, b, c, x = 0, y = 0, z = 0, w = 0, flags = 0, gathers = 0 } = operation;
    // Memory is reused, so a vector is cleared when it is first read. Unused ones then cost no pages.
    for (const vector of [a, b, c])
      if (typeof vector === 'number' && !this.written.has(vector)) this.write(vector, 0);
    if (to !== undefined) this.written.add(to);
    for (const shard of this.shards) {
      const own = (vector: Operation['b']): number =>
        typeof vector === 'number' ? shard.vectorPointer(vector) : vector ? shard.pointers[vector] : 0;
      const whole = (vector: Operation['b'], slot: number): number => {
        if (slot >= gathers) return own(vector);
        const at = shard.wholes.length
          ? this.read(vector as number, shard.wholes[slot]).byteOffset
          : own(vector);
        const ghosts = this.ghosts.get(vector as number);
        if (ghosts) new Float64Array(shard.team.buffer, at + 8 * this.stateCount, ghosts.length).set(ghosts);
        return at;
      };
      shard.team.run(KERNELS[kernel], own(to), whole(a, 0), whole(b, 1), own(c), x, y, z, w, flags);
    }
  }

  /** The greatest value of a field in the parts' records. */
  greatest(field: number): number {
    return this.records.reduce((most, record) => Math.max(most, record[field]), -Infinity);
  }

  sum(field: number): number {
    return this.records.reduce((sum, record) => sum + record[field], 0);
  }

  write(vector: number, values: Float64Array | number): void {
    this.written.add(vector);
    for (const { vectors, span } of this.shards) {
      if (typeof values === 'number') vectors[vector].fill(values);
      else vectors[vector].set(values.subarray(span.first, span.last));
    }
  }

  read(vector: number, into: Float64Array = new Float64Array(this.stateCount)): Float64Array {
    for (const { vectors, span } of this.shards) into.set(vectors[vector], span.first);
    return into;
  }

  /** into[k] = the vector's entry of states[k]. */
  pick(vector: number, states: Uint32Array, into: Float64Array): void {
    if (!this.written.has(vector)) this.write(vector, 0);
    for (const { vectors, span } of this.shards) {
      const own = vectors[vector];
      for (let k = 0; k < states.length; k++)
        if (states[k] >= span.first && states[k] < span.last) into[k] = own[states[k] - span.first];
    }
  }

  readPolicy(): Int32Array {
    const whole = new Int32Array(this.stateCount);
    for (const { policy, span } of this.shards) whole.set(policy, span.first);
    return whole;
  }

  /** Lets timers, signals and progress displays run, if they have not for a while. */
  async breathe(): Promise<void> {
    if (performance.now() - this.lastPause < PAUSE_EVERY_MS) return;
    await platform.pause();
    this.lastPause = performance.now();
  }
}
