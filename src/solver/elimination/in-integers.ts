// Policy iteration by elimination, in fixed point of any length. With a small bonus for each step its result is an
// upper bound, and with that bonus negated a lower one. Both are checked in exact integers. See docs/theory.md.
import type { Steps } from '../../model/graph/steps.js';
import { above, below } from '../../rounding.js';
import {
  isUnbounded,
  passOver,
  rewardScaleOf,
  rowCountOf,
  type Block,
  type Found,
} from '../components/block.js';
import type { Factors } from './factors.js';
import { lastPlace, toFixed, toFloat } from './fixed-point.js';
import { IntegerFactors } from './integer-factors.js';

/** The lengths to try, each twice the last. The longest resolves a lifetime of 10³⁰⁰⁰ steps. */
const FIRST_BITS = 192;
const MOST_BITS = 24_576;
/** The limits for one policy: products, counted at the first length, and bytes on the JavaScript heap. */
export const MOST_INTEGER_WORK = 2 ** 28;
export const MOST_INTEGER_BYTES = 2 ** 30;
/** What an integer takes beside its digits. */
const HEADER_BYTES = 32;
/** Exact policy iteration always ends. One that takes more than this lacks bits. */
const MOST_POLICIES = 200;
const MOST_SWEEPS = 4;
/** A sweep holds back 2 to minus this power of each rise. */
const HELD_BACK = 24n;

/** The lengths that are within the limits, given the factors of a typical policy. */
export function* lengthsFor(block: Block, { work, earlier, later }: Factors): Generator<number> {
  const integers =
    earlier.offsets[block.size] + later.offsets[block.size] + 2 * passOver(block) + 6 * block.size;
  for (let bits = FIRST_BITS; bits <= MOST_BITS && !block.isFaint && !isUnbounded(block); bits *= 2) {
    if ((work + passOver(block)) * (bits / FIRST_BITS) ** 1.5 > MOST_INTEGER_WORK) return;
    if (integers * (HEADER_BYTES + bits / 8) > MOST_INTEGER_BYTES) return;
    yield bits;
  }
}

/** One attempt at one length. */
export interface Attempt extends Found {
  /** About how much of each state's width a longer attempt would remove. */
  blur: Float64Array;
}

/**
 * A block in integers. The input's error is moved into the rewards, so that the rest is exact: under any policy, a
 * relative error ε in all probabilities changes the visits to each state by a factor within ((1 + ε)/(1 − ε))ⁿ.
 */
export class IntegerElimination {
  private readonly block: Block;
  private readonly pattern: Factors;
  private readonly factors: IntegerFactors;
  private readonly bits: number;
  private readonly fade: number;
  /** Probabilities count units of 2^−scale, values of 2^−unit, and rewards of their product. */
  private readonly scale: number;
  private readonly unit: number;
  private readonly probabilities: bigint[];
  private readonly leastExits: bigint[];
  private readonly mostExits: bigint[];
  private readonly bonus: bigint;
  private policy!: Uint32Array;
  /** The exit that each state was last factored with, or none after a switch. */
  private exits?: bigint[];

  /**
   * `pattern` must be arranged for the block. With `fade`, the exits count only 2^−fade of what they say, and the
   * bounds are those of 2^−fade times the values.
   */
  constructor(block: Block, pattern: Factors, bits: number, fade = 0) {
    const rowCount = rowCountOf(block);
    const probabilities = block.probabilities.subarray(0, block.rowOffsets[rowCount]);
    const exits = block.exits.subarray(0, rowCount);
    const exitsOn = (round: (exit: number, error: number) => number) =>
      exits.map((exit, row) => (block.exitErrors[row] ? round(exit, 2 * block.exitErrors[row]) : exit));
    const least = exitsOn((exit, error) => Math.max(0, below(exit - error)));
    const most = exitsOn((exit, error) => above(exit + error));
    const bitsOf = (numbers: Float64Array) => -lastPlace(numbers.reduce((a, b) => (b && b < a ? b : a), 1));
    this.block = block;
    this.pattern = pattern;
    this.factors = new IntegerFactors(pattern, bits);
    this.bits = bits;
    this.fade = fade;
    this.scale = Math.max(bitsOf(probabilities), Math.max(bitsOf(least), bitsOf(most)) + fade);
    this.unit = bits - Math.ceil(Math.log2(rewardScaleOf(block) || 1));
    this.probabilities = Array.from(probabilities, (p) => toFixed(p, this.scale, 1));
    this.leastExits = Array.from(least, (exit) => toFixed(exit, this.scale - fade, 1));
    this.mostExits = Array.from(most, (exit) => toFixed(exit, this.scale - fade, 1));
    this.bonus = 1n << BigInt(this.scale + bits / 2);
  }

  /**
   * From a policy that leaves. Undefined if these bits are too few. Under `fade`, `values` are those of the policy
   * less that of the first state, and are not scaled.
   */
  *solve(policy: Uint32Array): Steps<Attempt | undefined> {
    const { size, low } = this.block;
    if (this.scale > this.bits) return undefined;
    this.policy = policy.slice(0, size);
    // The lower bound goes first: its penalty on each step picks a quick policy among those that tie.
    const floor = yield* this.prove(-1);
    const attaining = this.policy.slice();
    const ceiling = floor && (yield* this.prove(1));
    if (!floor || !ceiling) return undefined;
    const floats = (x: bigint[], side: number) =>
      Float64Array.from(x, (value) => toFloat(value, this.unit + this.fade, side));
    const lower = floats(floor, -1);
    if (attaining.some((row) => low[row] === -Infinity)) lower.fill(-Infinity);
    const origin = this.fade ? floor[0] : 0n;
    return {
      lower,
      upper: floats(ceiling, 1),
      values: Float64Array.from(floor, (value) =>
        toFloat(value - origin, this.unit, value < origin ? 1 : -1),
      ),
      policy: attaining,
      blur: floats(
        this.factors.solve(() => 3n * this.bonus),
        1,
      ),
    };
  }

  /** The rewards on one side, moved outward by what the input's error can do to the visits. */
  private rewardsOn(side: 1 | -1): bigint[] {
    const { block } = this;
    const earned = (side > 0 ? block.high : block.low).subarray(0, rowCountOf(block));
    // 3nε covers that factor while nε is below a tenth, and the limits keep it far below.
    const share = toFixed(3 * block.size * block.relativeError, 64, 1);
    return Array.from(earned, (reward) => {
      const fixed = toFixed(Math.max(reward, -Number.MAX_VALUE), this.unit + this.scale, side);
      return fixed + BigInt(side) * -((-share * (fixed < 0n ? -fixed : fixed)) >> 64n);
    });
  }

  /** The end of an exit's range that is worst for a bound on this side. */
  private exitOf(row: number, value: bigint, side: number): bigint {
    return value >= 0n === side > 0 ? this.leastExits[row] : this.mostExits[row];
  }

  /** reward + Σp·(x(j) − x(i)) − exit·x(i), exactly. */
  private advantage(state: number, row: number, reward: bigint, x: bigint[], side: number): bigint {
    const { rowOffsets, targets } = this.block;
    const own = x[state];
    let sum = reward - this.exitOf(row, own, side) * own;
    for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++)
      sum += this.probabilities[t] * (x[targets[t]] - own);
    return sum;
  }

  /** Policy iteration with a bonus of this sign. It returns the values, if they pass the check. */
  private *prove(side: 1 | -1): Steps<bigint[] | undefined> {
    const { block, policy, pattern, factors, probabilities, scale } = this;
    const rewards = this.rewardsOn(side);
    const bonus = BigInt(side) * this.bonus;
    let x = Array.from(policy, () => BigInt(-side));
    for (let count = 0, isSolved = false; count < MOST_POLICIES; count++) {
      const exits = x.map((value, state) => this.exitOf(policy[state], value, side));
      if (!this.exits || exits.some((exit, state) => exit !== this.exits![state])) {
        yield pattern.work + passOver(block);
        yield* pattern.factor(block, policy);
        if (!(yield* factors.factor({ block, probabilities, scale, policy, exits }))) return undefined;
        this.exits = exits;
      } else if (isSolved) return this.holds(rewards, x, side) ? x : undefined;
      x = factors.solve((state) => rewards[policy[state]] + bonus);
      isSolved = true;
      for (let n = 0; n <= MOST_SWEEPS && rowCountOf(block) > block.size; n++) {
        yield passOver(block);
        if (!this.improve(rewards, x, side, n % 2 === 0)) break;
      }
    }
    return undefined;
  }

  /** One Gauss-Seidel sweep that switches to better rows, and says whether it did. x rises from the first switch on. */
  private improve(rewards: bigint[], x: bigint[], side: number, backward: boolean): boolean {
    const { policy, bonus } = this;
    const { size, stateOffsets } = this.block;
    let switched = false;
    for (let n = 0; n < size; n++) {
      const state = backward ? size - 1 - n : n;
      const taken = policy[state];
      let best = this.advantage(state, taken, rewards[taken], x, side);
      let toBeat = best + bonus / 2n;
      for (let row = stateOffsets[state]; row < stateOffsets[state + 1]; row++) {
        if (row === taken) continue;
        const advantage = this.advantage(state, row, rewards[row], x, side);
        if (advantage <= toBeat) continue;
        best = toBeat = advantage;
        policy[state] = row;
        this.exits = undefined;
        switched = true;
      }
      const rise = side > 0 ? best + bonus : best - bonus;
      // A row sums to 1 only within rounding, and an x above the policy's values would mislead the next states.
      if (!this.exits && rise > 0n) x[state] += (rise - (rise >> HELD_BACK)) >> BigInt(this.scale);
    }
    return switched;
  }

  /** The proof: no row gains on an upper bound, and no row of the policy loses on a lower one. */
  private holds(rewards: bigint[], x: bigint[], side: number): boolean {
    const { size, stateOffsets } = this.block;
    for (let state = 0; state < size; state++) {
      const end = side > 0 ? stateOffsets[state + 1] : this.policy[state] + 1;
      for (let row = side > 0 ? stateOffsets[state] : this.policy[state]; row < end; row++) {
        const advantage = this.advantage(state, row, rewards[row], x, side);
        if (side > 0 ? advantage > 0n : advantage < 0n) return false;
      }
    }
    return true;
  }
}
