// The passes of a multilevel cycle. Each level is a system (D − E)·x = b over states numbered from 0, with E ≥ 0.
// Smoothing is Gauss-Seidel within a part. No pass reads what another part is writing, so every run gives the same.
import { addEntries, get, index, job, set } from './job';

/** src/backends/cpu/levels.ts writes these, in this order. The operation's a is a level, and b the next, or 0. */
@unmanaged
export class Level {
  /** For each state four addresses: where its entries to earlier, other parts' and later states begin, and their end. */
  rows: usize;
  /** 1/D, and D less the row's entries. */
  inverses: usize;
  slacks: usize;
  right: usize;
  smoothed: usize;
  solution: usize;
  /** Each state's group, as a byte offset in the next level's vectors. */
  groups: usize;
  /** Where each part's states, entries and groups begin. */
  partStarts: usize;
  entryStarts: usize;
  groupStarts: usize;
}

export function bound(level: Level, state: u32, n: u32): usize {
  return index(level.rows, 4 * state + n);
}

/** A forward sweep, from 0 or (flags) from the last solution. */
export function smoothForward(part: u32): void {
  const level = changetype<Level>(job().a);
  const resumes = job().flags !== 0;
  const rows = level.rows;
  const right = level.right;
  const inverses = level.inverses;
  const smoothed = level.smoothed;
  const last = index(level.partStarts, part + 1);
  for (let state = index(level.partStarts, part); state < last; state++) {
    const row = rows + (state << 4);
    let sum = get(right, state);
    if (resumes) sum = addEntries(sum, level.solution, load<u32>(row, 4), load<u32>(row, 12));
    set(smoothed, state, addEntries(sum, smoothed, load<u32>(row), load<u32>(row, 4)) * get(inverses, state));
  }
}

/** Sums what that sweep left of the residual over each group: only the entries that it read too early remain. */
export function restrict(part: u32): void {
  const level = changetype<Level>(job().a);
  const coarse = changetype<Level>(job().b).right;
  const resumes = job().flags !== 0;
  const rows = level.rows;
  const groups = level.groups;
  const smoothed = level.smoothed;
  const firstGroup = index(level.groupStarts, part);
  memory.fill(coarse + (firstGroup << 3), 0, (index(level.groupStarts, part + 1) - firstGroup) << 3);
  const last = index(level.partStarts, part + 1);
  for (let state = index(level.partStarts, part); state < last; state++) {
    const row = rows + (state << 4);
    let residual = addEntries(0, smoothed, load<u32>(row, 4), load<u32>(row, 12));
    if (resumes) residual -= addEntries(0, level.solution, load<u32>(row, 4), load<u32>(row, 12));
    const sum = coarse + index(groups, state);
    store<f64>(sum, load<f64>(sum) + residual);
  }
}

/** Adds each group's solution to its states. */
export function prolong(part: u32): void {
  const level = changetype<Level>(job().a);
  const coarse = changetype<Level>(job().b).solution;
  const groups = level.groups;
  const smoothed = level.smoothed;
  const last = index(level.partStarts, part + 1);
  for (let state = index(level.partStarts, part); state < last; state++)
    set(smoothed, state, get(smoothed, state) + load<f64>(coarse + index(groups, state)));
}

/** A backward sweep, which gives the solution. */
export function smoothBackward(part: u32): void {
  const level = changetype<Level>(job().a);
  const rows = level.rows;
  const right = level.right;
  const inverses = level.inverses;
  const smoothed = level.smoothed;
  const solution = level.solution;
  const first = index(level.partStarts, part);
  for (let state = index(level.partStarts, part + 1); state-- > first;) {
    const row = rows + (state << 4);
    const sum = addEntries(get(right, state), smoothed, load<u32>(row), load<u32>(row, 8));
    set(
      solution,
      state,
      addEntries(sum, solution, load<u32>(row, 8), load<u32>(row, 12)) * get(inverses, state),
    );
  }
}
