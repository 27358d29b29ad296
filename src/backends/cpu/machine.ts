import { platform } from '../../platform.js';
import type { StoredSystem } from '../system.js';
import type { Kernel } from './module.js';
import type { ShardRows } from './rows.js';
import type { Fields, Shard } from './shard.js';

/** The event loop gets a turn at least this often, where operations are short enough. */
const PAUSE_EVERY_MS = 20;

/** The fields of an operation in wasm/job.ts, with vectors by number. */
export interface Operation extends Omit<Fields, 'b'> {
  b?: number | 'packedRewards';
  /** How many of a and b the kernel reads at any state, and not only at its own. */
  gathers?: number;
  /** Which rows it reads: all, or in each shard only kept ones and this many that are marked as wanted. */
  reads?: 'all' | number[];
}

/** These treat each state by itself, so they can do some before the ghosts have arrived. */
const OVERLAPPING: Kernel[] = ['certify', 'advance', 'sweep', 'applyPolicy'];

/** Runs kernels over all shards of a system. */
export class Machine {
  readonly shards: Shard[];
  /** The range of the rows' sums of p̃, as far as an exact pass has shown it. It only steers the search. */
  rowSums = { most: 1, least: 0 };
  /** The ghosts' entries of each vector that are still on their way. */
  readonly arriving = new Map<number, () => Float64Array>();
  private readonly ghosts = new Map<number, Float64Array>();
  private readonly records: Float64Array[];
  private readonly written = new Set<number>();
  private lastPause = performance.now();

  constructor(
    readonly system: StoredSystem,
    readonly rows: ShardRows[],
  ) {
    this.shards = rows.map(({ shard }) => shard);
    this.records = this.shards.flatMap((shard) => shard.records);
  }

  /** Whether every row is kept. */
  get isWhole(): boolean {
    return this.rows.every(({ isWhole }) => isWhole);
  }

  run(kernel: Kernel, operation: Operation = {}): void {
    const { to, a, b, c, gathers = 0, reads } = operation;
    this.touch(a, b, c);
    if (to !== undefined) this.written.add(to);
    const gathered = [a, b].slice(0, gathers) as number[];
    for (let n = 0; n < this.shards.length; n++) {
      const shard = this.shards[n];
      const fields = this.fieldsIn(shard, operation);
      if (shard.wholes.length) {
        for (const [slot, vector] of gathered.entries())
          fields[slot ? 'b' : 'a'] = this.read(vector, shard.wholes[slot]).byteOffset;
      }
      const missing = reads === 'all' ? Infinity : (reads?.[n] ?? 0);
      const placeGhosts = () =>
        gathered.forEach((vector, slot) => this.placeGhosts(shard, vector, fields[slot ? 'b' : 'a']!));
      if (this.arriving.size && OVERLAPPING.includes(kernel) && (!missing || this.rows[n].isWhole)) {
        this.runAround(shard, kernel, fields, placeGhosts);
        continue;
      }
      if (this.system.border) placeGhosts();
      if (missing) this.rows[n].run(kernel, fields, missing);
      else shard.run(kernel, fields);
    }
  }

  /** Makes a vector 0, by the time that it is next read. */
  clear(vector: number): void {
    this.written.delete(vector);
  }

  /** Whether it has been cleared and not read since. Ghosts' entries may be anything. */
  isZero(vector: number): boolean {
    return !this.written.has(vector) && !this.system.border;
  }

  /** Memory is reused, so a vector is cleared when it is first read. Unused ones then cost no pages. */
  touch(...vectors: Operation['b'][]): void {
    for (const vector of vectors)
      if (typeof vector === 'number' && !this.written.has(vector)) this.write(vector, 0);
  }

  /** The ghosts' entries of a vector, as last given. It waits for those that are on their way. */
  ghostsOf(vector: number): Float64Array | undefined {
    const arrive = this.arriving.get(vector);
    this.arriving.delete(vector);
    if (arrive) this.ghosts.set(vector, arrive().slice());
    return this.ghosts.get(vector);
  }

  /** The greatest value of a field in the records. */
  greatest(field: number): number {
    return this.records.reduce((most, record) => Math.max(most, record[field]), -Infinity);
  }

  /** The sum of a field over each shard's parts. */
  sums(field: number): number[] {
    return this.shards.map((shard) => shard.results(field).reduce((sum, term) => sum + term));
  }

  sum(field: number): number {
    return this.sums(field).reduce((sum, term) => sum + term);
  }

  /** Lets two vectors change places. */
  exchange(a: number, b: number): void {
    for (const { vectors, layout } of this.shards)
      for (const list of [vectors, layout.vectors]) [list[a], list[b]] = [list[b], list[a]];
  }

  write(vector: number, values: Float64Array | number): void {
    this.written.add(vector);
    for (const { vectors, span } of this.shards) {
      if (typeof values === 'number') vectors[vector].fill(values);
      else vectors[vector].set(values.subarray(span.first, span.last));
    }
  }

  /** A vector's entries of states `first` to `last - 1` themselves, shard by shard. */
  view(vector: number, first: number, last: number): Float64Array[] {
    this.touch(vector);
    return this.shards.map(({ vectors, span }) =>
      vectors[vector].subarray(Math.max(0, first - span.first), Math.max(0, last - span.first)),
    );
  }

  read(vector: number, into: Float64Array = new Float64Array(this.system.stateCount)): Float64Array {
    this.touch(vector);
    for (const { vectors, span } of this.shards) into.set(vectors[vector], span.first);
    return into;
  }

  /** into[k] = the vector's entry of states[k]. */
  pick(vector: number, states: Uint32Array, into: Float64Array): void {
    this.touch(vector);
    for (const { vectors, span } of this.shards) {
      const own = vectors[vector];
      for (let k = 0; k < states.length; k++)
        if (states[k] >= span.first && states[k] < span.last) into[k] = own[states[k] - span.first];
    }
  }

  readPolicy(): Int32Array {
    const whole = new Int32Array(this.system.stateCount);
    for (const { policy, span } of this.shards) whole.set(policy, span.first);
    return whole;
  }

  /** Lets timers, signals and progress displays run, if they have not for a while. */
  async breathe(): Promise<void> {
    if (performance.now() - this.lastPause < PAUSE_EVERY_MS) return;
    await platform.pause();
    this.lastPause = performance.now();
  }

  private fieldsIn(shard: Shard, { to, a, b, c, x, y, z, w, flags }: Operation): Fields {
    const own = (vector: Operation['b']): number =>
      typeof vector === 'number' ? shard.vectorPointer(vector) : vector ? shard.pointers[vector] : 0;
    return { to: own(to), a: own(a), b: own(b), c: own(c), x, y, z, w, flags };
  }

  /** Writes the ghosts' entries of a vector behind the whole vector at that address. */
  placeGhosts({ team }: Shard, vector: number, pointer: number): void {
    const ghosts = this.ghostsOf(vector);
    if (ghosts)
      new Float64Array(team.buffer, pointer + 8 * this.system.stateCount, ghosts.length).set(ghosts);
  }

  /** The interior first, while the ghosts travel. */
  private runAround(shard: Shard, kernel: Kernel, fields: Fields, placeGhosts: () => void): void {
    const { first, last } = this.system.border!.interior;
    const { kernels } = shard.team;
    shard.begin(kernel, fields);
    if (first < last) kernels.run(shard.partCount, first, last);
    placeGhosts();
    if (first > 0) kernels.run(shard.partCount, 0, first);
    kernels.run(shard.partCount, Math.max(first, last), this.system.stateCount);
  }
}
