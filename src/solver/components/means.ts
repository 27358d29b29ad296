// Chooses how to solve a block: by elimination where that is cheap, else on the backend, and by elimination after all
// where the backend does not close the bounds, or takes longer than elimination would.
import { Part } from '../core/part.js';
import { Fill, MOST_FILL, MOST_WORK } from '../elimination/fill.js';
import { FloatElimination } from '../elimination/in-floats.js';
import { IntegerElimination, lengthsFor } from '../elimination/in-integers.js';
import type { Work } from '../plan.js';
import type { SolvedBy } from '../result.js';
import { allowedWidth, better, meetsAt, missesOf, narrowed, type Aim } from './aim.js';
import { followed, passOver, rowCountOf, unknown, type Block, type Found } from './block.js';
import { iterate } from './iteration.js';
import { inLaps } from './laps.js';
import { WayOut } from './way-out.js';

/** The backend gets these sweeps alone, and from then on the estimate gets this share beside it. */
const HEAD_START = 256;
const LOOKING_SHARE = 1 / 16;
/** The transitions that a backend sweeps while one product is made for each policy: of a chain, or of a dozen. */
const CHAIN_COST = 4;
const CHOICE_COST = 32;
/** Policy iteration and its proof seldom take more eliminations than these. */
const POLICIES = 32;
/** More bits are sought until the bonus blurs no state by over this share of what it is allowed. */
const BLUR_SHARE = 2 ** -20;

export interface Solved extends Found {
  /** Absent if nothing was done. */
  by?: keyof SolvedBy;
}

/** It keeps its arrays from block to block, so each result is valid until the next call. */
export class Means {
  /** Why some block's bounds did not close, if a limit of elimination is the reason. */
  obstacle?: string;
  private readonly work: Work;
  private readonly wayOut = new WayOut();
  private readonly floats = new FloatElimination(this.wayOut);

  constructor(work: Work) {
    this.work = work;
  }

  /** Bounds that say nothing, for a policy that leaves. */
  skip(block: Block): Solved {
    return unknown(this.wayOut.find(block));
  }

  /** Half an elimination proves nothing, so it must fit what is left of the sweeps. */
  private affords(block: Block, fill: Fill): boolean {
    const { run, size } = this.work;
    return POLICIES * (fill.tally.work + 2 * passOver(block)) <= (run.room + 1) * size;
  }

  /** Whether elimination comes first. */
  eliminates(block: Block, fill: Fill): boolean {
    return fill.looksCheap() && this.affords(block, fill);
  }

  /** The aim is only worked out if it matters. `isLapped` says that the block is in an order that suits laps. */
  async solve(
    block: Block,
    fill: Fill,
    aimOf: () => Aim,
    { isLapped = false, isEstimate = false },
  ): Promise<Solved> {
    const { run, size } = this.work;
    let best: Solved | undefined;
    if (!this.eliminates(block, fill)) {
      const lapped = isLapped && !block.isFaint && (await run.follow(inLaps(block, aimOf()), size));
      if (lapped) return { ...lapped, by: 'step' };
      const { isClosed, ...found } = await this.iterate(block, aimOf(), fill);
      if (isClosed || run.stopped(2)) return found;
      if (!(await run.follow(fill.complete()))) {
        if (run.isHalted) return found;
        this.noteTooLarge(block, fill);
        return this.fromBelow(block, aimOf(), found);
      }
      best = found;
    }
    const floats = await run.follow(this.floats.solve(block, fill.order, best?.values, !isEstimate), size);
    if (!floats) return best ?? this.skip(block);
    const { lower, upper, values, policy, blurred } = floats;
    if (!blurred.length || meetsAt(aimOf(), narrowed(floats, aimOf()), blurred))
      return { lower, upper, values, policy, by: 'elimination' };
    const aim = aimOf();
    const rough = best ? better(aim, best, narrowed(floats, aim)) : floats;
    return this.inIntegers(block, fill, aim, policy, { ...rough, by: best?.by ?? 'elimination' });
  }

  /** On the backend alone: to the end or, with `fill`, until elimination is the better bet. */
  async iterate(
    block: Block,
    aim: Aim,
    fill?: Fill,
  ): Promise<Solved & { isClosed: boolean; leaves: boolean }> {
    const { run, engine, size } = this.work;
    const pass = passOver(block);
    const cost = rowCountOf(block) === block.size ? CHAIN_COST : CHOICE_COST;
    const isOvertaken = (sweeps: number): boolean => {
      if (!fill || sweeps < HEAD_START) return false;
      fill.advance(LOOKING_SHARE * sweeps * pass, (sweeps * pass) / cost);
      return fill.isKnown && cost * fill.tally.work <= sweeps * pass && this.affords(block, fill);
    };
    const part = new Part(run, { share: Math.min(1, pass / size), isOvertaken });
    if (part.stopped(0)) return { ...this.skip(block), isClosed: false, leaves: false };
    let depth: number | undefined;
    const found = await iterate(engine.core(part), block, aim, () => (depth ??= this.wayOut.depthOf(block)));
    if (!found.leaves) this.wayOut.mend(block, found.policy, true);
    return { ...found, by: 'backend' };
  }

  /**
   * For a block that is too large to eliminate. An iterate above the values can sit in a cheap loop for ever, and one
   * below them cannot. So the best policy seen is valued, and the iteration goes on from there.
   */
  private async fromBelow(block: Block, aim: Aim, found: Solved & { leaves: boolean }): Promise<Solved> {
    const chain = !found.leaves && followed(block, found.policy);
    if (!chain || chain.low.includes(-Infinity)) return found;
    const { lower, leaves } = await this.iterate(chain, { ...aim, start: undefined, save: undefined });
    if (!leaves) return found;
    const again = await this.iterate(block, { ...aim, start: lower });
    return { ...better(aim, { ...found, lower }, again), by: 'backend' };
  }

  /** Doubles the bits until they no longer limit the bounds. */
  private async inIntegers(
    block: Block,
    fill: Fill,
    aim: Aim,
    start: Uint32Array,
    rough: Solved,
  ): Promise<Solved> {
    const { run, size } = this.work;
    const { factors } = this.floats;
    let best = rough;
    let policy = start;
    for (const bits of lengthsFor(block, factors)) {
      const attempt = await run.follow(new IntegerElimination(block, factors, bits).solve(policy), size);
      if (run.isHalted) return best;
      if (!attempt) continue;
      // With this many bits the rewards' rounding decides ties, perhaps for a policy that dawdles for ever.
      const kept = { ...narrowed(best, aim), upper: narrowed(attempt, aim).upper };
      best = { ...(missesOf(aim, kept, BLUR_SHARE).length ? better(aim, best, attempt) : kept), by: 'exact' };
      policy = attempt.policy;
      const isSharp = (blur: number, state: number) =>
        blur <=
        Math.max(
          BLUR_SHARE * allowedWidth(aim, attempt, state),
          Number.MIN_VALUE,
          Number.EPSILON * Math.max(attempt.lower[state], -attempt.upper[state]),
        );
      if (attempt.blur.every(isSharp)) return best;
    }
    this.noteTooLarge(block, fill);
    return best;
  }

  noteTooLarge({ size }: Block, fill: Fill): void {
    const cause = fill.isTooLarge
      ? `eliminating them would pass the limit of ${MOST_FILL} entries or ${MOST_WORK} products`
      : 'good policies stay among them for so long that the numbers needed would pass the limits of elimination';
    this.obstacle ??=
      `The bounds did not close on ${size} states that all lead to each other, and ${cause}. The bounds and the ` +
      'policy are the best that were proved. Try a discount below 1, a looser tolerance, or a smaller model.';
  }
}
