import type { BackendName } from '../backends/backend.js';

/** How the solver searches. The bounds are proved the same way whatever the method. */
export type Method =
  'auto' | 'value-iteration' | 'modified-policy-iteration' | 'gauss-seidel' | 'policy-iteration';

/** Declared as a method, so that a test of some kind of state also passes for a test of any. */
type StateTest<State> = { test(state: State): unknown }['test'];

/**
 * A set of states: a test of the model's own states, an expression over its labels and variables, or the indices of
 * its members. The test is offered where the type of the states is named.
 */
export type StateSet<State = never> =
  string | ArrayLike<number> | ([State] extends [never] ? never : StateTest<State>);

/** What to compute. With none of these it is the expected sum of all rewards, discounted if the model is. */
export interface Criterion<State = never> {
  /** The probability of reaching these states. */
  reach?: StateSet<State>;
  /** With `reach`: without passing through these states first. */
  avoid?: StateSet<State>;
  /** The reward until one of these states is reached; +∞ under a policy that may miss them. */
  until?: StateSet<State>;
  /** The long-run reward per unit of time. */
  average?: boolean;
  /** The reward of this many steps; with `reach`, the probability of arriving within them. */
  horizon?: number;
  /** With `horizon`: the value of each state after the last step. Default 0. */
  terminalValues?: ArrayLike<number>;
  /** With `horizon`: also return the policy of every stage. */
  stagePolicies?: boolean;
}

/** `GPUDevice`, in a form that also compiles for users whose TypeScript does not know WebGPU. */
export type Device = typeof globalThis extends { GPUDevice: { prototype: infer Known } } ? Known : object;

/** Where to run. */
export interface Placement {
  /** Default `auto`: starts on the CPU, and moves to a hardware GPU when the work that remains would repay it. */
  backend?: BackendName | 'auto';
  /** Your own WebGPU device. It is used whatever the model's size, and never destroyed. */
  device?: Device;
  /** Which GPU: its number in `wessels devices`, or a part of its name. It is then used whatever the model's size. */
  adapter?: number | string;
  /** The most threads that the CPU may use. Default: the cores that the process may use. */
  threads?: number;
}

/** A report on a running solve. */
export interface Progress {
  /** The work so far, in passes over the whole model. */
  sweeps: number;
  /** Milliseconds since the solve began. */
  elapsedMs: number;
  /** The largest μ·(upper − lower) that the current iterate gives; infinite while there is none. */
  width: number;
  /** Whether `width` is proved, or estimated by the search. */
  proved: boolean;
  /** The weighted sup norm of the last change of the iterate: sup μ·(v − w). */
  supNorm: number;
  /** The weighted inf norm of the last change of the iterate: inf μ·(v − w). */
  infNorm: number;
}

/** Saves a solve now and then. To resume, pass the saved values as `start`. */
export interface Checkpoint {
  /** The least time between saves, in milliseconds. Default 60,000. */
  intervalMs?: number;
  /** Receives the current estimate of every state. The solve waits for it. */
  save: (values: Float64Array) => void | Promise<void>;
}

/** When to stop, and how to get there. */
export interface RunOptions<State = never> {
  /** Stop when every state's bounds are at most this far apart; times its weight, if the model has weights. */
  tolerance?: number;
  /** Stop when upper − lower is at most this times the state's value, or a typical reward. 1e-6 if neither is given. */
  relativeTolerance?: number;
  /** A value nearer to 0 than this counts as this, for `relativeTolerance`. Default: a typical reward. */
  valueFloor?: number;
  /** Ask for the tolerance only at these states. The bounds still hold everywhere. */
  focus?: StateSet<State>;
  /** Default `auto`, which watches progress and switches. */
  method?: Method;
  /** A guess of the values, left unchanged. `below` runs the paper's own algorithm, with `value-iteration`. */
  start?: ArrayLike<number> | 'below';
  /** With `start: 'below'`: the slack δ allowed in each maximisation, fixed or for step n = 1, 2, … */
  delta?: number | ((n: number) => number);
  /** Stop after this much work, with the bounds so far. */
  maxSweeps?: number;
  /** Stop after this many milliseconds, with the bounds so far. */
  timeLimitMs?: number;
  /** Stop when this aborts, with the bounds so far. */
  signal?: AbortSignal;
  /** Called after each batch of sweeps. */
  onProgress?: (progress: Progress) => void;
  /** Off by default, because it reads the values back from the device. */
  checkpoint?: Checkpoint;
}

/** The options of `solve`. */
export interface SolveOptions<State = never> extends Criterion<State>, Placement, RunOptions<State> {}
