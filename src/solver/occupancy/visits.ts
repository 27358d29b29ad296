// Chooses between elimination and iteration.
import type { Engine } from '../core/engine.js';
import type { Run } from '../core/run.js';
import { Fill } from '../elimination/fill.js';
import { Accuracy, type Stake } from './accuracy.js';
import type { Chain } from './chain.js';
import { eliminateVisits } from './eliminate.js';
import type { Count, Estimate } from './enclosure.js';
import { iterateVisits } from './iterate.js';
import type { OccupancyOptions } from './options.js';

/** Bounds the expected entries into each state of a chain that ends. */
export type CountVisits = (chain: Chain, start: Float64Array, stake: Stake) => Promise<Count>;

/** This many products take too little time to notice, and elimination gets even the rarest states right. */
const UNNOTICED_WORK = 2 ** 24;
/** A larger chain is not searched for a good order until iteration has been tried. */
const SMALL_CHAIN = 2 ** 13;
/** Iteration has this many sweeps before elimination may take over, and never more than the second number. */
const [LEAST_SWEEPS, MOST_SWEEPS] = [2 ** 11, 2 ** 17];
/** Finding an order costs about this many times as much for each entry as a sweep does. */
const ORDERING_COST = 16;
/** Bounds within this factor of the tolerance do not repay a long search for an order. */
const NEAR_MISS = 16;

const BEYOND_BOTH =
  'The process takes too many steps to return or to end for iteration to prove the occupancy closely, and the chain ' +
  'is beyond elimination. A discount, or a looser relative tolerance, would help.';

function fillOf({ size, offsets, targets }: Chain): Fill {
  const stateOffsets = new Uint32Array(size + 1).map((_, state) => state);
  return new Fill({ size, stateOffsets, rowOffsets: offsets, targets }, UNNOTICED_WORK);
}

/** A backend or a method that is asked for by name iterates first, even where elimination would be cheap. */
export function visitCounter(engine: Engine, run: Run, options: OccupancyOptions<unknown>): CountVisits {
  const accuracy = new Accuracy(options);
  const isFree =
    (options.backend ?? 'auto') === 'auto' &&
    !options.device &&
    options.adapter === undefined &&
    run.method === 'auto';
  return async (chain, start, stake) => {
    const aimAt = (visits: Float64Array) => accuracy.aim(visits, stake);
    /** At most 1 if the estimate will do. */
    const excess = ({ values, relative, slack }: Estimate) => {
      const aim = aimAt(values);
      return Math.max(relative && relative / aim.relative, slack && slack / aim.slack);
    };
    const width = ({ values, relative, slack }: Estimate) =>
      relative * values.reduce((a, b) => a + b) + slack;
    const fill = fillOf(chain);
    const pass = chain.size + chain.targets.length;
    const eliminate = () => run.follow(eliminateVisits(chain, start, fill.order), pass);

    if (isFree && chain.size <= SMALL_CHAIN) fill.advance(UNNOTICED_WORK);
    const goesFirst = isFree && fill.looksCheap();
    let eliminated = goesFirst ? await eliminate() : undefined;
    if (eliminated && excess(eliminated) <= 1) return { ...eliminated, means: 'elimination' };

    const before = run.sweeps;
    const iterated = await iterateVisits(engine, run, chain, start, aimAt, () => {
      const spent = run.sweeps - before;
      if (spent < LEAST_SWEEPS) return false;
      fill.advance((spent * pass) / ORDERING_COST, spent * pass);
      return spent > MOST_SWEEPS || (fill.isKnown && fill.tally.work <= spent * pass);
    });
    if (excess(iterated) <= 1) return { ...iterated, means: 'backend' };
    const isWorthLooking = fill.isKnown || chain.size <= SMALL_CHAIN || !(excess(iterated) < NEAR_MISS);
    if (!goesFirst && isWorthLooking && (await run.follow(fill.complete()))) eliminated = await eliminate();
    if (!eliminated && !run.stopped(2) && !run.notices.includes(BEYOND_BOTH)) run.notices.push(BEYOND_BOTH);
    return eliminated && (excess(eliminated) <= 1 || width(eliminated) <= width(iterated))
      ? { ...eliminated, means: 'elimination' }
      : { ...iterated, means: 'backend' };
  };
}
