import type { Groups } from './batch.js';
import type { Bindings } from './buffers.js';

/** Some states' workgroups, with what a row kernel needs to reach their rows. */
export interface Part {
  /** WGSL that implements shaders/rows.wgsl, that file and the choice of lanes included. */
  readonly text: string;
  /** The buffers of that text, and `searchRewards`. */
  readonly bindings: Bindings;
  /** With the work of all rows, and with that of one row a state. */
  readonly allRows: Groups;
  readonly policyRows: Groups;
}

/** A model on the device. */
export interface RowSource {
  /** Every state once, in few parts. */
  readonly parts: readonly Part[];
  /** Every state once, in the order of a Gauss-Seidel pass. */
  readonly colours: readonly Part[];
  /** Bounds the relative error of each p̃. */
  readonly relativeError: number;
  /** At least each state's best |r̃|, and at least the error of every r̃ that is not below −4 times its error. */
  readonly rewardScale: number;
  isTerminal(state: number): boolean;
}
