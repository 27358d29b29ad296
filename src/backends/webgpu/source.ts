import type { Groups } from './batch.js';
import type { Bindings } from './buffers.js';

/** Some states' workgroups, with what a row kernel needs to reach their rows. */
export interface Part {
  /** WGSL that implements shaders/rows/rows.wgsl, that file and the choice of lanes included. */
  readonly text: string;
  /** The buffers of that text, and `searchRewards`. */
  readonly bindings: Bindings;
  readonly groups: Groups;
  /** Whether it is one colour of Gauss-Seidel, which sees the parts before it as done. */
  readonly isColour?: boolean;
}

/** Two ways to visit every state once. */
export interface Pass {
  /** A slice for each workgroup. */
  readonly parts: readonly Part[];
  /** A tile for each workgroup, as shaders/tiles/walk.wgsl describes. Absent until `RowSource.makeTiles` has ended. */
  readonly tiles?: readonly Part[];
}

/** A model on the device. */
export interface RowSource extends Pass {
  /** `parts` for the exact kernels. Only these need supply `tailAt` and `rewardOf`, and they may use fine.wgsl. */
  readonly exactParts: readonly Part[];
  /** Bounds the relative error of each p̃. */
  readonly relativeError: number;
  /** At least each state's best |r̃|, and at least the error of every r̃ above −4 times its error. */
  readonly rewardScale: number;
  /** The most terms of a row, where every state has one lane and no term leads to a ghost. */
  readonly longestRow?: number;
  isTerminal(state: number): boolean;
  /** The pass over the rows of the policy as it is now. Its texts supply `chosenRow`. */
  fixPolicy(): Pass;
  /** Gives both passes their tiles. A model that never needs Gauss-Seidel does not pay for them. */
  makeTiles(): Promise<void>;
}
