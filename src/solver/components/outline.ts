import type { Components } from '../../model/graph/end-components.js';
import type { Mask } from '../../model/graph/graph.js';
import type { AnyModel } from '../../model/model.js';

/** A reward for each row, with its absolute error. */
export type Earnings = Pick<AnyModel, 'rewards' | 'rewardErrors'>;

/** A lower and an upper bound for each of some states or components, as if rewards were maximised. */
export interface Bounds {
  lower: Float64Array;
  upper: Float64Array;
}

/**
 * What graph search leaves to be computed, and its answer for the rest. From every open state some policy leaves the
 * open states or ends, and once the merged sets count as one state each, a policy that does not loses without limit.
 */
export interface Outline {
  /** The open states. */
  states: Mask;
  /** The rows that they may take. None leads to an infinite value. Those of other states are ignored. */
  rows: Mask;
  /** The exact value of each state that is not open. Default 0. */
  settled?: Float64Array;
  /** The action of each state that is not open, and of the members of a merged set that stays. */
  policy: Int32Array;
  /** Sets whose members reach each other surely and for free, and so share one value. */
  merged?: Components;
  /** What it is worth to stay in each merged set for ever. Without it a policy must leave. */
  staying?: Bounds;
  /** In place of the model's own. */
  earnings?: Earnings;
}
