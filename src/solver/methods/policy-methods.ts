import { evaluateBySteps, krylovEvaluator, targetSequence } from './evaluate.js';
import type { Step } from './iterate.js';
import { relaxPairs } from './sweeps.js';

/** An evaluation by steps may cost this many sweeps, so that the improving sweep after it is a small part of the work. */
export const STEP_SWEEPS = 25;
/** BiCGSTAB shows nothing until news has crossed the model, and a restart forgets it all; so it gets this long. */
export const KRYLOV_SWEEPS = 200;

export function modifiedPolicyIteration(): Step {
  const targetFor = targetSequence();
  return async (iterate, gap) => {
    await evaluateBySteps(iterate, gap, { target: targetFor(gap), sweeps: STEP_SWEEPS });
  };
}

/** Inexact policy iteration. An evaluation that misses its target makes the next one twice as patient. */
export function policyIteration(): Step {
  const targetFor = targetSequence();
  const evaluateByKrylov = krylovEvaluator();
  let sweeps = KRYLOV_SWEEPS;
  return async (iterate, gap) => {
    const target = targetFor(gap);
    const evaluation = await evaluateByKrylov(iterate, gap, { target, sweeps });
    if (evaluation.width <= target) return;
    if (evaluation.sweeps >= sweeps) sweeps *= 2;
    // A breakdown would repeat itself from the same point, so sweeps move on from it.
    if (evaluation.rate === 0) relaxPairs(iterate, Math.min(evaluation.sweeps, iterate.batchLimit) / 2);
  };
}
