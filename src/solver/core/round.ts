import type { Certificate, Session, Vector } from '../../backends/backend.js';
import { span, theorem2, theorem3, type Offsets } from '../bounds.js';
import { Iterate, type Range, type Step } from '../methods/iterate.js';
import type { Problem } from './problem.js';
import type { Run } from './run.js';

/** Why a round's search ended. */
export type Ending = 'met' | 'noise' | 'stalled' | 'diverged' | 'interrupted';

export interface RoundPlan {
  /** The exact pass that stored the search rewards. */
  certificate: Certificate;
  /** Whether the unit gauge contracts, so that widths follow Theorems 2 and 3. Else they are in multiples of ξ. */
  extrapolates: boolean;
  /** A residual that the proof could not tell from 0. */
  noise: number;
  /** The width to reach, given the least magnitude of the correction found so far. */
  target(leastCorrection: number): number;
  /** The search counts as stalled when its width has not halved in this many sweeps. */
  patience: number;
  /** Ends the search early. */
  interrupted(): boolean;
  observe?(width: number, change: Range): void;
}

/** The correction that a search proposes: the vector, in the search's unit, plus the shift. */
export interface Round {
  ending: Ending;
  vector: Vector;
  shift: number;
  /** At least its magnitude. */
  size: number;
  /** The width that it should give. */
  width: number;
}

/** A sweep's change is mostly rounding once it is within this many epsilons of the iterate. */
const NOISE_EPSILONS = 4;
/** Search numbers start near 1. No model whose bounds could be proved takes them beyond this. */
const DIVERGED = 2 ** 56;

/** Its reciprocal, times any reward that matters, is far from overflow. */
const LEAST_UNIT = 2 ** -900;
/** Norms that come from a backend's search half are good to a few f32 roundings. */
export const NORM_MARGIN = 1 + 2 ** -16;

export const magnitude = ({ max, min }: Range): number => Math.max(Math.abs(max), Math.abs(min));

/** The offsets that a change of this range suggests. With a found gauge, every drift that matters is about 1 or more. */
export function estimateOffsets(problem: Problem, extrapolates: boolean, { max, min }: Range): Offsets {
  if (!extrapolates) return { low: Math.min(min, 0), high: Math.max(max, 0) };
  return { low: theorem3(min, 0, problem), high: theorem2(max, 0, problem) };
}

export function residualOf({ residualMax, residualMin }: Certificate): Range {
  return { max: residualMax, min: residualMin };
}

/**
 * Searches from 0 for the correction that the exact vector lacks. The search runs in multiples of `unit`, near the
 * first residual, so that f32 holds it whatever the model's scale.
 */
export async function searchRound(
  problem: Problem,
  { search }: Session,
  run: Run,
  step: Step,
  plan: RoundPlan,
): Promise<Round> {
  const unit = 2 ** Math.ceil(Math.log2(Math.max(magnitude(residualOf(plan.certificate)), LEAST_UNIT)));
  const real = ({ max, min }: Range): Range => ({ max: max * unit, min: min * unit });
  const offsetsOf = (change: Range): Offsets => estimateOffsets(problem, plan.extrapolates, real(change));
  const widthOf = (change: Range): number => span(offsetsOf(change));

  // The exact pass chose rows by A/g, which is the greedy choice when all drifts are alike.
  const startsGreedy =
    plan.extrapolates && problem.rho - problem.rhoStar < (1 - problem.rho) * search.epsilon ** 0.5;

  search.restart(unit);
  const iterate = new Iterate(search, problem, run);
  let mark = { width: Infinity, spent: 0 };
  for (let steps = 0; ; steps++) {
    const { change, extent } = await iterate.measure(steps === 0 && startsGreedy);
    if (!(magnitude(extent) < DIVERGED && magnitude(change) < DIVERGED)) {
      return { ending: 'diverged', vector: iterate.y, shift: 0, size: Infinity, width: Infinity };
    }
    const { low, high } = offsetsOf(change);
    const width = high - low;
    const target = plan.target(Math.max(0, extent.min * unit + low, -(extent.max * unit + high)));
    const noise = Math.max(plan.noise / unit, NOISE_EPSILONS * search.epsilon * magnitude(extent));
    const floor = widthOf({ max: noise, min: -noise });
    plan.observe?.(width, real(change));
    if (width < mark.width / 2) mark = { width, spent: iterate.spent };

    let ending: Ending | undefined;
    // Under the floor a small width proves nothing: a sum that is too large to grow shows no change at all.
    if (width <= Math.max(target, floor)) ending = floor <= target ? 'met' : 'noise';
    else if (run.stopped() || (steps > 0 && plan.interrupted())) ending = 'interrupted';
    else if (iterate.spent - mark.spent > plan.patience) ending = 'stalled';
    if (ending) {
      // Only the part of the extrapolation that is certain: the rest could be far off, and costs the proof nothing.
      const shift = Math.max(low, Math.min(high, 0));
      const size = NORM_MARGIN * (magnitude(extent) * unit + Math.abs(shift));
      return { ending, vector: iterate.y, shift, size, width };
    }
    await step(iterate, { widthOf, width, target: Math.max(target, floor) });
  }
}
