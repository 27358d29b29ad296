// The operations of a search that only some backends have. Vectors and registers are numbered as in backend.ts.

/**
 * Ever coarser copies of the policy's system (I − P_f + damping·I)·x = b. Level 0 is that system, and each state of the
 * next is a group of strongly coupled states, whose rows and columns are summed. Ghosts count as leaving.
 */
export interface Levels {
  /** Chooses the groups, after a `fixPolicy`. They serve later policies too. Returns the states of each level. */
  build(): Promise<number[]>;
  /** Sums every level anew, after a `fixPolicy`. The damping is the register times the constant. */
  update(scalar: number, constant: number): void;
  /**
   * Smooths the level's x, from 0 unless it `resumes`, and makes the next level's b of the residual. On level 0, b is
   * the vector `from` and x is `to`.
   */
  descend(level: number, resumes: boolean, from: number, to: number): void;
  /** Adds the next level's x to this one's, and smooths it. */
  ascend(level: number, from: number, to: number): void;
}

/** Gauss-Seidel only where values still move, the best values first. */
export interface Settling {
  /**
   * Begins at `swept`, one sweep on from `vector`, and works in `vector`. A move counts from `least` up.
   * Ghosts keep their entries of `vector`. Returns false, and changes nothing, where the model does not allow it.
   */
  begin(vector: number, swept: number, least: number): boolean | Promise<boolean>;
  /** Goes on for at most that many sweeps' worth. Returns what it took, and whether anything still moves. */
  advance(sweeps: number): Promise<{ sweeps: number; isOver: boolean }>;
}
