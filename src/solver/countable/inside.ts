import type { AnyModel } from '../../model/model.js';
import { UNIT } from '../../rounding.js';
import type { Core, Goal, Solution, Tolerance } from '../plan.js';
import type { Part } from './region.js';
import { rankPowers, weightsOfPower } from './weights.js';

/** The share of the allowed width that the explored part may use. The frontier gets a quarter. */
const SHARE = 0.5;

/** The width that a tolerance allows a state with these bounds, under a weight of 1. */
export function allowedWidth({ absolute, relative, typical }: Tolerance, lower = 0, upper = 0): number {
  return Math.max(absolute, relative * Math.max(lower, -upper, typical));
}

/** Solves a model that is used only once, to this weighted width. */
export async function solveOnce(
  core: Core,
  model: AnyModel,
  absolute: number,
  start?: Goal['start'],
): Promise<Solution> {
  try {
    return await core.total(model, { tolerance: { absolute, relative: 0, typical: 0 }, start });
  } finally {
    core.release(model);
  }
}

/** The weighted width that keeps each state asked about within its own limit. */
export function weightedLimit(asked: number[], limits: number[], weights?: Float64Array): number {
  return asked.reduce(
    (least, state, n) => Math.min(least, limits[n] * (weights ? weights[state] : 1)),
    Infinity,
  );
}

/** The width that the n-th state asked about may have, given its bounds. */
export type Budget = (n: number, lower?: number, upper?: number) => number;

/** The budget of a tolerance. It is never 0, so that widths can be compared with it. */
export function budgetOf(tolerance: Tolerance): Budget {
  return (_, lower, upper) => allowedWidth(tolerance, lower, upper) || UNIT * tolerance.typical;
}

/** The largest share of its budget that a state asked about takes. */
export function excess(
  { lower, upper }: Pick<Solution, 'lower' | 'upper'>,
  asked: number[],
  budget: Budget,
): number {
  return asked.reduce(
    (most, state, n) => Math.max(most, (upper[state] - lower[state]) / budget(n, lower[state], upper[state])),
    0,
  );
}

/** The most promising weights first; then none and the user's own, which cover the cases of a wrong guess. */
function* choicesOfWeights(part: Part, allowed: number[]): Generator<Float64Array | undefined> {
  const first = rankPowers(part, allowed).find((power) => weightsOfPower(part, power)) ?? 0;
  for (const power of new Set([first, 0, 1])) {
    const weights = weightsOfPower(part, power);
    // If no weights fit, the solver names the reward that is too large.
    if (weights || power === first) yield power ? weights : undefined;
  }
}

/**
 * Solves the explored part with 0 on its frontier, under whichever weights prove most at the states asked about.
 * `allowed` is a cautious guess of the widths that the budget allows them.
 */
export async function solveInside(
  part: Part,
  core: Core,
  budget: Budget,
  allowed: number[],
  earlier?: Float64Array,
): Promise<Solution> {
  const { model, asked } = part;
  const start = new Float64Array(model.stateCount);
  start.set(earlier ?? []);
  let best: Solution | undefined;
  for (const weights of choicesOfWeights(part, allowed)) {
    const limit = SHARE * weightedLimit(asked, allowed, weights);
    const solution = await solveOnce(core, { ...model, weights }, limit, best?.values ?? start);
    if (!best || excess(solution, asked, budget) < excess(best, asked, budget)) best = solution;
    if (excess(best, asked, budget) <= SHARE || core.stopped()) break;
  }
  return best!;
}
