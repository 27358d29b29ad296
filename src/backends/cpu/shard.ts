import { platform } from '../../platform.js';
import type { StoredSystem } from '../system.js';
import { planParts } from './blocks.js';
import {
  ARRAY_NAMES,
  ARRAYS,
  countIn,
  ghostCount,
  HEADER,
  offsetAt,
  padded,
  rowArraysOf,
  STRIDE,
  type ArrayName,
  type Layout,
  type Span,
} from './layout.js';
import { KERNELS, type Kernel } from './module.js';
import type { Team } from './team.js';

/** An operation of wasm/job.ts, with addresses in one shard. */
export type Fields = Partial<Record<'to' | 'a' | 'b' | 'c' | 'x' | 'y' | 'z' | 'w' | 'flags', number>>;

/** One block of consecutive states, laid out in one team's memory. */
export class Shard {
  /** Each thread's results of the last kernel. Those of the parts come first. */
  readonly records: Float64Array[] = [];
  /** The shard's own range of each vector. */
  readonly vectors: Float64Array[];
  /** Two whole vectors to gather from, where the model has several shards. */
  readonly wholes: Float64Array[];
  readonly policy: Int32Array;
  /** Where each array would begin if it were whole. */
  readonly pointers = {} as Record<ArrayName, number>;
  readonly partStarts: number[];
  readonly partCount: number;
  /** The arena is taken up to here. */
  top: number;

  constructor(
    readonly system: StoredSystem,
    readonly span: Span,
    readonly layout: Layout,
    readonly team: Team,
  ) {
    const { buffer } = team;
    const own = span.last - span.first;
    for (const name of ARRAY_NAMES) {
      const [unit, size] = ARRAYS[name];
      this.pointers[name] = (layout.arrays[name] - size * offsetAt(system, unit, span.first)) >>> 0;
    }
    this.vectors = layout.vectors.map((at) => new Float64Array(buffer, at, own));
    this.wholes = layout.wholes.map(
      (at) => new Float64Array(buffer, at, system.stateCount + ghostCount(system)),
    );
    this.policy = new Int32Array(buffer, layout.arrays.policy, own).fill(-1);
    this.partStarts = planParts(system, span, team.threadCount);
    this.partCount = this.partStarts.length - 1;
    this.top = layout.arena;
    for (let thread = 0; thread < team.threadCount; thread++)
      this.records.push(
        new Float64Array(buffer, HEADER.records + thread * STRIDE.records, STRIDE.records / 8),
      );
    this.writeJob();
    this.upload();
  }

  words(address: number, count: number): Uint32Array {
    return new Uint32Array(this.team.buffer, address, count);
  }

  /** Copies entries `from` to `to - 1` of an array to an address. */
  copy(array: Uint32Array | Float64Array, from: number, to: number, address: number): void {
    const size = array.BYTES_PER_ELEMENT;
    const source = new Uint8Array(array.buffer, array.byteOffset + size * from, size * (to - from));
    platform.copy(source, new Uint8Array(this.team.buffer, address, source.length));
  }

  /** The states of a part. */
  spanOf(part: number): Span {
    return { first: this.partStarts[part], last: this.partStarts[part + 1] };
  }

  /** The pointer through which a kernel reaches the shard's own range of a vector. */
  vectorPointer(vector: number): number {
    return this.layout.vectors[vector] - 8 * this.span.first;
  }

  /** The shard's own entries of an array of f64. */
  floats(system: StoredSystem, name: ArrayName): Float64Array {
    return new Float64Array(
      this.team.buffer,
      this.layout.arrays[name],
      countIn(system, ARRAYS[name][0], this.span),
    );
  }

  /** Takes that much of the arena. Whoever does must look at `isOverdrawn` before using it. */
  take(bytes: number): number {
    return (this.top += padded(bytes)) - padded(bytes);
  }

  get isOverdrawn(): boolean {
    return this.top > this.layout.bytes;
  }

  /** Sets the operation that `run` or lent chunks will carry out. */
  begin(
    kernel: Kernel,
    { to = 0, a = 0, b = 0, c = 0, x = 0, y = 0, z = 0, w = 0, flags = 0 }: Fields,
  ): void {
    this.team.kernels.begin(this.team.threadCount, KERNELS[kernel], to, a, b, c, x, y, z, w, flags);
  }

  /** Runs a kernel on all parts, or on that many. */
  run(kernel: Kernel, fields: Fields, parts = this.partCount): void {
    this.begin(kernel, fields);
    this.team.kernels.run(parts, this.span.first, this.span.last);
  }

  /** A field of each part's record. */
  results(field: number, parts = this.partCount): number[] {
    return this.records.slice(0, parts).map((record) => record[field]);
  }

  private writeJob(): void {
    const { system, layout, partCount } = this;
    this.words(HEADER.partStarts, partCount + 1).set(this.partStarts);
    const fields = [
      ...Object.values(this.pointers),
      HEADER.partStarts,
      layout.chunkTops,
      layout.table,
      layout.tableEntries - 1,
      system.rewardErrors ? 1 : 0,
      Number(this.team.maySleep),
      partCount,
    ];
    this.words(HEADER.job, fields.length).set(fields);
    new Float64Array(this.team.buffer, HEADER.discount, 1)[0] = rowArraysOf(system).discount;
    // A header and one pair, 40 bytes, with no self-loop.
    this.words(HEADER.emptyRecord, 1)[0] = 40;
    new Float64Array(this.team.buffer, HEADER.emptyRecord + 8, 1)[0] = 1;
  }

  private upload(): void {
    const { system, span, layout } = this;
    const offsets = system.stateOffsets.subarray(span.first, span.last + 1);
    this.copy(offsets, 0, offsets.length, layout.arrays.stateOffsets);
    const { rewards, sign } = rowArraysOf(system);
    const [row, endRow] = [offsets[0], offsets[offsets.length - 1]];
    this.copy(rewards, row, endRow, layout.arrays.rewards);
    if (system.rewardErrors) this.copy(system.rewardErrors, row, endRow, layout.arrays.rewardErrors);
    if (sign < 0) this.run('negateRewards', {});
  }
}
