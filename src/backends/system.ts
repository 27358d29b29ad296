import type { Rows } from '../model/model.js';

/**
 * A model as backends see it: maximised, with the discount and the user's weights folded in.
 * Every row's p̃ sum to at most 1 plus rounding. A state with no rows acts as one row with no reward and no transitions.
 * Rows may sum to more if the system is only searched, after one `certify` at w = 0, as the occupancy's transposed one is.
 */
export interface StoredSystem extends Rows {
  readonly kind: 'stored';
  readonly stateCount: number;
  /** p̃ of transition t of row k is `probabilities[t] * rowFactors[k]`. */
  readonly rowFactors: Float64Array;
  /** Every row's Σp̃ in the model that was meant, within `relativeError`, where that is one number. */
  readonly rowSum?: number;
  /** r̃ of each row. A row with −∞ takes part in nothing; every state with rows has a finite one. */
  readonly rewards: Float64Array;
  /** An absolute error bound on each r̃, beyond `relativeError`. */
  readonly rewardErrors?: Float64Array;
  /** Bounds the relative error of each r̃ and of each p̃, that product's own rounding included. Below 2⁻³⁶. */
  readonly relativeError: number;
  /** The largest magnitude of a state's best r̃. Worse rewards may be of any size, and must cost no precision. */
  readonly rewardScale: number;
  /**
   * The model's own arrays, where `rowFactors` is `discount` times these scales and `rewards` is `sign` times these
   * rewards. Those two are then made only when read. A copy of the system does not have this field.
   */
  readonly unscaled?: { rowScales: Float64Array; discount: number; rewards: Float64Array; sign: number };
  /** Present where the system is one block of a larger one. */
  readonly border?: Border;
}

/** How a block of states meets the others. */
export interface Border {
  /** Targets from `stateCount` on are *ghosts*: other blocks' states, with an entry in every vector and no rows. */
  readonly ghostCount: number;
  /** The own states whose values other blocks need. */
  readonly exports: Uint32Array;
  /** No row of states `first` to `last - 1` leads to a ghost. */
  readonly interior: { readonly first: number; readonly last: number };
}

export type System = StoredSystem;

/** What the validation of a formula model finds, in the scaled terms of a system. */
export interface Survey {
  /** At least every row's Σp̃, and at most every row's, a terminal state counting as 0. */
  readonly rho: number;
  readonly rhoStar: number;
  /** At least the magnitude of each state's best r̃, and of every r̃. */
  readonly rewardScale: number;
  readonly rewardBound: number;
  /** The floor R of the relative tolerance, rounded down. */
  readonly typical: number;
}
