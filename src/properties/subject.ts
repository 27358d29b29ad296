import type { States } from '../languages/explore/evaluate.js';
import type { Reward } from '../languages/form/types.js';
import type { Model } from '../model/model.js';

/** A model that is ready for questions. Each state has a row, each row sums to 1, and there is no discount. */
export interface Subject {
  readonly states: States;
  readonly stateCount: number;
  readonly transitionCount: number;
  readonly notices: readonly string[];
  /** The model with this reward, or with rewards of 0. Forbidden rows stay forbidden in either direction. */
  model(minimize: boolean, reward?: Reward): Model;
  /** The part of a reward that belongs to each state, off by three roundings at most. */
  stateValues(reward: Reward): Promise<Float64Array>;
}
