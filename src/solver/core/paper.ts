import type { Session } from '../../backends/backend.js';
import { InputError } from '../../errors.js';
import { allowedSpan, stepOffsets, valueBound } from '../bounds.js';
import type { Goal, Solution } from '../plan.js';
import type { Problem } from './problem.js';
import { norms, type Run } from './run.js';
import { readSolution, saveIfDue } from './unscale.js';

/** A step so late that a sequence δₙ shows what it is "in the end". */
const LATE_STEP = 2 ** 40;

/** δₙ as a checked function of n. It is refused unless δ/(1 − ρ) < α in the end. */
export function slackSequence(
  delta: number | ((n: number) => number),
  rho: number,
  alpha: number,
): (n: number) => number {
  const slackAt = (n: number): number => {
    const slack = typeof delta === 'number' ? delta : delta(n);
    if (typeof slack === 'number' && slack >= 0 && slack < Infinity) return slack;
    throw new InputError(`delta must be a finite number, at least 0, found ${String(slack)} at step ${n}.`);
  };
  const last = slackAt(LATE_STEP);
  if (last > 0 && !(last / (1 - rho) < alpha)) {
    throw new InputError(
      `delta/(1 − ρ) must end below the tolerance: it is ${last}/(1 − ${rho}) = ${last / (1 - rho)}, against ${alpha}.`,
    );
  }
  return slackAt;
}

/** The algorithm of the paper's section 3, in exact steps: rising iterates, stopped by Theorems 2 and 3. */
export async function solveFromBelow(
  problem: Problem,
  { proof }: Session,
  run: Run,
  goal: Goal,
): Promise<Solution> {
  const { rho, sign, stateCount, system } = problem;
  if (!(rho < 1)) {
    throw new InputError(
      "start: 'below' needs ρ < 1: give the model a discount, or the weights of findWeights.",
    );
  }
  const { absolute, relative, typical } = goal.tolerance;
  const slackAt = slackSequence(run.options.delta ?? 0, rho, Math.max(absolute, relative * typical));
  const alpha = allowedSpan(goal.tolerance, 1, typical);
  // v₀ < Uv₀ needs a depth above M/(1 − ρ), not below it as Theorem 1 prints. Only each state's best reward counts in M.
  const depth = 2 * valueBound(system.rewardScale || typical, rho);
  proof.setValues(new Float64Array(stateCount).fill(-depth));
  proof.setGauge();
  for (let n = 1; ; n++) {
    const delta = slackAt(n);
    // The first step has no earlier action to keep.
    const step = await proof.advance(1, 2 * depth, n === 1 ? 0 : delta);
    run.sweeps++;
    const offsets = stepOffsets({ ...step, above: Math.max(step.above, delta) }, problem);
    const width = offsets.high - offsets.low;
    run.report({ width, proved: true, ...norms(sign, step.riseMax, step.riseMin) });
    // Once rounding makes up half the width, with no slack to shrink, more steps cannot help.
    const floor = ((delta > step.below ? 0 : step.above) + step.below) / (1 - rho);
    const stuck =
      width <= 2 * floor || (step.riseMax <= step.below && delta <= slackAt(LATE_STEP) + step.below);
    const status = width <= alpha ? 'converged' : stuck ? 'precision-limit' : run.stopped(0);
    await saveIfDue(problem, proof, run, goal);
    if (status) return readSolution(problem, proof, offsets, status);
  }
}
