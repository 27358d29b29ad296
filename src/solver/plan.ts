import type { FormulaModel } from '../model/formula.js';
import type { AnyModel } from '../model/model.js';
import type { Run } from './core/run.js';
import type { Placement } from './options.js';
import type { Result, SolvedBy, Status } from './result.js';

/** A model of either form. */
export type Solvable = AnyModel | FormulaModel;

/** State i has converged when μ(i)·width ≤ max(absolute, relative·max(μ(i)·|V(i)|, typical)). */
export interface Tolerance {
  absolute: number;
  relative: number;
  typical: number;
  /** In place of `absolute`, `typical` and μ: the width that each state may have, whatever its value. The core ignores it. */
  slack?: Float64Array;
}

/** One request to the core, in the states and the sign of the model that goes with it. */
export interface Goal {
  tolerance: Tolerance;
  /** Entries that are not finite count as 0. */
  start?: Float64Array;
  /** Present when checkpoints are on. */
  save?: (values: Float64Array) => void | Promise<void>;
  /** The most steps on a shortest way to the end, if that can be found out. */
  depth?(): number;
  /** Whether only `values` and the policy will be read, so that no proof is needed. */
  isEstimate?: boolean;
}

/** Bounds and a policy. `values` is finite unless both bounds are the same infinity. */
export interface Solution extends Pick<
  Result,
  'rho' | 'rhoStar' | 'rewardBound' | 'relativeValues' | 'stagePolicies'
> {
  status: Status;
  values: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
  policy: Int32Array;
  notices?: string[];
  /** Absent where the backend did it all. */
  solvedBy?: SolvedBy;
  /** A notice for the case that the solve ends without having converged. */
  obstacle?: string;
}

/**
 * Iteration on a backend, with one proof for all states. A model is uploaded when first used and kept until released.
 * All calls of one solve share its method, limits and progress; once a limit is hit they return quickly.
 */
export interface Core {
  /**
   * Bounds the best total reward over the policies that end: by discounting, by fading or in a terminal state.
   * The bounds hold for any model. They close when some policy ends from every state and every policy that does not
   * end loses without limit. The policy ends if its bound is finite. Given weights must make ρ < 1.
   */
  total(model: Solvable, goal: Goal): Promise<Solution>;
  /** Bounds the best reward of `horizon` steps. The policy is that of the first step. */
  stages(
    model: Solvable,
    goal: Goal,
    stages: { horizon: number; terminalValues?: Float64Array; keepPolicies: boolean },
  ): Promise<Solution>;
  /** Frees a model that will not be used again. */
  release(model: AnyModel): void;
  /** Why the solve must stop now, if it must. */
  stopped(): Status | undefined;
}

/** What one solve has to work with. */
export interface Work {
  run: Run;
  placement: Placement;
  engine: { core(run: Run): Core };
  /** One sweep of the whole model: its rows plus its transitions. */
  size: number;
}

/** `earlier` is its own answer to a looser goal, to start from and to fall back on. */
export type Solver = (work: Work, goal: Goal, earlier?: Solution) => Promise<Solution>;

/** A criterion after its graph analysis: it can be run many times. */
export interface Plan {
  /** The floor R of the relative tolerance. */
  typical(): number;
  /** The model with the rewards that R was taken from. */
  stakes?: AnyModel;
  notices?: string[];
  run: Solver;
}
