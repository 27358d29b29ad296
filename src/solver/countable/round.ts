import { above, below } from '../../rounding.js';
import type { Run } from '../core/run.js';
import type { Core, Solution, Tolerance } from '../plan.js';
import { centre, meets, typicalReward } from '../tolerance.js';
import { boundEscape, RESOLUTION } from './escape.js';
import { budgetOf, solveInside, type Budget } from './inside.js';
import type { Part } from './region.js';
import { bestRewardSize } from './weights.js';

/** Bounds on the infinite model from one explored part, for all of its states. */
export interface Round<State = unknown, Action = unknown> extends Pick<
  Solution,
  'values' | 'lower' | 'upper' | 'policy'
> {
  part: Part<State, Action>;
  /** The values of the part alone, from which the next one starts. */
  inside: Float64Array;
  /** What keeps the states asked about from the tolerance, if anything does. */
  obstacle?: 'frontier' | 'tails' | 'rounding';
}

/** The frontier may move each bound by this share of the allowed width. */
const FRONTIER_SHARE = 1 / 8;

/**
 * The floor R of the relative tolerance: from the states asked about, or the nearest one with a reward.
 * Rewards further out may be of any size, and must loosen nothing.
 */
export function nearbyReward({ model, visited }: Part, askedCount: number): number {
  let nearest = 0;
  while (nearest < visited - 1 && !bestRewardSize(model, nearest)) nearest++;
  return typicalReward({ ...model, stateCount: Math.max(nearest, askedCount) + 1 });
}

/** Widens the part's own bounds by B·h, but never beyond Lemma 1's ±B·ξ. */
function widen({ gauge, frontier, valueBound }: Part, inside: Solution, escape: Float64Array) {
  const lower = inside.lower.slice();
  const upper = inside.upper.slice();
  const values = new Float64Array(gauge.length);
  for (let state = 0; state < gauge.length; state++) {
    const h = frontier[state] || escape[state];
    const effect = above(valueBound * h);
    const limit = above(valueBound * gauge[state]);
    lower[state] = Math.max(-limit, h ? below(lower[state] - effect) : lower[state]);
    upper[state] = Math.min(limit, h ? above(upper[state] + effect) : upper[state]);
    values[state] = centre(lower[state], upper[state], inside.values[state]);
  }
  return { lower, upper, values };
}

/** Undefined if a limit left no room for it. Without a round before it, it always gives bounds. */
export async function solveRound<State, Action>(
  part: Part<State, Action>,
  core: Core,
  run: Run,
  tolerance: Tolerance,
  last?: Round,
): Promise<Round<State, Action> | undefined> {
  const { asked, frontier, tails, valueBound } = part;
  const budget = budgetOf(tolerance);
  const allowed = asked.map((state, n) => budget(n, last?.lower[state], last?.upper[state]));
  const enough = allowed.map((width) => (FRONTIER_SHARE * width) / valueBound);
  const escape = (await boundEscape(part, frontier, enough, core, run)).upper;
  if (last && run.stopped()) return undefined;
  // While the frontier costs much, precision inside would be wasted.
  const effects = asked.map((state) => valueBound * escape[state]);
  const eased: Budget = (n, lower, upper) => Math.max(budget(n, lower, upper), FRONTIER_SHARE * effects[n]);
  const guesses = asked.map((state, n) => eased(n, last?.lower[state], last?.upper[state]));
  const inside = await solveInside(part, core, eased, guesses, last?.inside);
  const round = { ...widen(part, inside, escape), policy: inside.policy, part, inside: inside.values };
  const isMet = (state: number): boolean => meets(round.lower[state], round.upper[state], 1, tolerance);
  if (asked.every(isMet)) return round;
  const exposed = asked.filter((state, n) => {
    const [lower, upper] = [inside.lower[state], inside.upper[state]];
    const matters = effects[n] > FRONTIER_SHARE * Math.max(budget(n, lower, upper), upper - lower);
    return matters && !isMet(state);
  });
  if (!exposed.length) return { ...round, obstacle: 'rounding' };
  if (!tails) return { ...round, obstacle: 'frontier' };
  // No growth removes what the tails cost. Both escapes are known only to within the resolution.
  const byTails = (await boundEscape(part, new Float64Array(frontier.length), enough, core, run)).lower;
  const growthHelps = exposed.some((state) => escape[state] > RESOLUTION ** 3 * byTails[state]);
  return { ...round, obstacle: growthHelps ? 'frontier' : 'tails' };
}
