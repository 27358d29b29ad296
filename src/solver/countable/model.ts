import type { Dynamics, Step } from '../../model/builders/explorer.js';
import type { Placement, RunOptions } from '../options.js';
import type { Result } from '../result.js';

/** What an action does, in a model whose rows may never end. */
export interface CountableStep<State> extends Step<State> {
  /** For a row that omits successors: a bound on their Σ p/μ. The probabilities given then stand as they are. */
  tail?: number;
}

/** A model with countably many states. The assumptions are checked where it is explored, and trusted elsewhere. */
export interface CountableModel<State, Action> extends Omit<
  Dynamics<State, Action, CountableStep<State>>,
  'normalize'
> {
  /** The states asked about. The result's arrays follow this order. */
  states: Iterable<State>;
  /** The positive weight μ of a state. */
  weight: (state: State) => number;
  /** Assumption 2: discount·μ(i)·Σ p/μ(j) ≤ rho < 1 for every state and action. */
  rho: number;
  /** Assumption 1: μ(i)·|reward| ≤ rewardBound for every state and action. */
  rewardBound: number;
}

/** The options of `solveCountable`. Tolerances apply to upper − lower itself, at the states asked about. */
export interface CountableOptions
  extends Placement, Omit<RunOptions, 'start' | 'delta' | 'checkpoint' | 'valueFloor' | 'focus'> {
  /** Stop after exploring this many states, with the bounds so far. Default 1,000,000. */
  maxStates?: number;
}

/**
 * Bounds for the infinite model. They also hold for every policy that follows `policyAt` in the explored states,
 * whatever it does elsewhere. `at` and `policyAt` take any explored state.
 */
export interface CountableResult<State, Action> extends Result<State, Action> {
  /** The explored states, nearest first. */
  explored: State[];
}
