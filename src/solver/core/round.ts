import type { Certificate, Session, Vector } from '../../backends/backend.js';
import { runOnHost } from '../../backends/steering/host.js';
import type { Program } from '../../backends/steering/program.js';
import { HUGE, NEVER } from '../../backends/steering/rule.js';
import { span, theorem2, theorem3, type Offsets } from '../bounds.js';
import { DIVERGED, Iterate, type Range, type Step } from '../methods/iterate.js';
import { ENDINGS, searchStages } from '../methods/measure.js';
import type { Problem } from './problem.js';
import type { Run } from './run.js';

/** Why a round's search ended. */
export type Ending = (typeof ENDINGS)[number];

export interface RoundPlan {
  /** The exact pass that stored the search rewards. */
  certificate: Certificate;
  /** Whether the unit gauge contracts, so that widths follow Theorems 2 and 3. Else they are in multiples of ξ. */
  extrapolates: boolean;
  /** A residual that the proof could not tell from 0. */
  noise: number;
  /** The width to reach, given the least magnitude of the correction found so far. It never falls as that grows. */
  target(leastCorrection: number): number;
  /** The search counts as stalled when its width has not halved in this many sweeps. */
  patience: number;
  /** Ends the search early. */
  interrupted(): boolean;
  observe?(width: number, change: Range): void;
}

/** A session whose owner follows how its searches get on. */
export interface WatchedSession extends Session {
  /** Hears by what factor the width must still fall. True ends the search at its next measuring sweep. */
  wantsBreak?(shortfall: number): boolean;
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
/** A correction is not much smaller than the residual that it removes. */
const LEAST_CORRECTION = 2 ** -4;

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
 * The plan's target as three numbers, since a device cannot call it: a share of the correction, within two limits.
 * The share is the least that the function shows as the correction doubles.
 */
function sampleTarget({ target }: RoundPlan, unit: number) {
  const [least, most] = [target(0), target(unit * DIVERGED)];
  let share = 0;
  for (let correction = unit * LEAST_CORRECTION; least < most; correction *= 2) {
    const sample = target(correction);
    if (share && sample >= most) break;
    share = Math.min(share || 1, sample / correction);
    if (correction > unit * DIVERGED) break;
  }
  return { leastTarget: least / unit, mostTarget: most / unit, targetShare: share };
}

/**
 * Searches from 0 for the correction that the exact vector lacks. The search runs in multiples of `unit`, near the
 * first residual, so that f32 holds it whatever the model's scale.
 */
export async function searchRound(
  problem: Problem,
  { search, wantsBreak }: WatchedSession,
  run: Run,
  step: Step,
  plan: RoundPlan,
): Promise<Round> {
  const unit = 2 ** Math.ceil(Math.log2(Math.max(magnitude(residualOf(plan.certificate)), LEAST_UNIT)));
  // The exact pass chose rows by A/g, which is the greedy choice when all drifts are alike.
  const startsGreedy =
    plan.extrapolates && problem.rho - problem.rhoStar < (1 - problem.rho) * search.epsilon ** 0.5;
  const onward = estimateOffsets(problem, plan.extrapolates, { max: 1, min: 1 });
  const { kept = {}, keptWidths = {} } = step;

  search.restart(unit);
  const iterate = new Iterate(search, problem, run);
  const { memory } = iterate;
  const give = (numbers: Record<string, number>, scale = 1): void => {
    for (const name in numbers) memory.set(name, Math.min(numbers[name] / scale, NEVER));
  };
  give(kept);
  give(keptWidths, unit);
  give(sampleTarget(plan, unit));
  give({
    farOnward: onward.high,
    nearOnward: Math.max(0, onward.low),
    proofNoise: Math.min(plan.noise / unit, HUGE),
    roundingShare: NOISE_EPSILONS * search.epsilon,
    stallSweeps: plan.patience,
    limit: run.stopped() ? -1 : run.room - 1,
  });

  const change = (): Range => ({
    max: iterate.get('changeMax') * unit,
    min: iterate.get('changeMin') * unit,
  });
  const offsets = (): Offsets => estimateOffsets(problem, plan.extrapolates, change());
  const ending = (): Ending | undefined => ENDINGS[iterate.get('ending') - 1];
  const seen = { spent: 0, measures: 0 };
  const program: Program = {
    ...searchStages(iterate, step, startsGreedy),
    memory,
    inputs: ['limit', 'interrupted'],
    watch() {
      const [spent, measures] = [iterate.get('spent'), iterate.get('measures')];
      run.sweeps += spent - seen.spent;
      if (measures > seen.measures && ending() !== 'diverged') plan.observe?.(span(offsets()), change());
      Object.assign(seen, { spent, measures });
      if (run.stopped()) memory.set('limit', -1);
      const breaks = wantsBreak?.(iterate.get('width') / iterate.get('target'));
      if (breaks || plan.interrupted()) memory.set('interrupted', 1);
    },
  };
  await (search.steering?.run(program) ?? runOnHost(program, search));

  for (const name in kept) kept[name] = iterate.get(name);
  for (const name in keptWidths) keptWidths[name] = iterate.get(name) * unit;
  if (ending() === 'diverged') {
    return { ending: 'diverged', vector: iterate.y, shift: 0, size: Infinity, width: Infinity };
  }
  const { low, high } = offsets();
  // Only the part of the extrapolation that is certain: the rest could be far off, and costs the proof nothing.
  const shift = Math.max(low, Math.min(high, 0));
  const size = NORM_MARGIN * (iterate.get('extent') * unit + Math.abs(shift));
  return { ending: ending()!, vector: iterate.y, shift, size, width: high - low };
}
