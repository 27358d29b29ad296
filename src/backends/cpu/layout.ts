import { BackendError } from '../../errors.js';
import { VECTOR_COUNT } from '../backend.js';
import type { StoredSystem } from '../system.js';

/** States `first` to `last - 1`. */
export interface Span {
  first: number;
  last: number;
}

/** The vectors over a shard's own states: the search's, then these. */
export const VALUES = VECTOR_COUNT;
export const GAUGE = VECTOR_COUNT + 1;
export const SPARE = VECTOR_COUNT + 2;
export const LAST_SWEPT = VECTOR_COUNT + 3;
export const OWN_VECTORS = VECTOR_COUNT + 4;

/** The arrays of wasm/job.ts, in its order: what each runs over, and the bytes of an entry. */
export const ARRAYS = {
  stateOffsets: ['state', 4],
  rowOffsets: ['row', 4],
  targets: ['transition', 4],
  probabilities: ['transition', 8],
  rowFactors: ['row', 8],
  rewards: ['row', 8],
  rewardErrors: ['row', 8],
  searchRewards: ['row', 8],
  selfLoops: ['row', 8],
  marks: ['row', 8],
  evaluated: ['row', 1],
  policy: ['state', 4],
  packedRows: ['state', 4],
  packedStarts: ['state', 4],
  packedEnds: ['state', 4],
  packedRewards: ['state', 8],
  packedTargets: ['transition', 4],
  packedProbabilities: ['transition', 8],
  factorEnds: ['state', 8],
  factorEntries: ['transition', 8],
  pivots: ['state', 8],
} as const;

export type Level = 'state' | 'row' | 'transition';

/** The job, and the records of up to MAX_PARTS parts, come before the arrays. */
export const HEADER_BYTES = 16384;
export const MAX_PARTS = 64;
/** Each array is padded for its closing offset and a pair read, and starts on a cache line. */
export const padded = (bytes: number): number => 64 * Math.ceil((bytes + 8) / 64);

/** The index, at that level, where the state's entries begin. */
export function offsetAt({ stateOffsets, rowOffsets }: StoredSystem, level: Level, state: number): number {
  if (level === 'state') return state;
  return level === 'row' ? stateOffsets[state] : rowOffsets[stateOffsets[state]];
}

export function countIn(system: StoredSystem, level: Level, { first, last }: Span): number {
  return offsetAt(system, level, last) - offsetAt(system, level, first);
}

export const ghostCount = ({ border }: StoredSystem): number => border?.ghostCount ?? 0;

/** The address space of a shard. Unless it is the only one, it also holds two whole vectors to gather from. */
export function shardBytes(system: StoredSystem, span: Span): number {
  const own = span.last - span.first;
  let bytes = HEADER_BYTES + OWN_VECTORS * padded(8 * (own + ghostCount(system)));
  for (const [level, size] of Object.values(ARRAYS)) bytes += padded(size * countIn(system, level, span));
  return own === system.stateCount ? bytes : bytes + 2 * padded(8 * (system.stateCount + ghostCount(system)));
}

/** The greatest state from `low` to `high` that `fits` accepts, or `low`. */
function lastThat(low: number, high: number, fits: (state: number) => boolean): number {
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (fits(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Cuts the states into blocks that each fit one WebAssembly memory. */
export function planShards(system: StoredSystem, limit: number): Span[] {
  const { stateCount } = system;
  if (shardBytes(system, { first: 0, last: stateCount }) <= limit) return [{ first: 0, last: stateCount }];
  const spans: Span[] = [];
  for (let first = 0; first < stateCount;) {
    const last = lastThat(first, stateCount, (end) => shardBytes(system, { first, last: end }) <= limit);
    if (last === first) {
      const needed = shardBytes(system, { first, last: first + 1 });
      throw new BackendError(
        'too-large',
        `State ${first} with two vectors needs ${needed} bytes in one WebAssembly memory; ${limit} are allowed.`,
      );
    }
    spans.push({ first, last });
    first = last;
  }
  return spans;
}

/** What a sweep of these states costs, counting a state and a row like a transition. */
export function workIn(system: StoredSystem, span: Span): number {
  return countIn(system, 'state', span) + countIn(system, 'row', span) + countIn(system, 'transition', span);
}

/** Where up to `count` parts of equal work begin, and the last one ends. No part is empty. */
export function planParts(system: StoredSystem, span: Span, count: number): number[] {
  const { first, last } = span;
  const share = workIn(system, span) / count;
  const starts = Array.from({ length: count }, (_, part) =>
    lastThat(first, last, (end) => workIn(system, { first, last: end }) <= part * share),
  );
  return [...new Set([...starts, last])];
}

/**
 * The memory that a solve may touch. The arrays for the policy's rows count only by one row a state,
 * and pages that are never touched cost nothing.
 */
export function residentBytes(system: StoredSystem, spans: Span[]): number {
  const policyShare = Math.min(1, system.stateCount / Math.max(1, system.rewards.length));
  const packedBytes = ARRAYS.packedTargets[1] + ARRAYS.packedProbabilities[1] + ARRAYS.factorEntries[1];
  const untouched = (1 - policyShare) * packedBytes * system.targets.length;
  return Math.ceil(spans.reduce((sum, span) => sum + shardBytes(system, span), 0) - untouched);
}
