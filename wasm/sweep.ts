// Search passes over all rows. a: from, x: the scale of the search rewards.
import { get, greater, index, job, rowProduct, set, setIndex } from './job';
import { packRow } from './policy';

export function sweep(first: u32, last: u32): void {
  const j = job();
  const stateOffsets = j.stateOffsets;
  const rowOffsets = j.rowOffsets;
  const targets = j.targets;
  const probabilities = j.probabilities;
  const rowFactors = j.rowFactors;
  const rewards = j.searchRewards;
  const from = j.a;
  const scale = j.x;
  let row = index(stateOffsets, first);
  let t = index(rowOffsets, row);
  for (let state = first; state < last; state++) {
    const firstRow = row;
    const endRow = index(stateOffsets, state + 1);
    let best = -Infinity;
    let choice = firstRow;
    if (row === endRow) best = get(j.packedRewards, state) * scale;
    for (; row < endRow; row++) {
      const end = index(rowOffsets, row + 1);
      const q =
        get(rewards, row) * scale + get(rowFactors, row) * rowProduct(probabilities, targets, from, t, end);
      choice = select(row, choice, q > best);
      best = greater(best, q);
      t = end;
    }
    set(j.to, state, best);
    setIndex(j.policy, state, choice - firstRow);
  }
}

/**
 * A sweep that skips rows which cannot be best, after Hastings. y is the total that the rows' differences can have
 * moved so far; a row is left out until that passes its mark. It packs the rows that it chooses, while they
 * are in the cache. flags: there are no marks yet.
 */
export function sweepContenders(first: u32, last: u32): void {
  const j = job();
  const rowOffsets = j.rowOffsets;
  const targets = j.targets;
  const probabilities = j.probabilities;
  const marks = j.marks;
  const from = j.a;
  const scale = j.x;
  const moved = j.y;
  const limit = j.flags ? Infinity : moved;
  for (let state = first; state < last; state++) {
    const firstRow = index(j.stateOffsets, state);
    const endRow = index(j.stateOffsets, state + 1);
    let best = firstRow === endRow ? get(j.packedRewards, state) * scale : -Infinity;
    let choice = firstRow;
    const packed = index(j.packedRows, state);
    // When every row is read anyway, the matrix streams best without a gap.
    const preferred = j.flags ? u32.MAX_VALUE : packed;
    for (let row = firstRow; row < endRow; row++) {
      if (get(marks, row) > limit) continue;
      // One row picked out of the matrix waits on memory as long as all of the state's would take to stream in.
      const isPacked = row === preferred;
      const sum = rowProduct(
        isPacked ? j.packedProbabilities : probabilities,
        isPacked ? j.packedTargets : targets,
        from,
        isPacked ? index(j.packedStarts, state) : index(rowOffsets, row),
        isPacked ? index(j.packedEnds, state) : index(rowOffsets, row + 1),
      );
      const q = get(j.searchRewards, row) * scale + (isPacked ? sum : get(j.rowFactors, row) * sum);
      // The mark holds the row's worth until the state's best is known.
      set(marks, row, q);
      store<u8>(j.evaluated + row, 1);
      choice = select(row, choice, q > best);
      best = greater(best, q);
    }
    for (let row = firstRow; row < endRow; row++) {
      const mark = get(marks, row);
      set(marks, row, select(moved + (best - mark), mark, load<u8>(j.evaluated + row)));
      store<u8>(j.evaluated + row, 0);
    }
    if (firstRow < endRow && choice !== packed) packRow(state, choice);
    set(j.to, state, best);
    setIndex(j.policy, state, choice - firstRow);
  }
}

/** Below this chance of leaving, solving a self-loop out would divide by rounding error. */
export const LEAST_EXIT: f64 = 1e-14;

/** For each row, 1/(1 − p̃ of its self-loop). */
export function findSelfLoops(first: u32, last: u32): void {
  const j = job();
  for (let state = first; state < last; state++) {
    for (let row = index(j.stateOffsets, state); row < index(j.stateOffsets, state + 1); row++) {
      let stay: f64 = 0;
      for (let t = index(j.rowOffsets, row); t < index(j.rowOffsets, row + 1); t++) {
        if (index(j.targets, t) === state) stay += get(j.probabilities, t);
      }
      const exit = 1 - stay * get(j.rowFactors, row);
      set(j.selfLoops, row, exit > LEAST_EXIT ? 1 / exit : 1);
    }
  }
}

/** Gauss-Seidel within the part; other parts' states are read from before the sweep. flags: backward. */
export function relax(first: u32, last: u32): void {
  const j = job();
  const stateOffsets = j.stateOffsets;
  const rowOffsets = j.rowOffsets;
  const targets = j.targets;
  const probabilities = j.probabilities;
  const rowFactors = j.rowFactors;
  const rewards = j.searchRewards;
  const selfLoops = j.selfLoops;
  const scale = j.x;
  const from = j.a;
  const to = j.to;
  const count = last - first;
  memory.copy(to + ((first as usize) << 3), from + ((first as usize) << 3), (count as usize) << 3);
  const stride: u32 = j.flags ? u32.MAX_VALUE : 1;
  let state = j.flags ? last - 1 : first;
  for (let left = count; left > 0; left--, state += stride) {
    const firstRow = index(stateOffsets, state);
    const endRow = index(stateOffsets, state + 1);
    const own = get(to, state);
    let best = -Infinity;
    let choice = firstRow;
    if (firstRow === endRow) best = get(j.packedRewards, state) * scale - own;
    let t = index(rowOffsets, firstRow);
    for (let row = firstRow; row < endRow; row++) {
      let sum: f64 = 0;
      for (const end = index(rowOffsets, row + 1); t < end; t++) {
        const target = index(targets, t);
        sum += get(probabilities, t) * get(select(to, from, target - first < count), target);
      }
      const rise = (get(rewards, row) * scale - own + get(rowFactors, row) * sum) * get(selfLoops, row);
      choice = select(row, choice, rise > best);
      best = greater(best, rise);
    }
    set(to, state, own + best);
    setIndex(j.policy, state, choice - firstRow);
  }
}
