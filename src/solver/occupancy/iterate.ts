// Visits by iteration: the backend searches, and a pass in f64 proves what it found.
import type { Engine } from '../core/engine.js';
import type { Run } from '../core/run.js';
import type { Method } from '../options.js';
import { transposed, type Chain } from './chain.js';
import type { Estimate } from './enclosure.js';
import {
  lifetimesByExits,
  proveLifetimes,
  proveVisits,
  residualOf,
  type Aim,
  type Lifetimes,
  type Residual,
} from './proof.js';
import { searchCorrection } from './search.js';

/** Lifetimes that the exits alone prove are not searched for, unless they are longer than this. */
const SHORT_LIFE = 2 ** 20;
/** A residual within this leaves every drift near 1. */
const LIFETIME_RESIDUAL = 1 / 4;
/** Beyond this a drift of 1 is lost in rounding. */
const LONGEST_LIFE = 2 ** 46;
/** Rounds in a row that may fail to halve what they work on. Every other one takes plain sweeps, which cannot diverge. */
const MOST_IDLE_ROUNDS = 3;
/** The first round aims this far past what would do, as it bounds the greatest residual and the proof their sum. */
const MARGIN = 1 / 64;

/** Counts the rounds that got nowhere, and picks the method of the next. */
class Progress {
  private best = Infinity;
  private idle = 0;

  /** Whether to go on, after a round that left this much. */
  record(left: number): boolean {
    this.idle = left < this.best / 2 ? 0 : this.idle + 1;
    this.best = Math.min(this.best, left);
    return this.idle < MOST_IDLE_ROUNDS;
  }

  method(run: Run): Method {
    return this.idle % 2 ? 'gauss-seidel' : run.method;
  }
}

async function findLifetimes(
  engine: Engine,
  run: Run,
  chain: Chain,
  isSpent: () => boolean,
): Promise<Lifetimes> {
  const known = lifetimesByExits(chain);
  if (known.longest <= SHORT_LIFE) return known;
  const [proposal, residual] = [new Float64Array(chain.size).fill(1), new Float64Array(chain.size)];
  for (const progress = new Progress(); ;) {
    const proved = proveLifetimes(chain, proposal, residual);
    run.sweeps++;
    const left = residual.reduce((most, r) => Math.max(most, Math.abs(r)), 0);
    const reach = proposal.reduce((most, xi) => Math.max(most, xi));
    // The residual stays near 1 for as long as the proposal is still growing to its size.
    const isOver = isSpent() || !progress.record(left / reach) || reach > LONGEST_LIFE;
    if (left <= 2 * LIFETIME_RESIDUAL || isOver) return proved.longest < known.longest ? proved : known;
    const correction = await searchCorrection(engine, run, {
      matrix: chain,
      residual,
      target: LIFETIME_RESIDUAL,
      longest: Math.min(known.longest, LONGEST_LIFE),
      method: progress.method(run),
    });
    correction?.forEach((d, state) => (proposal[state] = Math.max(1, proposal[state] + d) || 1));
  }
}

/** A first guess of the visits: all that the lifetimes allow, in equal parts. */
function spread(start: Float64Array, { each, longest }: Lifetimes): Float64Array {
  const total = start.reduce((sum, chance, state) => sum + chance * (each ? each[state] : longest), 0);
  return start.map((chance) => chance + total / start.length);
}

/**
 * A norm in which a small state counts for as much as a large one, down to a level, and the residual in it that would
 * do. Undefined if only rounding is left.
 */
function weighted(
  x: Float64Array,
  { values, errors }: Residual,
  allowance: number,
  aim: Aim,
  { longest }: Lifetimes,
) {
  let excess = 0;
  for (let state = 0; state < x.length; state++) {
    const size = Math.abs(values[state]);
    if (size > errors[state]) excess = Math.max(excess, size - allowance * x[state]);
  }
  if (!excess) return undefined;
  const harmless = aim.slack / (x.length * longest);
  if (!allowance) return { target: harmless };
  // Below the excess, x is mostly error, and would be no guide to the true sizes.
  const level = Math.max(excess, harmless / allowance);
  return { sizes: x.map((visits) => visits + level), target: allowance / 2 };
}

/** The best bounds on start·(I − P)⁻¹ that iteration finds. `aimAt` says what would do, given an estimate. */
export async function iterateVisits(
  engine: Engine,
  run: Run,
  chain: Chain,
  start: Float64Array,
  aimAt: (visits: Float64Array) => Aim,
  givesUp: () => boolean,
): Promise<Estimate> {
  const isSpent = () => run.stopped(2) !== undefined || givesUp();
  const lifetimes = await findLifetimes(engine, run, chain, isSpent);
  if (lifetimes.longest === Infinity) return { values: start, relative: 0, slack: Infinity };
  const inflows = transposed(chain);
  let x = start;
  let best: Estimate | undefined;
  for (const progress = new Progress(); ;) {
    const residual = residualOf(chain, inflows, start, x);
    const aim = aimAt(x === start ? spread(start, lifetimes) : x);
    const { allowance, ...estimate } = proveVisits(x, residual, lifetimes, aim);
    run.sweeps++;
    if (!best || estimate.slack <= Math.max(best.slack, aim.slack)) best = estimate;
    if (estimate.slack <= aim.slack || isSpent() || !progress.record(estimate.slack)) return best;

    const norm =
      x === start
        ? { target: (MARGIN * aim.slack) / lifetimes.longest }
        : weighted(x, residual, allowance, aim, lifetimes);
    if (!norm) return best;
    const last = x;
    const correction = await searchCorrection(engine, run, {
      ...norm,
      matrix: inflows,
      residual: residual.values,
      longest: lifetimes.longest,
      method: progress.method(run),
    });
    if (correction) x = correction.map((d, state) => Math.max(0, last[state] + d) || 0);
  }
}
