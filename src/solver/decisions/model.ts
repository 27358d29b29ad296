import type { ModelSettings } from '../../model/create.js';
import type { RunOptions } from '../options.js';

/** What a maximiser may ask about the current values w. */
export interface Choice<State, Action> {
  /** w at a state. */
  value(state: State): number;
  /** Bounds on an action's reward + discount·Σp·w. They are negated when minimising, so higher is always better. */
  score(action: Action): { lower: number; upper: number };
  /** How far the chosen action's score may fall short of the best: δ/μ. */
  slack: number;
}

/**
 * Chooses a nearly best action, or returns undefined if the state is terminal. `gap` is your claim of how far the
 * action's score can lie below that of any other. By default it is `slack`.
 */
export type Maximizer<State, Action> = (
  state: State,
  choice: Choice<State, Action>,
) => { action: Action; gap?: number } | undefined;

/** A model with finitely many states, whose actions may be of any type and number. */
export interface MaximizerModel<State, Action> extends Omit<ModelSettings, 'weights' | 'normalize'> {
  /** All states. The result's arrays follow this order. */
  states: Iterable<State>;
  /** What an action does: its reward, and each next state with its probability. Both must be right to 14 digits. */
  step: (state: State, action: Action) => { reward?: number; next: Iterable<readonly [State, number]> };
  /** Your maximiser, or that of `concaveMaximizer`. */
  maximizer: Maximizer<State, Action>;
  /** discount·μ(i)·Σ p/μ(j) ≤ rho < 1 for every state and action. */
  rho: number;
  /** The positive weight μ of a state. Default 1. */
  weight?: (state: State) => number;
}

/** The options of `solveWithMaximizer`. */
export interface MaximizerOptions extends Omit<
  RunOptions,
  'method' | 'start' | 'delta' | 'checkpoint' | 'valueFloor' | 'focus'
> {
  /** The slack δ offered to the maximiser, fixed or for round n = 1, 2, … By default half of what the tolerance allows. */
  delta?: number | ((n: number) => number);
}
