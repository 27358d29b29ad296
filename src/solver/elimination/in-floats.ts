// Policy iteration by elimination, in f64. Its result w proves nothing. The bounds are w + d, for a correction d on
// each side that is checked row by row; held as a pair, they resolve far more than one f64 could. See docs/theory.md.
import type { Steps } from '../../model/graph/steps.js';
import { above, below, UNIT } from '../../rounding.js';
import { atLeast, passOver, rowCountOf, type Block, type Found } from '../components/block.js';
import type { WayOut } from '../components/way-out.js';
import { boundAdvantage } from './advantage.js';
import { Factors } from './factors.js';
import { improve, sizeAround, type Aims } from './improve.js';

/** Policy iteration takes some dozens at most. Beyond these, rounding is making it go round. */
const MOST_POLICIES = 400;
const MOST_CORRECTING_POLICIES = 40;
/** The further sweeps after an improvement, as long as they find better rows. Each costs less than a policy. */
const MOST_SWEEPS = 4;
/** A step's margin, as a share of the corrections around it, beyond the row's own error: above the noise of `improve`. */
const MARGIN = 2 ** -45;
/** A margin is never less, so that it survives underflow. */
const LEAST_MARGIN = 2 ** -1062;
/** The margins grow by the corrections that they cause. If that has not ended after these tries, it will not. */
const MOST_TRIES = 4;
/** Within this share of the values, a width is rounding, and no reason to look for a better policy. */
const SHARP = 2 ** -36;

export interface Eliminated extends Found {
  /** The states whose bounds are further apart than the input's own error explains. */
  blurred: number[];
}

/** It keeps its arrays from block to block, so each result is valid until the next call. */
export class FloatElimination {
  readonly factors = new Factors();
  private readonly wayOut: WayOut;
  private block!: Block;
  private pass = 0;
  /** The policy at work, and whether the factors are its own. */
  private rows = new Uint32Array(0);
  private isFactored = false;
  private policy = new Uint32Array(0);
  private values = new Float64Array(0);
  private lower = new Float64Array(0);
  private upper = new Float64Array(0);
  private margins = new Float64Array(0);
  private advantages = new Float64Array(0);

  constructor(wayOut: WayOut) {
    this.wayOut = wayOut;
  }

  private begin(block: Block, order?: Uint32Array): void {
    const { size } = block;
    this.block = block;
    this.pass = passOver(block);
    this.isFactored = false;
    this.factors.arrange(size, order);
    this.advantages = atLeast(this.advantages, rowCountOf(block));
    if (size <= this.rows.length) return;
    this.rows = atLeast(this.rows, size);
    this.policy = atLeast(this.policy, size);
    this.values = atLeast(this.values, size);
    this.lower = atLeast(this.lower, size);
    this.upper = atLeast(this.upper, size);
    this.margins = atLeast(this.margins, size);
  }

  /** Without `proves` it only estimates. `guess` holds values that may save some policies. */
  *solve(
    block: Block,
    order: Uint32Array | undefined,
    guess?: Float64Array,
    proves = true,
  ): Steps<Eliminated> {
    this.begin(block, order);
    const { size } = block;
    const { rows, policy, values, lower, upper } = this;
    const aims = { rewards: block.high, side: 1 };
    this.wayOut.mend(block, rows, false);
    if (guess) {
      for (let state = 0; state < size; state++) values[state] = guess[state];
      if (improve(block, aims, rows, values, true, false)) this.wayOut.mend(block, rows, true);
    }
    const isFound = yield* this.optimise(aims, values, MOST_POLICIES);
    if (!isFound) this.wayOut.mend(block, rows, true);
    for (let state = 0; state < size; state++) policy[state] = rows[state];

    const hasUpper = proves && isFound && (yield* this.correct(1, upper, true));
    // The upper bound's margins favour rows that dawdle, so the lower one goes back to the policy before them.
    const hadRivals = this.returnToPolicy();
    let hasLower = proves && isFound && (yield* this.correct(-1, lower, false));
    if (hadRivals && (!hasLower || (hasUpper && this.blurred().length)))
      hasLower = yield* this.correct(-1, lower, true);
    const blurred =
      hasUpper && hasLower ? this.blurred() : proves ? Array.from({ length: size }, (_, state) => state) : [];
    for (let state = 0; state < size; state++) {
      const high = values[state] + upper[state];
      const low = values[state] + lower[state];
      // A sum that rounds to 0 is exact.
      upper[state] = hasUpper ? high && above(Math.max(high, -Number.MAX_VALUE)) : Infinity;
      lower[state] = hasLower ? low && below(Math.min(low, Number.MAX_VALUE)) : -Infinity;
      if (hasLower) policy[state] = rows[state];
      if (!Number.isFinite(values[state])) values[state] = 0;
    }
    return { lower, upper, values, policy, blurred };
  }

  /** Says whether that changed any row. */
  private returnToPolicy(): boolean {
    const { rows, policy } = this;
    let differs = false;
    for (let state = 0; state < this.block.size; state++) {
      differs ||= rows[state] !== policy[state];
      rows[state] = policy[state];
    }
    if (differs) this.isFactored = false;
    return differs;
  }

  /** It needs both corrections, and the factors of the policy at work. */
  private blurred(): number[] {
    const { block, rows, values, lower, upper, margins: explained } = this;
    const { size, low, high, exitErrors } = block;
    const blurred = [];
    for (let state = 0; state < size; state++) {
      if (upper[state] - lower[state] > SHARP * Math.abs(values[state])) blurred.push(state);
    }
    if (!blurred.length) return blurred;
    for (let state = 0; state < size; state++) {
      const row = rows[state];
      explained[state] =
        high[row] - low[row] + SHARP * Math.abs(high[row]) + 4 * exitErrors[row] * Math.abs(values[state]);
    }
    this.factors.solve(explained);
    return blurred.filter((state) => !(upper[state] - lower[state] <= 2 * explained[state]));
  }

  /** Sets x to the values of the policy at work. False if f64 cannot hold them. */
  private *evaluate({ rewards, margins, side }: Aims, x: Float64Array): Steps<boolean> {
    const { block, factors, rows } = this;
    if (!this.isFactored) {
      yield Math.max(factors.work, block.size);
      this.isFactored = yield* factors.factor(block, rows);
      if (!this.isFactored) return false;
    }
    for (let state = 0; state < block.size; state++) {
      x[state] = rewards[rows[state]] + (margins ? side * margins[state] : 0);
    }
    factors.solve(x);
    for (let state = 0; state < block.size; state++) if (!Number.isFinite(x[state])) return false;
    return true;
  }

  private *optimise(aims: Aims, x: Float64Array, mostPolicies: number): Steps<boolean> {
    const { block, rows } = this;
    for (let count = 1; yield* this.evaluate(aims, x); count++) {
      if (count >= mostPolicies || rowCountOf(block) === block.size) return true;
      yield 2 * this.pass;
      if (!improve(block, aims, rows, x, true, false)) return true;
      this.isFactored = false;
      for (let n = 0; n < MOST_SWEEPS && improve(block, aims, rows, x, n % 2 === 1, true);) n++;
    }
    return false;
  }

  /**
   * Looks for a d such that no row gains on w + d (side 1), or no row of the policy loses on it (side −1), and says
   * whether it has proved that. d is the total of the advantages at w, with a margin in each step for its own rounding.
   */
  private *correct(side: 1 | -1, d: Float64Array, maySwitch: boolean): Steps<boolean> {
    const { block, rows, values, advantages, margins } = this;
    const { size, stateOffsets, rowOffsets } = block;
    const earned = side > 0 ? block.high : block.low;
    yield 2 * this.pass;
    let isZero = true;
    for (let state = 0; state < size; state++) {
      const end = maySwitch ? stateOffsets[state + 1] : rows[state] + 1;
      for (let row = maySwitch ? stateOffsets[state] : rows[state]; row < end; row++) {
        advantages[row] = boundAdvantage(block, state, row, earned[row], values, side);
      }
      isZero &&= advantages[rows[state]] === 0;
      margins[state] = d[state] = 0;
    }
    if (isZero && this.holds(side, d)) return true;
    const aims = { rewards: advantages, margins, side };
    if (!(yield* this.evaluate(aims, d))) return false;
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      for (let state = 0; state < size; state++) {
        const row = rows[state];
        const error =
          block.relativeError + block.exitErrors[row] + (rowOffsets[row + 1] - rowOffsets[row]) * UNIT;
        const around = sizeAround(block, state, row, d) + Math.abs(advantages[row]);
        margins[state] = Math.max(4 * margins[state], (MARGIN + 4 * error) * around, LEAST_MARGIN);
      }
      if (!(yield* this.optimise(aims, d, maySwitch ? MOST_CORRECTING_POLICIES : 1))) return false;
      if (this.holds(side, d)) return true;
    }
    return false;
  }

  private holds(side: 1 | -1, d: Float64Array): boolean {
    const { block, rows, advantages } = this;
    for (let state = 0; state < block.size; state++) {
      const end = side > 0 ? block.stateOffsets[state + 1] : rows[state] + 1;
      for (let row = side > 0 ? block.stateOffsets[state] : rows[state]; row < end; row++) {
        if (!(side * boundAdvantage(block, state, row, advantages[row], d, side) <= 0)) return false;
      }
    }
    return true;
  }
}
