// Where everything lies in a WebAssembly memory. Most of it is room for the worst case: a page that is never touched
// costs an address and no memory.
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
  rowRecords: ['row', 8],
  rewards: ['row', 8],
  rewardErrors: ['row', 8],
  searchRewards: ['row', 8],
  marks: ['row', 8],
  wanted: ['row', 1],
  policy: ['state', 4],
  policyRows: ['state', 4],
  policyRecords: ['state', 8],
  packedRewards: ['state', 8],
} as const;

export type ArrayName = keyof typeof ARRAYS;
export const ARRAY_NAMES = Object.keys(ARRAYS) as ArrayName[];
type Unit = 'state' | 'row' | 'transition';

/** Addresses that wasm/job.ts, wasm/records.ts, wasm/chunks.ts and wasm/team.ts fix. */
export const HEADER = {
  emptyRecord: 192,
  discount: 240,
  job: 256,
  partStarts: 512,
  records: 1024,
  slots: 9216,
  scratch: 20480,
};
export const STRIDE = { records: 128, slots: 64, scratch: 4096 };
export const MAX_PARTS = 64;
export const SLOTS_A_PART = 2;

/** Each array is padded for its closing offset and a pair read, and starts on a cache line. */
export const padded = (bytes: number): number => 64 * Math.ceil((bytes + 8) / 64);

/** The index of the state's first entry, in an array over that unit. */
export function offsetAt({ stateOffsets, rowOffsets }: StoredSystem, unit: Unit, state: number): number {
  if (unit === 'state') return state;
  return unit === 'row' ? stateOffsets[state] : rowOffsets[stateOffsets[state]];
}

export function countIn(system: StoredSystem, unit: Unit, { first, last }: Span): number {
  return offsetAt(system, unit, last) - offsetAt(system, unit, first);
}

/** The rows' factors and rewards, each as a number times an array that exists already. */
export function rowArraysOf(system: StoredSystem): NonNullable<StoredSystem['unscaled']> {
  return system.unscaled ?? { rowScales: system.rowFactors, discount: 1, rewards: system.rewards, sign: 1 };
}

export const ghostCount = ({ border }: StoredSystem): number => border?.ghostCount ?? 0;

/** The most that the records of these states' rows can take: 40 bytes for an empty row, and 12 a transition. */
export function recordBytes(system: StoredSystem, span: Span): number {
  return 40 * countIn(system, 'row', span) + 8 * Math.ceil(1.5 * countIn(system, 'transition', span));
}

/** The share of the rows that one policy takes. */
export function policyShare({ stateCount, stateOffsets }: StoredSystem): number {
  return Math.min(1, stateCount / Math.max(1, stateOffsets[stateCount]));
}

/** Room for a policy's transitions in these states, were its rows twice as long as the mean. */
export function policyEntries(system: StoredSystem, span: Span): number {
  return Math.floor(Math.min(1, 2 * policyShare(system)) * countIn(system, 'transition', span));
}

/** What factor.ts may take: for each state, for each of a policy's entries, and for each part. */
const FACTOR = { state: 144, entry: 10, part: 512 };
/** What levels.ts and settle.ts may take: for each state, for each of a policy's entries, and for each part. */
const ARENA = { state: 176, entry: 28, part: 8192 };
/** More records than this are not found again, and a larger table would leave the cache. */
const TABLE_ENTRIES = 2 ** 14;

/** How a system's rows are cut up to be lent to the kernels. */
export interface Chunks {
  /** Chunk c holds states starts[c] to starts[c + 1] - 1. */
  starts: number[];
  mostRows: number;
  mostTransitions: number;
}

/** Where a slot's arrays begin within it, and its size. */
export function slotLayout({ mostRows, mostTransitions }: Chunks) {
  const rowScales = padded(4 * (mostRows + 1));
  const targets = rowScales + padded(8 * mostRows);
  const probabilities = targets + padded(4 * mostTransitions);
  const scratch = probabilities + padded(8 * mostTransitions);
  return { rowScales, targets, probabilities, scratch, bytes: scratch + padded(40 + 12 * mostTransitions) };
}

/** The addresses of a shard. Unless it is the only one, it also holds two whole vectors to gather from. */
export function layOut(system: StoredSystem, chunks: Chunks, span: Span, threads: number) {
  const own = span.last - span.first;
  let top = HEADER.scratch + threads * STRIDE.scratch;
  const reserve = (bytes: number): number => (top += padded(bytes)) - padded(bytes);
  const several = (count: number, bytes: number): number[] =>
    Array.from({ length: count }, () => reserve(bytes));
  const arrays = {} as Record<ArrayName, number>;
  for (const name of ARRAY_NAMES)
    arrays[name] = reserve(ARRAYS[name][1] * countIn(system, ARRAYS[name][0], span));
  const tableEntries = Math.min(TABLE_ENTRIES, 2 ** Math.ceil(Math.log2(1 + countIn(system, 'row', span))));
  return {
    arrays,
    vectors: several(OWN_VECTORS, 8 * (own + ghostCount(system))),
    wholes: several(own < system.stateCount ? 2 : 0, 8 * (system.stateCount + ghostCount(system))),
    slots: several(threads > 1 ? SLOTS_A_PART * threads : 1, slotLayout(chunks).bytes),
    chunkTops: reserve(4 * chunks.starts.length),
    tableEntries,
    table: reserve(8 * tableEntries),
    records: reserve(recordBytes(system, span)),
    factor: reserve(FACTOR.state * own + FACTOR.entry * policyEntries(system, span) + FACTOR.part * threads),
    arena: reserve(ARENA.state * own + ARENA.entry * policyEntries(system, span) + ARENA.part * threads),
    bytes: top,
  };
}

export type Layout = ReturnType<typeof layOut>;
