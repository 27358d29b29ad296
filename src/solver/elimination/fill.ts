import type { Steps } from '../../model/graph/steps.js';
import { passOver } from '../components/block.js';
import { minimumDegree, type Pattern, type Tally } from './minimum-degree.js';

/** The limits of elimination: both factors then take 800 MB, and one policy some seconds. */
export const MOST_FILL = 2 ** 25;
export const MOST_WORK = 2 ** 32;
/** Elimination is the cheaper means from the start if a policy takes no more than this many passes over the block. */
const CHEAP_PASSES = 24;
/** Or than this many products more, which is about what it costs to hand any block to a backend. */
const CHEAP_WORK = 2 ** 15;
/** Beyond this many transitions a state, and this many more, the host's passes cost more than a backend's whole solve. */
const LIGHT_STATE = 32;
const LIGHT_BLOCK = 2 ** 17;
/** The search for an order costs about this many passes. It comes first only where the allowance covers that. */
const LOOK_PASSES = 128;

/** The products of an elimination in the states' own order, at most: no fill reaches before a state's first neighbour. */
function workInOwnOrder({ size, stateOffsets, rowOffsets, targets }: Pattern): number {
  const firsts = new Uint32Array(size);
  for (let state = 0; state < size; state++) firsts[state] = state;
  for (let state = 0; state < size; state++) {
    for (let t = rowOffsets[stateOffsets[state]], end = rowOffsets[stateOffsets[state + 1]]; t < end; t++) {
      const target = targets[t];
      if (target < firsts[state]) firsts[state] = target;
      if (state < firsts[target]) firsts[target] = state;
    }
  }
  const joining = new Uint32Array(size);
  for (let state = 0; state < size; state++) joining[firsts[state]]++;
  let work = 0;
  for (let state = 0, front = 0; state < size; state++) {
    front += joining[state] - 1;
    work += front * front;
  }
  return work;
}

/** What it would cost to eliminate a block's states, under any policy. The estimate can be made bit by bit. */
export class Fill {
  /** The order to eliminate in, once `isKnown`. Absent where the states' own will do. */
  order?: Uint32Array;
  isKnown: boolean;
  readonly tally: Tally = { fill: 0, work: 0, effort: 0 };
  private readonly cheapWork: number;
  private readonly isLight: boolean;
  private readonly isQuick: boolean;
  private readonly search?: Generator<void, Uint32Array>;

  /** Only the block's pattern counts. `allowance` is more work that is to count as cheap. */
  constructor(block: Pattern, allowance = 0) {
    const cheapWork = CHEAP_PASSES * passOver(block) + CHEAP_WORK;
    this.cheapWork = cheapWork + allowance;
    this.isQuick = LOOK_PASSES * passOver(block) <= allowance;
    const dense = block.size ** 3 / 3;
    this.isLight = dense <= CHEAP_WORK || passOver(block) <= LIGHT_STATE * block.size + LIGHT_BLOCK;
    const own = this.isLight && dense > CHEAP_WORK ? workInOwnOrder(block) : dense;
    this.isKnown = own <= cheapWork;
    if (this.isKnown) this.tally.work = own;
    if (!this.isKnown) this.search = minimumDegree(block, this.tally);
  }

  get isTooLarge(): boolean {
    return this.tally.fill > MOST_FILL || this.tally.work > MOST_WORK;
  }

  /** Whether elimination is the cheaper means, as far as a quick look shows. */
  looksCheap(): boolean {
    if (this.isQuick) this.advance(Infinity);
    return this.isLight && this.isKnown && this.tally.work <= this.cheapWork;
  }

  private get isOpen(): boolean {
    return !this.isKnown && !this.isTooLarge;
  }

  private step(): void {
    const next = this.search!.next();
    if (next.done && !this.isTooLarge) [this.order, this.isKnown] = [next.value, true];
  }

  /** Goes on until the estimate has taken this much effort in all, or has found more work than this. */
  advance(effort: number, work = this.cheapWork): void {
    while (this.isOpen && this.tally.effort < effort && this.tally.work <= work) this.step();
  }

  /** Goes on to the end, and says whether elimination is within its limits. */
  *complete(): Steps<boolean> {
    for (; this.isOpen; yield) this.step();
    return this.isKnown;
  }
}
