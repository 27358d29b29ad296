import type { Session } from '../../backends/backend.js';
import { InputError } from '../../errors.js';
import { INPUT_ERROR } from '../../model/row-rules.js';
import { above, below, UNDERFLOW, UNIT } from '../../rounding.js';
import type { Core, Solution } from '../plan.js';
import type { Status } from '../result.js';
import { REWARD_LIMIT, type Problem } from './problem.js';
import { fitBatch, norms, type Run } from './run.js';
import { readSolution, scaleValues } from './unscale.js';

export type Stages = Parameters<Core['stages']>[2];

/** A bound on Σ ρ^n over `count` terms. */
function geometricSum(rho: number, count: number): number {
  return rho < 1 ? Math.min(count, above(1 / below(1 - rho))) : above(count * power(rho, count));
}

/** A bound on ρ^count, by squaring, since the error of Math.pow is not specified. */
function power(rho: number, count: number): number {
  if (count === 0) return 1;
  const half = power(rho, Math.floor(count / 2));
  return above(above(half * half) * (count % 2 ? rho : 1));
}

/** Backward induction in exact steps. Each step's rounding is carried through the later ones. */
export async function solveStages(
  problem: Problem,
  { proof }: Session,
  run: Run,
  stages: Stages,
): Promise<Solution> {
  const { rho, sign, system } = problem;
  const { horizon, terminalValues, keepPolicies } = stages;
  const terminal = terminalValues && scaleValues(problem, terminalValues, Infinity);
  const terminalMax = run.peers.max(
    terminal?.reduce((most, value) => Math.max(most, Math.abs(value)), 0) ?? 0,
  );
  if (terminalMax > REWARD_LIMIT)
    throw new InputError(`terminalValues must be at most ${REWARD_LIMIT} in magnitude.`);
  if (run.method !== 'auto' && run.method !== 'value-iteration') {
    run.notices.push(
      `A finite horizon leaves nothing to search for, so backward induction took the place of ${run.method}.`,
    );
  }
  proof.setValues(terminal);
  proof.setGauge();

  // The terminal values as read, and their product with μ.
  let over = terminal ? above((INPUT_ERROR + 2 * UNIT) * terminalMax + UNDERFLOW) : 0;
  let under = over;
  const policies: Int32Array[] = [];
  let stopped: Status | undefined;
  let done = 0;
  const began = run.elapsedMs;
  while (done < horizon && !(stopped = done ? run.stopped(0) : undefined)) {
    const fits = Math.floor(Math.min(fitBatch(done, run.elapsedMs - began), run.room + 1, done));
    const count = keepPolicies ? 1 : Math.min(horizon - done, Math.max(1, fits));
    // Twice the bound of Lemma 1 leaves room for rounding.
    const reach =
      2 *
      (terminalMax * Math.max(1, power(rho, done + count)) +
        system.rewardScale * geometricSum(rho, done + count));
    const step = await proof.advance(count, reach, 0);
    const carry = (before: number, each: number): number =>
      above(above(before * power(rho, count)) + above(each * geometricSum(rho, count)));
    over = carry(over, step.above);
    under = carry(under, step.below);
    done += count;
    run.sweeps += count;
    if (keepPolicies) policies.push(await proof.readPolicy());
    const width = done < horizon ? Infinity : over + under;
    run.report({ width, proved: true, ...norms(sign, step.riseMax, step.riseMin) });
  }
  const offsets = stopped ? { low: -Infinity, high: Infinity } : { low: -under, high: over };
  const solution = await readSolution(problem, proof, offsets, stopped ?? 'converged');
  return keepPolicies && !stopped ? { ...solution, stagePolicies: policies.reverse() } : solution;
}
