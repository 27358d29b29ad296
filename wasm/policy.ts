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

/** Puts a row in its state's slot, unless it is there. */
export function packRow(state: u32, row: u32): void {
  const j = job();
  set(j.packedRewards, state, get(j.searchRewards, row));
  if (row === index(j.packedRows, state)) return;
  const targets = j.targets;
  const probabilities = j.probabilities;
  const packedTargets = j.packedTargets;
  const packedProbabilities = j.packedProbabilities;
  const factor = get(j.rowFactors, row);
  let slot = index(j.packedStarts, state);
  for (let t = index(j.rowOffsets, row), end = index(j.rowOffsets, row + 1); t < end; t++, slot++) {
    setIndex(packedTargets, slot, index(targets, t));
    set(packedProbabilities, slot, factor * get(probabilities, t));
  }
  setIndex(j.packedEnds, state, slot);
  setIndex(j.packedRows, state, row);
}

/** flags: the search rewards are new, so that unchanged rows need theirs too. */
export function pack(first: u32, last: u32): void {
  const j = job();
  for (let state = first; state < last; state++) {
    const firstRow = index(j.stateOffsets, state);
    if (firstRow === index(j.stateOffsets, state + 1)) continue;
    const row = firstRow + index(j.policy, state);
    if (j.flags || row !== index(j.packedRows, state)) packRow(state, row);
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
