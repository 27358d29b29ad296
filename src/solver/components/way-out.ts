import { atLeast, rowCountOf, type Block } from './block.js';

const UNREACHED = 0xffffffff;

/** Finds policies that surely leave a block. It keeps its arrays from block to block. */
export class WayOut {
  private distances = new Uint32Array(0);
  private queue = new Uint32Array(0);
  private incomingOffsets = new Uint32Array(0);
  private incoming = new Uint32Array(0);

  /** Lists the sources of the transitions into each state: of the policy's rows, or of all. */
  private reverse({ size, stateOffsets, rowOffsets, targets }: Block, policy?: Uint32Array): void {
    const offsets = (this.incomingOffsets = atLeast(this.incomingOffsets, size + 1).fill(0, 0, size + 1));
    for (let state = 0; state < size; state++) {
      const end = rowOffsets[policy ? policy[state] + 1 : stateOffsets[state + 1]];
      for (let t = rowOffsets[policy ? policy[state] : stateOffsets[state]]; t < end; t++)
        offsets[targets[t]]++;
    }
    for (let state = 0; state < size; state++) offsets[state + 1] += offsets[state];
    const incoming = (this.incoming = atLeast(this.incoming, offsets[size]));
    for (let state = 0; state < size; state++) {
      const end = rowOffsets[policy ? policy[state] + 1 : stateOffsets[state + 1]];
      for (let t = rowOffsets[policy ? policy[state] : stateOffsets[state]]; t < end; t++) {
        incoming[--offsets[targets[t]]] = state;
      }
    }
  }

  /** Searches backward from the first `count` states of the queue, and returns how many it then holds. */
  private spread(count: number): number {
    const { distances, queue, incomingOffsets, incoming } = this;
    for (let n = 0; n < count; n++) {
      for (let edge = incomingOffsets[queue[n]]; edge < incomingOffsets[queue[n] + 1]; edge++) {
        if (distances[incoming[edge]] !== UNREACHED) continue;
        distances[incoming[edge]] = distances[queue[n]] + 1;
        queue[count++] = incoming[edge];
      }
    }
    return count;
  }

  /** Adds the states that can leave at once to the first `count` of the queue. */
  private seed({ size, stateOffsets, exits }: Block, count: number, policy?: Uint32Array): number {
    for (let state = 0; state < size; state++) {
      const end = policy ? policy[state] + 1 : stateOffsets[state + 1];
      let row = policy ? policy[state] : stateOffsets[state];
      while (row < end && exits[row] === 0) row++;
      if (row === end || this.distances[state] !== UNREACHED) continue;
      this.distances[state] = 1;
      this.queue[count++] = state;
    }
    return count;
  }

  /**
   * Fills in a policy that leaves. With `keeps`, a state from which the given policy can leave keeps its row. The
   * others take the row likeliest to get nearer, since one that mostly slips away can take astronomically long.
   */
  mend(block: Block, policy: Uint32Array, keeps: boolean): Uint32Array {
    const { size, stateOffsets, rowOffsets, targets, probabilities, exits } = block;
    const distances = (this.distances = atLeast(this.distances, size).fill(UNREACHED, 0, size));
    const queue = (this.queue = atLeast(this.queue, size));
    let kept = 0;
    if (keeps) {
      this.reverse(block, policy);
      kept = this.spread(this.seed(block, 0, policy));
      if (kept === size) return policy;
      for (let n = 0; n < kept; n++) distances[queue[n]] = 0;
    }
    this.reverse(block);
    this.spread(this.seed(block, kept));
    for (let n = kept; n < size; n++) {
      const state = queue[n];
      for (let row = stateOffsets[state], best = 0; row < stateOffsets[state + 1]; row++) {
        let nearer = exits[row];
        for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) {
          if (distances[targets[t]] < distances[state]) nearer += probabilities[t];
        }
        if (nearer <= best) continue;
        best = nearer;
        policy[state] = row;
      }
    }
    return policy;
  }

  /** The most steps on a shortest way out. */
  depthOf(block: Block): number {
    this.mend(block, new Uint32Array(block.size), false);
    return this.distances[this.queue[block.size - 1]];
  }

  /** A new policy that leaves. */
  find(block: Block): Uint32Array {
    const policy = block.stateOffsets.slice(0, block.size);
    return rowCountOf(block) === block.size ? policy : this.mend(block, policy, false);
  }
}
