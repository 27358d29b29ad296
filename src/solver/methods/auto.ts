import { evaluateBySteps, krylovEvaluator, targetSequence, type Evaluation } from './evaluate.js';
import type { Gap, Iterate, Step } from './iterate.js';
import { KRYLOV_SWEEPS, STEP_SWEEPS } from './policy-methods.js';
import { relaxPairs } from './sweeps.js';

/** Steps that shrink the width by this factor each are as fast as BiCGSTAB could be, which needs set-up too. */
const FAST_STEP = 0.6;
/** The steps that it takes to see that. */
const TRIAL_STEPS = 4;
/** The share of the work that goes to trying BiCGSTAB again after it lost. */
const RETRY_SHARE = 1 / 6;
/** An improvement that leaves more of the width than this shows that the policy is still far off. */
const SLOW_IMPROVEMENT = 0.25;
/**
 * Gauss-Seidel then gets this share of the work that the last evaluation took, within the limit. Where evaluations are
 * cheap, it gets this many pairs of sweeps for each such improvement so far.
 */
const RELAX_SHARE = 0.25;
const MOST_PAIRS = 4;

/**
 * Policy iteration that watches its own progress. Each policy is evaluated by plain steps or by BiCGSTAB, whichever
 * was last seen to be faster, and Gauss-Seidel carries improvements further while the policy is far off. It counts
 * work and not time, so a busy machine does not mislead it.
 */
class Auto {
  private readonly targetFor = targetSequence();
  private readonly evaluateByKrylov = krylovEvaluator();
  private stepRate = Infinity;
  private krylovRate = Infinity;
  private stepSweeps = 0;
  private krylovSweeps = 0;
  private krylovPatience = KRYLOV_SWEEPS;
  private lastWidth = Infinity;
  private lastCost = 0;
  private slowImprovements = 0;

  async step(iterate: Iterate, measured: Gap): Promise<void> {
    const fastRate = -Math.log(FAST_STEP) / iterate.policyShare;
    const stepsAreFast = this.stepRate >= fastRate;
    const isFarOff = !stepsAreFast && measured.width > SLOW_IMPROVEMENT * this.lastWidth;
    this.lastWidth = measured.width;
    if (isFarOff) this.slowImprovements++;
    const retries = this.krylovSweeps + this.krylovPatience <= RETRY_SHARE * this.stepSweeps;
    const usesKrylov = !stepsAreFast && (this.krylovRate > this.stepRate || retries);
    const gap = isFarOff && usesKrylov ? await this.relax(iterate, measured) : measured;
    const target = this.targetFor(gap);

    let evaluation: Evaluation;
    if (usesKrylov) {
      evaluation = await this.evaluateByKrylov(iterate, gap, {
        target,
        sweeps: this.krylovPatience,
        rivalRate: this.stepRate,
      });
      this.krylovRate = evaluation.rate;
      if (evaluation.width > target) this.noteMiss(evaluation);
    } else {
      const sweeps = stepsAreFast ? TRIAL_STEPS * iterate.policyShare : STEP_SWEEPS;
      evaluation = await evaluateBySteps(iterate, gap, { target, sweeps, rivalRate: fastRate });
      this.stepRate = evaluation.rate;
      this.stepSweeps += evaluation.sweeps;
    }
    this.lastCost = evaluation.sweeps;
  }

  private noteMiss({ sweeps }: Evaluation): void {
    this.krylovSweeps += sweeps;
    if (sweeps >= this.krylovPatience) this.krylovPatience *= 2;
  }

  private async relax(iterate: Iterate, gap: Gap): Promise<Gap> {
    const pairs = Math.min(
      MOST_PAIRS,
      Math.floor(RELAX_SHARE * Math.max(this.lastCost / 2, this.slowImprovements)),
    );
    if (pairs === 0 || iterate.room < 2 * pairs + 1) return gap;
    iterate.swap();
    relaxPairs(iterate, pairs);
    return { ...gap, width: gap.widthOf((await iterate.measure()).change) };
  }
}

export function auto(): Step {
  const state = new Auto();
  return (iterate, gap) => state.step(iterate, gap);
}
