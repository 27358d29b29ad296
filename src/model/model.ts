/** A state or an action as a file names it. */
export type Name = number | string;

/** Compressed sparse rows. A row is one action of one state. */
export interface Rows {
  /** State i owns rows `stateOffsets[i]` to `stateOffsets[i + 1] - 1`. A state with no rows is terminal. */
  readonly stateOffsets: Uint32Array;
  /** Row k owns transitions `rowOffsets[k]` to `rowOffsets[k + 1] - 1`. */
  readonly rowOffsets: Uint32Array;
  /** The next state of each transition. A state may repeat within a row. */
  readonly targets: Uint32Array;
  /** The probability of each transition, as given: not normalised, and perhaps 0. */
  readonly probabilities: Float64Array;
}

/** What a model's states and actions are called. None of it affects the values. */
export interface Annotations<State = Name, Action = Name> {
  /** The name of each state. Without it a state is called by its index. */
  readonly states?: ArrayLike<State>;
  /** The action name of each row. Without it an action is called by its index within its state. */
  readonly actions?: ArrayLike<Action>;
  /** Named sets of states, each as the indices of its members. */
  readonly labels?: Readonly<Record<string, ArrayLike<number>>>;
  /** Named numbers per state. Booleans are 0 and 1. */
  readonly variables?: Readonly<Record<string, ArrayLike<number>>>;
  /** The indices of the states where the process starts. */
  readonly initialStates?: ArrayLike<number>;
}

/** A validated Markov decision process with stored transitions. Treat it and its arrays as read-only. */
export interface Model<State = Name, Action = Name> extends Rows, Annotations<State, Action> {
  /** Tells this from a formula model. */
  readonly kind: 'stored';
  /** The number of states. */
  readonly stateCount: number;
  /** The expected reward of each row. −∞ (+∞ when minimising) forbids the row. */
  readonly rewards: Float64Array;
  /** The discount factor of one step, from 0 to 1. */
  readonly discount: number;
  /** Whether rewards are costs. */
  readonly minimize: boolean;
  /** The weight μ of each state, if given. */
  readonly weights?: Float64Array;
  /** What was adjusted or assumed while the model was made, in sentences. */
  readonly notices: readonly string[];
  /**
   * The true probability of transition t of row k is `probabilities[t] * rowScales[k]`.
   * @internal
   */
  readonly rowScales: Float64Array;
  /**
   * The sum of each row's true probabilities: exactly 1 unless the row fades. Absent when no row fades.
   * @internal
   */
  readonly rowMasses?: Float64Array;
  /**
   * A further discount factor per transition, on top of `discount`.
   * @internal
   */
  readonly transitionDiscounts?: Float64Array;
  /**
   * The expected duration of each row, for the average reward. Absent when every step lasts 1.
   * @internal
   */
  readonly durations?: Float64Array;
  /**
   * Bounds the relative error of every true probability (times its transition discount), reward and duration
   * against the numbers that the user meant.
   * @internal
   */
  readonly relativeError: number;
  /**
   * A further, absolute error bound on each row's reward, from terms that cancel.
   * @internal
   */
  readonly rewardErrors?: Float64Array;
}

/** A model whose names do not matter. */
export type AnyModel = Model<unknown, unknown>;
