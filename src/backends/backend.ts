import type { FormulaModel } from '../model/formula.js';
import type { Levels, Settling } from './multilevel.js';
import type { Steering } from './steering/program.js';
import type { Survey, System } from './system.js';

/** Where a solve runs. */
export type BackendName = 'webgpu' | 'gpujs' | 'cpu';

/** A processor that holds systems and does vector operations on them. It knows no method and no stopping rule. */
export interface Backend {
  readonly name: BackendName;
  /** The hardware, in words. */
  readonly adapter: string;
  /** Whether a GPU is only emulated on the CPU. */
  readonly software: boolean;
  /** Uploads the system, once. What cannot fit is refused before anything is allocated. */
  load(system: System): Promise<Session>;
  /**
   * Validates a formula model and keeps it, scaled like a system. Only a backend that runs WGSL has this.
   * `checkLimits` is called now and then, and may throw to give up.
   */
  loadFormula?(model: FormulaModel, checkLimits?: () => void): Promise<{ session: Session; survey: Survey }>;
  /** Gives up what opening the backend took. */
  close(): void;
}

/** One uploaded system. Calls take effect in order; those that return nothing may only be queued. */
export interface Session {
  readonly proof: Proof;
  readonly search: Search;
  /** Present when the system has a `border`. */
  readonly ghosts?: Ghosts;
  dispose(): void;
}

/** Moves entries between sessions of one kind of backend that hold neighbouring blocks of a model. */
export interface Ghosts {
  /**
   * Copies the entries of `border.exports`, in that order. A search vector gives numbers. w and ξ give the 8 bytes that
   * are held, unchanged. Returns their scale, which must be the same in every session.
   */
  take(vector: Vector | 'values' | 'gauge', into: Float64Array): number | Promise<number>;
  /**
   * Sets the vector's ghost entries, for the next operation that gathers from it. `arrive` waits for them and is called
   * exactly once, by the end of that operation at the latest. Its array is reused afterwards.
   */
  put(vector: Vector | 'values' | 'gauge', arrive: () => Float64Array): void;
  /**
   * The entries of own states `first` to `last - 1`, in one or more pieces, to read or to change before the next
   * operation. Only where they are in the host's memory.
   */
  view?(vector: Vector | 'values' | 'gauge', first: number, last: number): Float64Array[];
}

/**
 * The exact half: two high-precision vectors, the values w (at first 0) and the gauge ξ (at first 1), and a policy.
 *
 * A row of state i has the advantage A = r̃ + Σp̃·w − w(i) and the drift g = ξ(i) − Σp̃·ξ. The backend encloses both,
 * input error and its own rounding included: A⁻ ≤ A ≤ A⁺ and g⁻ ≤ g ≤ g⁺. It may hold w and ξ more coarsely than
 * they were given, as long as all claims are about the vectors that it holds.
 */
export interface Proof {
  /** Sets w to these finite numbers, or to 0. `reach` is their greatest magnitude over all blocks of a split model. */
  setValues(values?: Float64Array, reach?: number): void;
  /** Sets ξ to these numbers, each at least 1, or to 1. */
  setGauge(gauge?: Float64Array, reach?: number): void;
  /** One exact pass over all rows. It also stores each row's search reward, and overwrites the policy. */
  certify(request: CertifyRequest): Promise<Certificate>;
  /**
   * Adds `vector·unit + shift` to w or to ξ, where `unit` is that of the last `restart`. ξ is then raised to at least 1.
   * `reach` bounds the magnitude of the sum; whatever lies beyond it, NaN too, may become any finite number.
   */
  fold(into: 'values' | 'gauge', vector: Vector, shift: number, reach: number): void;
  /**
   * One exact step w ← L_f w, from a w of magnitude at most `reach`; it overwrites the policy with f. f takes the first
   * row of greatest advantage, but keeps the policy's row where `slack` > 0 and that row's advantage is at least 0 and
   * within `slack` of the greatest. `count` steps are made, with one reading; `reach` holds for all of them.
   */
  advance(count: number, reach: number, slack: number): Promise<Advance>;
  /** w and ξ, each within 2u of what is held, and the policy of the last `certify` or `advance`, if no search followed. */
  readValues(): Promise<Float64Array>;
  readGauge(): Promise<Float64Array>;
  /** An index among the state's own rows, or −1 where it has none. */
  readPolicy(): Promise<Int32Array>;
}

export interface CertifyRequest {
  /** The floor R in `Certificate.leastValue`. */
  typical: number;
  /**
   * Without it a row's search reward is A, so the search finds V − w. With it the reward is
   * min(1, 2 + A/gaugeSlack) − g, so the search finds what ξ lacks of the longest lifetime over near-optimal rows.
   * Infinity admits all rows.
   */
  gaugeSlack?: number;
}

/** A row *falls* when g⁻ > 0. The first three fields are proved; the others only steer the search. */
export interface Certificate {
  /** At least A/g on every falling row. −∞ if there is none. */
  upper: number;
  /**
   * A ≤ h·g holds on every other row for all h from 0 to this. Negative if it may fail for h = 0; +∞ exactly when
   * all rows fall.
   */
  cap: number;
  /**
   * At most A/g on every row of the policy, which takes the first falling row with the greatest lower bound on A/g.
   * −∞ if some state has no such row; the policy there takes the greatest A.
   */
  lower: number;
  /** The sup and inf over states of the state's best search reward. */
  residualMax: number;
  residualMin: number;
  /** The greatest (A⁺ − A⁻)/2 over each state's row of greatest A. */
  noise: number;
  /** max |w|, and max ξ. */
  valueMax: number;
  gaugeMax: number;
  /** The least max(|w(i)|, typical)/ξ(i). */
  leastValue: number;
}

/** With v the new vector and w the one before it. All four are proved, and rounded outward. */
export interface Advance {
  /** sup(v − w) and inf(v − w), of the last step. */
  riseMax: number;
  riseMin: number;
  /** Uw ≤ v + above and L_f w ≥ v − below, in every step. Any rounding of w on the way in is included. */
  above: number;
  below: number;
}

/** A vector over the states, numbered from 0 to VECTOR_COUNT − 1. It is 0 until written. */
export type Vector = number;
export const VECTOR_COUNT = 8;

/** A register, numbered from 0 to SCALAR_COUNT − 1. Register ONE always holds 1. */
export type Scalar = number;
export const SCALAR_COUNT = 16;
export const ONE: Scalar = 0;

/** The vector times the register times the constant. */
export type Term = readonly [vector: Vector, scalar: Scalar, constant: number];

/**
 * The approximate half, in any precision: it only proposes. Here r is the stored search reward divided by `unit`,
 * and f is the policy. `from` and `to` always differ.
 */
export interface Search {
  /** The relative precision of its numbers. */
  readonly epsilon: number;
  /** About how many sweeps one `read` costs, at least 1. */
  readonly readCost: number;
  /** What one `precondition` costs, in `multiply` calls. */
  readonly preconditionCost: number;
  /** Present where the backend takes a method's decisions itself. Otherwise the host does, after each `read`. */
  readonly steering?: Steering;
  /** Present where the backend can evaluate a policy on several levels. */
  readonly levels?: Levels;
  /** Present where the backend can work on a few states at a time. */
  readonly settling?: Settling;
  /** Begins a search on the rewards of the last `certify`, with its policy as f. `unit` is a power of two. */
  restart(unit: number): void;
  /** to = max over rows of r + P·from; f takes the first best row. */
  sweep(from: Vector, to: Vector): void;
  /**
   * Like `sweep`, but Gauss-Seidel: a state may read `to` for states done before it, and its own self-loop is solved
   * out. `backward` reverses the order.
   */
  relax(from: Vector, to: Vector, backward: boolean): void;
  /** Comes between a change of f and the next three operations, so that the backend can pack f's rows. */
  fixPolicy(): void;
  /** to = r_f + P_f·from. */
  step(from: Vector, to: Vector): void;
  /** to = (I − P_f)·from. */
  multiply(from: Vector, to: Vector): void;
  /**
   * to = M·from, for a linear M near the inverse of I − P_f + damping·I that stays the same until the next `fixPolicy`.
   * A backend may ignore the damping.
   */
  precondition(from: Vector, to: Vector, damping?: number): void;
  /** to = the sum of up to three terms, or 0. `to` may be among them. */
  combine(to: Vector, ...terms: Term[]): void;
  /** to = a·b. */
  dot(to: Scalar, a: Vector, b: Vector): void;
  /** to = (a·b)/(c·d), or 0 where that would be undefined or overflow. */
  ratio(to: Scalar, a: Scalar, b: Scalar, c: Scalar, d: Scalar): void;
  /** Register `to` = sup(a − b), and the next one = inf(a − b). Without b, of a itself. */
  range(to: Scalar, a: Vector, b?: Vector): void;
  /** Finishes the queued work and returns the registers. It lets the event loop run now and then. */
  read(): Promise<Float64Array>;
}
