import type { Steps } from '../../model/graph/steps.js';
import type { Block } from '../components/block.js';
import type { Factors } from './factors.js';

/** The products between two chances to pause. */
const SLICE = 2 ** 14;

/** A block's probabilities and one policy's exits, as integers that count units of 2^−scale. */
export interface IntegerChain {
  block: Block;
  probabilities: bigint[];
  scale: number;
  /** The row of each state, and that row's exit. */
  policy: Uint32Array;
  exits: bigint[];
}

/** The elimination of `Factors` again, along the pattern that it found, in fixed point. It only proposes. */
export class IntegerFactors {
  private readonly pattern: Factors;
  private readonly bits: bigint;
  private readonly earlier: bigint[] = [];
  private readonly later: bigint[] = [];
  private readonly pivots: bigint[] = [];
  private scale = 0n;
  private size = 0;

  constructor(pattern: Factors, bits: number) {
    this.pattern = pattern;
    this.bits = BigInt(bits);
  }

  /** The pattern must be that of the same policy. False if some pivot is 0 at this precision. */
  *factor({ block, probabilities, scale, policy, exits }: IntegerChain): Steps<boolean> {
    const { size, rowOffsets, targets } = block;
    const { bits, earlier, later, pivots, pattern } = this;
    const { offsets, columns } = pattern.later;
    this.size = size;
    this.scale = BigInt(scale);
    // The row at work has twice the bits, so that a product is added as it is, and a tiny pivot keeps its digits.
    const lift = 2n * bits - this.scale;
    const row = Array.from({ length: size }, () => 0n);
    const exitShares: bigint[] = [];
    for (let rank = 0, work = 0; rank < size; rank++) {
      const state = pattern.states[rank];
      let exit = exits[state] << lift;
      for (let t = rowOffsets[policy[state]]; t < rowOffsets[policy[state] + 1]; t++) {
        row[pattern.ranks[targets[t]]] += probabilities[t] << lift;
      }
      for (let m = pattern.earlier.offsets[rank]; m < pattern.earlier.offsets[rank + 1]; m++) {
        const pivot = pattern.earlier.columns[m];
        const chance = (earlier[m] = row[pivot] >> bits);
        row[pivot] = 0n;
        if (chance === 0n) continue;
        exit += chance * exitShares[pivot];
        for (let n = offsets[pivot], end = offsets[pivot + 1]; n < end; n++)
          row[columns[n]] += chance * later[n];
        work += offsets[pivot + 1] - offsets[pivot];
      }
      row[rank] = 0n;
      let sum = exit;
      for (let n = offsets[rank]; n < offsets[rank + 1]; n++) sum += row[columns[n]];
      pivots[rank] = sum;
      if (sum === 0n) return false;
      for (let n = offsets[rank]; n < offsets[rank + 1]; n++) {
        later[n] = (row[columns[n]] << bits) / sum;
        row[columns[n]] = 0n;
      }
      exitShares[rank] = (exit << bits) / sum;
      if (++work < SLICE) continue;
      work = 0;
      yield;
    }
    return true;
  }

  /** The totals of a reward for each state, which has `scale` more bits than they. */
  solve(rewardOf: (state: number) => bigint): bigint[] {
    const { size, bits, earlier, later, pivots, pattern } = this;
    const y: bigint[] = [];
    let { offsets, columns } = pattern.earlier;
    for (let rank = 0; rank < size; rank++) {
      let sum = rewardOf(pattern.states[rank]) << (bits - this.scale);
      for (let n = offsets[rank]; n < offsets[rank + 1]; n++) sum += earlier[n] * y[columns[n]];
      y[rank] = (sum << bits) / pivots[rank];
    }
    ({ offsets, columns } = pattern.later);
    for (let rank = size - 1; rank >= 0; rank--) {
      let sum = 0n;
      for (let n = offsets[rank]; n < offsets[rank + 1]; n++) sum += later[n] * y[columns[n]];
      y[rank] += sum >> bits;
    }
    return y.map((_, state) => y[pattern.ranks[state]]);
  }
}
