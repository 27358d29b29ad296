// What users declare about the part of a problem that is never computed: the paper's two assumptions.
import { checkNumber } from '../../check.js';
import { InputError } from '../../errors.js';
import type { AnyModel } from '../../model/model.js';
import { describeRow } from '../../model/names.js';
import { above } from '../../rounding.js';
import { onward } from '../policy/onward.js';

/**
 * Users declare tight constants and compute them in f64. A weight such as exp(−600) is off by 600u, and a row's own
 * error is below 6,000u, which the longest durations reach. 2⁻⁴⁰ is 8,192u.
 */
const ALLOWANCE = 2 ** -40;

/** Whether a computed number respects a declared bound, up to rounding. */
export function respects(computed: number, declared: number): boolean {
  return computed <= declared * (1 + ALLOWANCE);
}

/** A bound on the exact value of whatever `respects` the declared one. */
export function padded(declared: number): number {
  return declared && above(declared * (1 + 2 * ALLOWANCE));
}

export function checkRho(rho: number): void {
  const expected = 'at least 0, and below 1 by more than rounding';
  checkNumber('rho', rho ?? null, expected, (x) => x >= 0 && padded(padded(x)) < 1);
}

/** Checks assumption 2 on every row. `gauge` is ξ = 1/μ, and `tails` bounds what each row omits of Σp·ξ. */
export function checkContraction(
  model: AnyModel,
  gauge: Float64Array,
  rho: number,
  tails?: Float64Array,
): void {
  const { stateOffsets, rewards, discount } = model;
  const { means } = onward(model, gauge);
  for (let state = 0, row = 0; row < means.length; state++) {
    for (; row < stateOffsets[state + 1]; row++) {
      const sum = (means[row] + (tails ? discount * tails[row] : 0)) / gauge[state];
      if (Number.isFinite(rewards[row]) && !respects(sum, rho)) {
        throw new InputError(
          `Assumption 2 fails at ${describeRow(model, row)}: ` +
            `the discounted μ(i)·Σ p/μ(j) is ${sum} there, but rho is ${rho}.`,
        );
      }
    }
  }
}

/** Checks assumption 1 on every row. Returns an M that also covers the errors of rewards that cancel. */
export function checkRewardBound(model: AnyModel, gauge: Float64Array, rewardBound: number): number {
  const { stateOffsets, rewards, rewardErrors } = model;
  let largest = rewardBound;
  for (let state = 0, row = 0; row < rewards.length; state++) {
    for (; row < stateOffsets[state + 1]; row++) {
      if (!Number.isFinite(rewards[row])) continue;
      const weighted = Math.abs(rewards[row]) / gauge[state];
      const error = (rewardErrors?.[row] ?? 0) / gauge[state];
      if (!respects(weighted - error, rewardBound)) {
        throw new InputError(
          `Assumption 1 fails at ${describeRow(model, row)}: ` +
            `μ·|reward| is ${weighted} there, but rewardBound is ${rewardBound}.`,
        );
      }
      if (error) largest = Math.max(largest, weighted + error);
    }
  }
  return padded(largest);
}

/** ξ = 1/μ of each state, rounded up. */
export function gaugeOf({ weights, stateCount }: Pick<AnyModel, 'weights' | 'stateCount'>): Float64Array {
  return weights ? weights.map((mu) => above(1 / mu)) : new Float64Array(stateCount).fill(1);
}
