import type { Graph } from '../../model/graph/graph.js';
import { INPUT_ERROR } from '../../model/row-rules.js';
import { sumError, sumRange, UNIT } from '../../rounding.js';
import { atLeast, FAINT_ERROR, FAR_FROM_UNDERFLOW } from './block.js';
import type { Bounds, Earnings } from './outline.js';

/** The place of a state whose bounds are known. */
export const OUTSIDE = -1;
/** A product below this may have underflowed. */
const FAINT = 2 ** -1020;
/** A self-loop stays in its row if leaving it is rarer than this, or earns more than the reciprocal. */
const RAREST_EXIT = 2 ** -900;

/**
 * Reads one row of the model as a row of a `Block`: the transitions to states that have a place are listed, and the
 * others join the reward, in interval arithmetic. A row that returns to its own place with probability q becomes
 * "repeat until it leaves", which divides all else by 1 − q and keeps every total. docs/theory.md derives the errors.
 */
export class RowReader {
  /** The place of each state in the block. */
  readonly places: Int32Array;
  /** The listed transitions of all rows that were read since `length` was last set to 0. */
  targets = new Uint32Array(0);
  probabilities = new Float64Array(0);
  length = 0;
  isFaint = false;
  /** These hold for the last row. */
  low = 0;
  high = 0;
  exit = 0;
  exitError = 0;
  /** Bounds the relative error of a listed probability, and of an exit. */
  readonly relativeError: number;
  /** The same, in a row that was not divided. */
  private readonly plainError: number;
  private readonly graph: Graph;
  private readonly earnings: Earnings;
  private readonly known: Bounds;
  private readonly sign: number;

  constructor(graph: Graph, earnings: Earnings, known: Bounds) {
    const { relativeError, discount, minimize } = graph.model;
    this.graph = graph;
    this.earnings = earnings;
    this.known = known;
    this.sign = minimize ? -1 : 1;
    this.places = new Int32Array(graph.stateCount).fill(OUTSIDE);
    // The discount as read, and the products with it and with the transition's own.
    this.plainError = relativeError + (discount < 1 ? INPUT_ERROR + UNIT : 0) + UNIT;
    // That error enters a numerator and the sum below it. 3u for each compensated sum, u for the division, and u for
    // the terms of second order.
    this.relativeError = 2 * this.plainError + 8 * UNIT;
  }

  /** The chance of not returning home at once, as the sum of the other transitions: 1 − q would cancel. */
  private chanceOfLeaving(row: number, home: number): number {
    const { rowOffsets, targets, probabilities, rowScales } = this.graph.model;
    const { places } = this;
    let sum = 0;
    let lost = 0;
    let returns = false;
    let leaves = false;
    for (let t = rowOffsets[row], end = rowOffsets[row + 1]; t < end; t++) {
      if (places[targets[t]] === home) returns = true;
      else if (probabilities[t] > 0) {
        leaves = true;
        const term = probabilities[t] * rowScales[row] - lost;
        const next = sum + term;
        lost = next - sum - term;
        sum = next;
      }
    }
    return !leaves ? 0 : returns ? sum || Number.MIN_VALUE : 1;
  }

  /**
   * Reads a row of a state at place `home`. It returns false for a row that only stays there, and so loses without
   * limit. With `OUTSIDE` for `home` the row is left undivided, and is always read.
   */
  read(row: number, home: number): boolean {
    const { model, ending } = this.graph;
    const { rowOffsets, targets, probabilities, transitionDiscounts, discount } = model;
    const { places } = this;
    const { lower, upper } = this.known;
    const reward = this.sign * this.earnings.rewards[row];
    const rewardError = this.earnings.rewardErrors ? this.earnings.rewardErrors[row] : 0;
    // A row that may end has no sum for its chance of leaving.
    let divisor = home === OUTSIDE || ending[row] ? 1 : this.chanceOfLeaving(row, home);
    if (divisor === 0) return false;
    if (divisor < RAREST_EXIT || (Math.abs(reward) + rewardError) * RAREST_EXIT > divisor) divisor = 1;
    const scale = model.rowScales[row];
    const first = rowOffsets[row];
    const end = rowOffsets[row + 1];
    if (this.length + end - first > this.targets.length) this.reserve(this.length + end - first);

    // In quarters, so that finite numbers cannot overflow in their sum.
    let low = reward / divisor / 4;
    let high = low;
    let lowSize = Math.abs(low);
    let highSize = lowSize;
    let terms = reward === 0 && rewardError === 0 ? 0 : 1;
    let faintness = 0;
    let exit = 0;
    let exitLost = 0;
    let exitError = 0;
    const listedBefore = this.length;
    for (let t = first; t < end; t++) {
      const own = transitionDiscounts ? transitionDiscounts[t] : 1;
      const target = targets[t];
      const place = places[target];
      if (probabilities[t] === 0 || own === 0 || (place === home && divisor !== 1)) continue;
      let p = probabilities[t] * scale * discount * own;
      const isFaint = p < FAINT;
      // A product that underflowed must stay a transition.
      p = (p || Number.MIN_VALUE) / divisor;
      if (place !== OUTSIDE) {
        this.targets[this.length] = place;
        this.probabilities[this.length++] = p;
        if (isFaint && divisor !== 1) return this.readUndivided(row, listedBefore);
        this.isFaint ||= isFaint;
        continue;
      }
      const term = p - exitLost;
      const sum = exit + term;
      exitLost = sum - exit - term;
      exit = sum;
      if (isFaint) exitError += FAINT_ERROR / divisor;
      const least = lower[target];
      const most = upper[target];
      if (least === 0 && most === 0) continue;
      terms++;
      low += p * (least / 4);
      lowSize += p * Math.abs(least / 4);
      high += p * (most / 4);
      highSize += p * Math.abs(most / 4);
      if (isFaint) faintness += (FAINT_ERROR / divisor) * Math.max(-least, most);
    }
    this.exit = exit;
    this.exitError = exitError;
    if (ending[row]) this.fade(listedBefore);

    // One u for each addition, and one each for the product, the error's own sum, underflow and the second order.
    const relative = (divisor === 1 ? this.plainError : this.relativeError) + (terms + 4) * UNIT;
    let absolute = faintness + (rewardError / divisor / 4) * (1 + 2 * relative);
    if (terms && Math.min(lowSize, highSize) < FAR_FROM_UNDERFLOW)
      absolute += 2 * (terms + 1) * Number.MIN_VALUE;
    this.low = Math.min(Number.MAX_VALUE, 4 * (low - (relative * lowSize + absolute)));
    this.high = Math.max(-Number.MAX_VALUE, 4 * (high + (relative * highSize + absolute)));
    return true;
  }

  /** A division would magnify the absolute error of a faint probability. */
  private readUndivided(row: number, listedBefore: number): boolean {
    this.length = listedBefore;
    return this.read(row, OUTSIDE);
  }

  /** In a row that may end, all that is not listed leaves. That difference has an absolute error. */
  private fade(listedBefore: number): void {
    if (this.length === listedBefore) {
      this.exit = 1;
      this.exitError = 0;
      return;
    }
    const listed = sumRange(this.probabilities, listedBefore, this.length);
    // Never 0, since the row is known to end. The last u is for that step, and for faint terms.
    this.exit = Math.max(1 - listed, UNIT / 2);
    this.exitError = (this.plainError + sumError(this.length - listedBefore) + UNIT) * listed + UNIT;
  }

  reserve(length: number): void {
    this.targets = atLeast(this.targets, length);
    this.probabilities = atLeast(this.probabilities, length);
  }
}
