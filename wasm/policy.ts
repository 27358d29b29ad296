// Search passes over the policy's rows, which are packed together so that they stream from the cache.
// A state's slot has room for its longest row. A terminal state's search reward stands in `packedRewards` all along.
import { get, index, job, rowProduct, set, setIndex } from './job';

/** Gives each state its slot. A part's slots start where its transitions do; the rest of that span is never touched. */
export function planSlots(first: u32, last: u32): void {
  const j = job();
  let next = index(j.rowOffsets, index(j.stateOffsets, first));
  for (let state = first; state < last; state++) {
    let longest: u32 = 0;
    for (let row = index(j.stateOffsets, state); row < index(j.stateOffsets, state + 1); row++) {
      longest = max(longest, index(j.rowOffsets, row + 1) - index(j.rowOffsets, row));
    }
    setIndex(j.packedStarts, state, next);
    setIndex(j.packedEnds, state, next);
    setIndex(j.packedRows, state, u32.MAX_VALUE);
    next += longest;
  }
}

/** Copies only the rows that changed. flags: the search rewards are new. */
export function pack(first: u32, last: u32): void {
  const j = job();
  for (let state = first; state < last; state++) {
    const firstRow = index(j.stateOffsets, state);
    if (firstRow === index(j.stateOffsets, state + 1)) continue;
    const row = firstRow + index(j.policy, state);
    if (row === index(j.packedRows, state) && !j.flags) continue;
    set(j.packedRewards, state, get(j.searchRewards, row));
    if (row === index(j.packedRows, state)) continue;
    const factor = get(j.rowFactors, row);
    let slot = index(j.packedStarts, state);
    for (let t = index(j.rowOffsets, row), end = index(j.rowOffsets, row + 1); t < end; t++, slot++) {
      setIndex(j.packedTargets, slot, index(j.targets, t));
      set(j.packedProbabilities, slot, factor * get(j.probabilities, t));
    }
    setIndex(j.packedEnds, state, slot);
    setIndex(j.packedRows, state, row);
  }
}

/** to = x·b + y·P·a: a step where b is the rewards, a product with I − P where it is a. */
export function applyPolicy(first: u32, last: u32): void {
  const j = job();
  const starts = j.packedStarts;
  const ends = j.packedEnds;
  const targets = j.packedTargets;
  const probabilities = j.packedProbabilities;
  const from = j.a;
  const added = j.b;
  const to = j.to;
  const x = j.x;
  const y = j.y;
  for (let state = first; state < last; state++) {
    const sum = rowProduct(probabilities, targets, from, index(starts, state), index(ends, state));
    set(to, state, x * get(added, state) + y * sum);
  }
}
