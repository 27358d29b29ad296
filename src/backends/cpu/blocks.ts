// Cuts the states into blocks of consecutive ones: shards for memories, parts for threads, chunks to be lent.
import { BackendError } from '../../errors.js';
import type { StoredSystem } from '../system.js';
import { countIn, layOut, type Chunks, type Span } from './layout.js';

/** What a sweep of these states costs, counting a state and a row like a transition. */
export function workIn({ stateOffsets, rowOffsets }: StoredSystem, first: number, last: number): number {
  const [from, to] = [stateOffsets[first], stateOffsets[last]];
  return last - first + (to - from) + (rowOffsets[to] - rowOffsets[from]);
}

/** The greatest number from `low` to `high` that `fits` accepts, or `low`. */
function lastThat(low: number, high: number, fits: (n: number) => boolean): number {
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (fits(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Chunks of at most that much work, or of one state. */
export function planChunks(system: StoredSystem, work: number): Chunks {
  const chunks = { starts: [0], mostRows: 0, mostTransitions: 0 };
  for (let first = 0; first < system.stateCount;) {
    const furthest = Math.min(system.stateCount, first + work);
    const last = lastThat(first + 1, furthest, (end) => workIn(system, first, end) <= work);
    chunks.mostRows = Math.max(chunks.mostRows, countIn(system, 'row', { first, last }));
    chunks.mostTransitions = Math.max(chunks.mostTransitions, countIn(system, 'transition', { first, last }));
    chunks.starts.push((first = last));
  }
  return chunks;
}

/** Runs of whole chunks that each fit one WebAssembly memory. */
export function planShards(system: StoredSystem, chunks: Chunks, threads: number, limit: number): Span[] {
  const { starts } = chunks;
  const end = starts.length - 1;
  const spanOf = (from: number, to: number): Span => ({ first: starts[from], last: starts[to] });
  const bytes = (from: number, to: number): number => layOut(system, chunks, spanOf(from, to), threads).bytes;
  if (bytes(0, end) <= limit) return [spanOf(0, end)];
  const spans: Span[] = [];
  for (let from = 0; from < end;) {
    const to = lastThat(from, end, (n) => bytes(from, n) <= limit);
    if (to === from) {
      throw new BackendError(
        'too-large',
        `State ${starts[from]} with two vectors needs ${bytes(from, from + 1)} bytes in one WebAssembly memory; ` +
          `${limit} are allowed.`,
      );
    }
    spans.push(spanOf(from, to));
    from = to;
  }
  return spans;
}

/** Where up to `count` parts of equal work begin, and the last one ends. No part is empty. */
export function planParts(system: StoredSystem, { first, last }: Span, count: number): number[] {
  const share = workIn(system, first, last) / count;
  const starts = Array.from({ length: count }, (_, part) =>
    lastThat(first, last, (end) => workIn(system, first, end) <= part * share),
  );
  return [...new Set([...starts, last])];
}
