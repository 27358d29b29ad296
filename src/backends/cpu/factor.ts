// Lays out the blocks of wasm/factor.ts.
import { countIn } from './layout.js';
import type { Shard } from './shard.js';

/**
 * A block reaches into each neighbour by this share of all states, or of its part if that is less. A slow loop that
 * a cut between two parts passes through would otherwise be solved by neither.
 */
const OVERLAP = { ofAll: 1 / 32, ofPart: 1 / 4 };
/** As in wasm/factor.ts. Among longer rows a short one would take in all their entries. */
const LONGEST_ELIMINATED = 10;
/** The fields of `Block`, and how many of them are arrays over its states. */
const FIELDS = 8;
const ARRAYS = 4;

/** Factors the policy's system, with that damping. */
export function factor(shard: Shard, damping: number): void {
  const { system, span, layout, partCount } = shard;
  const blocks = Array.from({ length: partCount }, (_, part) => {
    const { first, last } = shard.spanOf(part);
    const overlap = Math.floor(
      Math.min(OVERLAP.ofAll * (span.last - span.first), OVERLAP.ofPart * (last - first)),
    );
    return { first: Math.max(span.first, first - overlap), last: Math.min(span.last, last + overlap) };
  });
  const table = shard.words(layout.factor, FIELDS * partCount);
  let top = layout.factor + table.byteLength;
  const states = blocks.reduce((sum, { first, last }) => sum + last - first, 0);
  // Parts have equal work, so they get equal room for entries.
  const entryBytes = 8 * Math.floor((layout.arena - top - 8 * ARRAYS * states) / partCount / 8);
  for (const [part, { first, last }] of blocks.entries()) {
    const size = 8 * (last - first);
    const arrays = Array.from({ length: ARRAYS }, (_, n) => top + n * size - 8 * first);
    top += ARRAYS * size + entryBytes;
    table.set([first, last, top - entryBytes, top, ...arrays], FIELDS * part);
  }
  const isLong = countIn(system, 'transition', span) > LONGEST_ELIMINATED * countIn(system, 'row', span);
  shard.run('factor', { c: layout.factor, x: damping, flags: Number(isLong) });
}

export function precondition(shard: Shard, from: number, to: number): void {
  shard.run('precondition', {
    to: shard.vectorPointer(to),
    a: shard.vectorPointer(from),
    c: shard.layout.factor,
  });
}
