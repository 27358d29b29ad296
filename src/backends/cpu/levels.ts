// The levels of multilevel evaluation. Each shard has its own, and takes the others' states as leaving.
import type { Levels } from '../multilevel.js';
import { policyEntries } from './layout.js';
import type { Machine } from './machine.js';
import type { Shard } from './shard.js';

/** A level this small is solved well enough by smoothing. */
const COARSEST = 24;
/** A level with fewer states than this for each thread is done by one. */
const THREAD_STATES = 2048;
/** The room for a level's entries, as a share of the room of the one above. Its rows are fewer, but longer. */
const ENTRY_SHARE = 0.6;
/** Where grouping leaves more than this share of the states, further levels would cost more than they gain. */
const LEAST_SHRINKING = 0.5;

/** The fields of `Level` in wasm/levels.ts that run over the states, with the bytes of an entry. */
const FIELDS = { rows: 16, inverses: 8, slacks: 8, right: 8, smoothed: 8, solution: 8, groups: 4 };
const [RIGHT, SOLUTION] = ['right', 'solution'].map((name) => Object.keys(FIELDS).indexOf(name));

interface Level {
  address: number;
  fields: Uint32Array;
  size: number;
  parts: number;
  /** The entries that each part has room for. */
  room: number[];
  groupStarts: Uint32Array;
}

const total = (numbers: number[]): number => numbers.reduce((sum, term) => sum + term, 0);
const runningSums = (numbers: number[]): number[] =>
  Array.from({ length: numbers.length + 1 }, (_, n) => total(numbers.slice(0, n)));

class Hierarchy {
  readonly levels: Level[] = [];
  /** What the levels take of the arena. */
  private taken?: { bottom: number; top: number };

  constructor(readonly shard: Shard) {}

  build(): void {
    const { shard, levels } = this;
    if (this.taken?.top === shard.top) shard.top = this.taken.bottom;
    const bottom = shard.top;
    const spans = Array.from({ length: shard.partCount }, (_, part) => shard.spanOf(part));
    levels.length = 0;
    let level = this.allocate(
      spans.map(({ first, last }) => last - first),
      spans.map((span) => policyEntries(shard.system, span)),
    );
    if (level) shard.run('fillFinest', { a: level.address });
    for (; level; level = this.coarsen(level)) levels.push(level);
    this.taken = { bottom, top: shard.top };
  }

  update(damping: number): void {
    const { shard, levels } = this;
    if (levels.length) shard.run('fillFinest', { a: levels[0].address, x: damping });
    for (let n = 1; n < levels.length; n++) this.fill(levels[n - 1], levels[n]);
  }

  /** One half of a visit to a level. A shard that had no room for any passes the vector through. */
  visit(n: number, isDown: boolean, resumes: boolean, from: number, to: number): void {
    const { shard } = this;
    const [level, next] = [this.levels[n], this.levels[n + 1]];
    if (!level) return n ? undefined : shard.vectors[to].set(shard.vectors[from]);
    if (!n)
      [level.fields[RIGHT], level.fields[SOLUTION]] = [shard.layout.vectors[from], shard.layout.vectors[to]];
    const fields = { a: level.address, b: next?.address, flags: Number(resumes) };
    if (isDown) shard.run('smoothForward', fields, level.parts);
    if (next) shard.run(isDown ? 'restrict' : 'prolong', fields, level.parts);
    if (!isDown) shard.run('smoothBackward', fields, level.parts);
  }

  /** A level whose parts have that many states and room for that many entries, if the arena can hold it. */
  private allocate(sizes: number[], room: number[]): Level | undefined {
    const { shard } = this;
    const { top } = shard;
    const [size, parts] = [total(sizes), sizes.length];
    const arrays = Object.values(FIELDS).map((bytes) => shard.take(bytes * size));
    const entries = shard.take(8 * total(room));
    const count = arrays.length + 3;
    const address = shard.take(4 * (count + 3 * (parts + 1)));
    if (shard.isOverdrawn) return void (shard.top = top);
    const tables = [0, 1, 2].map((n) => address + 4 * (count + n * (parts + 1)));
    const fields = shard.words(address, count + 3 * (parts + 1));
    fields.set([
      ...arrays,
      ...tables,
      ...runningSums(sizes),
      ...runningSums(room).map((n) => entries + 8 * n),
    ]);
    return { address, fields, size, parts, room, groupStarts: fields.subarray(-(parts + 1)) };
  }

  /** Pairs a level's states, and returns each part's number of groups. The factor's room is free until its next use. */
  private pair({ address, parts }: Level): number[] {
    this.shard.run('pairStates', { a: address, c: this.shard.layout.factor }, parts);
    return this.shard.results(0, parts);
  }

  private number(level: Level, sizes: number[], through?: Level): void {
    level.groupStarts.set(runningSums(sizes));
    this.shard.run('numberGroups', { a: level.address, b: through?.address }, level.parts);
  }

  private fill(fine: Level, coarse: Level): void {
    const fields = { a: fine.address, b: coarse.address };
    this.shard.run('chainGroups', fields, fine.parts);
    this.shard.run('fillCoarse', fields, coarse.parts);
  }

  /** The next level, of pairs of pairs. */
  private coarsen(level: Level): Level | undefined {
    if (level.size <= COARSEST) return undefined;
    const { top } = this.shard;
    const pairs = this.pair(level);
    const halfway = this.allocate(pairs, level.room);
    if (!halfway) return undefined;
    this.number(level, pairs);
    this.fill(level, halfway);
    const sizes = this.pair(halfway);
    this.number(level, sizes, halfway);
    this.shard.top = top;
    if (total(sizes) > LEAST_SHRINKING * level.size) return undefined;
    const room = level.room.map((entries) => Math.ceil(ENTRY_SHARE * entries));
    const isAlone = total(sizes) < THREAD_STATES * level.parts;
    const coarse = isAlone ? this.allocate([total(sizes)], [total(room)]) : this.allocate(sizes, room);
    if (coarse) this.fill(level, coarse);
    return coarse;
  }
}

/** What the levels need of the search. */
export interface LevelsHost {
  readonly scalars: Float64Array;
  /** Keeps the policy's rows, and gives up the preconditioner's factor. */
  claimPolicy(): void;
}

export class CpuLevels implements Levels {
  private readonly hierarchies: Hierarchy[];

  constructor(
    private readonly machine: Machine,
    private readonly search: LevelsHost,
  ) {
    this.hierarchies = machine.shards.map((shard) => new Hierarchy(shard));
  }

  async build(): Promise<number[]> {
    this.search.claimPolicy();
    const sizes = [0];
    for (const hierarchy of this.hierarchies) {
      await this.machine.breathe();
      hierarchy.build();
      hierarchy.levels.forEach(({ size }, n) => (sizes[n] = (sizes[n] ?? 0) + size));
    }
    return sizes;
  }

  update(scalar: number, constant: number): void {
    this.search.claimPolicy();
    for (const hierarchy of this.hierarchies) hierarchy.update(this.search.scalars[scalar] * constant);
  }

  descend(level: number, resumes: boolean, from: number, to: number): void {
    if (!level) this.machine.touch(from, to);
    for (const hierarchy of this.hierarchies) hierarchy.visit(level, true, resumes, from, to);
  }

  ascend(level: number, from: number, to: number): void {
    for (const hierarchy of this.hierarchies) hierarchy.visit(level, false, false, from, to);
  }
}
