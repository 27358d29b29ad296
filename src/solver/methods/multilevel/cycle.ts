import type { Vector } from '../../../backends/backend.js';
import type { Levels } from '../../../backends/multilevel.js';

/** A level is visited twice where it has at most this share of the states above it, so that work still falls with depth. */
const TWICE_BELOW = 0.3;
/** Nor is a level with fewer states, where starting an operation takes longer than doing it. */
const LEAST_TWICE = 512;

/**
 * One W-cycle of aggregation multigrid: to ≈ (I − P_f)⁻¹·from, linear in `from`. Smoothing removes what varies from
 * state to state, and the groups carry the rest further on each level. Sums over groups correct too little, and the
 * second visit makes up for that. `sizes` are the states of each level.
 */
export function cycle(levels: Levels, sizes: readonly number[], from: Vector, to: Vector): void {
  const visit = (level: number, resumes: boolean): void => {
    levels.descend(level, resumes, from, to);
    if (level + 1 < sizes.length) {
      visit(level + 1, false);
      if (sizes[level + 1] <= TWICE_BELOW * sizes[level] && sizes[level + 1] >= LEAST_TWICE)
        visit(level + 1, true);
    }
    levels.ascend(level, from, to);
  };
  visit(0, false);
}
