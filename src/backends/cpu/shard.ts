import type { StoredSystem } from '../system.js';
import {
  ARRAYS,
  countIn,
  ghostCount,
  HEADER_BYTES,
  offsetAt,
  OWN_VECTORS,
  padded,
  planParts,
  type Span,
} from './layout.js';
import { KERNELS } from './module.js';
import type { Team } from './team.js';

// Addresses that wasm/job.ts and wasm/team.ts fix.
const JOB = 256;
const PART_STARTS = 512;
const RECORDS = 1024;
const RECORD_BYTES = 128;

type ArrayName = keyof typeof ARRAYS;

/** One block of consecutive states, laid out in one team's memory. */
export class Shard {
  readonly team: Team;
  readonly span: Span;
  /** Each part's results of the last kernel. */
  readonly records: Float64Array[];
  /** The shard's own range of each vector. */
  readonly vectors: Float64Array[] = [];
  /** Two whole vectors to gather from, where the model has several shards. */
  readonly wholes: Float64Array[] = [];
  readonly policy: Int32Array;
  /** Where each array would begin if it were whole. */
  readonly pointers = {} as Record<ArrayName, number>;
  private readonly starts = {} as Record<ArrayName, number>;
  private top = HEADER_BYTES;

  constructor(system: StoredSystem, span: Span, team: Team) {
    this.team = team;
    this.span = span;
    const { buffer } = team;
    const own = span.last - span.first;
    for (const name of Object.keys(ARRAYS) as ArrayName[]) {
      const [level, size] = ARRAYS[name];
      this.starts[name] = this.reserve(size * countIn(system, level, span));
      this.pointers[name] = (this.starts[name] - size * offsetAt(system, level, span.first)) >>> 0;
    }
    while (this.vectors.length < OWN_VECTORS)
      this.vectors.push(new Float64Array(buffer, this.reserve(8 * (own + ghostCount(system))), own));
    while (own < system.stateCount && this.wholes.length < 2) {
      const length = system.stateCount + ghostCount(system);
      this.wholes.push(new Float64Array(buffer, this.reserve(8 * length), length));
    }
    this.policy = new Int32Array(buffer, this.starts.policy, own).fill(-1);

    const partStarts = planParts(system, span, team.threadCount);
    const partCount = partStarts.length - 1;
    new Uint32Array(buffer, PART_STARTS, partStarts.length).set(partStarts);
    const fields = [
      ...Object.values(this.pointers),
      PART_STARTS,
      system.rewardErrors ? 1 : 0,
      Number(team.maySleep),
      partCount,
    ];
    new Uint32Array(buffer, JOB, fields.length).set(fields);
    this.records = Array.from(
      { length: partCount },
      (_, part) => new Float64Array(buffer, RECORDS + part * RECORD_BYTES, RECORD_BYTES / 8),
    );
    this.upload(system);
  }

  /** The pointer through which a kernel reaches the shard's own range of a vector. */
  vectorPointer(vector: number): number {
    return this.vectors[vector].byteOffset - 8 * this.span.first;
  }

  /** The shard's own entries of an array of f64. */
  floats(system: StoredSystem, name: ArrayName): Float64Array {
    return new Float64Array(this.team.buffer, this.starts[name], countIn(system, ARRAYS[name][0], this.span));
  }

  private reserve(bytes: number): number {
    const start = this.top;
    this.top += padded(bytes);
    return start;
  }

  private upload(system: StoredSystem): void {
    const copy = (name: ArrayName & keyof StoredSystem, closingEntries = 0): void => {
      const [level] = ARRAYS[name];
      const from = offsetAt(system, level, this.span.first);
      const part = system[name]?.subarray(from, offsetAt(system, level, this.span.last) + closingEntries);
      if (!part) return;
      const bytes = new Uint8Array(part.buffer, part.byteOffset, part.byteLength);
      new Uint8Array(this.team.buffer, this.starts[name], bytes.length).set(bytes);
    };
    copy('stateOffsets', 1);
    copy('rowOffsets', 1);
    if (this.team.isNew && this.team.threadCount > 1) this.team.run(KERNELS.claimPages);
    for (const name of ['targets', 'probabilities', 'rowFactors', 'rewards', 'rewardErrors'] as const)
      copy(name);
  }
}
