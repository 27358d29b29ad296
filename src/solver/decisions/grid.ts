import { checkKeys, checkNumber } from '../../check.js';
import type { AnyModel, Model } from '../../model/model.js';
import { above } from '../../rounding.js';
import { theorem2 } from '../bounds.js';
import { checkRunOptions, PLACEMENT_KEYS, RUN_KEYS, toleranceOf } from '../check-options.js';
import { checkContraction, checkRho, gaugeOf, padded } from '../countable/declared.js';
import { withLookup } from '../lookup.js';
import type { Placement, Progress, RunOptions } from '../options.js';
import type { Result } from '../result.js';
import { checkModel, solve } from '../solve.js';
import { judge, typicalReward } from '../tolerance.js';

/** What you claim about all the actions that a grid stands for, and how to solve it. */
export interface GridSolveOptions extends Placement, Omit<RunOptions, 'delta' | 'focus'> {
  /** discount·μ(i)·Σ p/μ(j) ≤ rho < 1 for every action, on the grid or not. The grid's own ρ will not do. */
  rho: number;
  /**
   * No action's r + Σp·w beats the grid's best by more than delta/μ(i), in any state. A function is given the w
   * at which this must hold. A number must hold where w is the exact value of the grid's model.
   */
  delta: number | ((values: Float64Array) => number);
}

/** The grid's own bounds may use this share of the width that δ leaves. */
const GRID_SHARE = 1 / 4;

function checkedDelta(delta: number): number {
  checkNumber('delta', delta ?? null, 'a finite number, at least 0', (x) => x >= 0 && x < Infinity);
  return padded(delta);
}

/** A δ that holds at the grid's exact value. From w to there, the best action of either set moves by ρ·distance. */
function deltaAtSolution(
  { weights }: AnyModel,
  { values, lower, upper }: Pick<Result, 'values' | 'lower' | 'upper'>,
  rho: number,
  delta: (values: Float64Array) => number,
): number {
  const distance = values.reduce((most, w, state) => {
    const miss = above(Math.max(upper[state] - w, w - lower[state]));
    return Math.max(most, above(miss * (weights ? weights[state] : 1)));
  }, 0);
  return above(checkedDelta(delta(values.slice())) + above(2 * rho * distance));
}

/** Moves the bound on the optimum outward by offset·ξ. The policy's own bound stands. */
function coverContinuum(
  { stateOffsets, minimize }: AnyModel,
  { values, lower, upper }: Pick<Result, 'values' | 'lower' | 'upper'>,
  gauge: Float64Array,
  offset: number,
): void {
  const [side, best] = minimize ? [-1, lower] : [1, upper];
  for (let state = 0; state < best.length; state++) {
    if (stateOffsets[state] === stateOffsets[state + 1]) continue;
    best[state] = side * above(side * best[state] + above(offset * gauge[state]));
    const middle = lower[state] / 2 + upper[state] / 2;
    if (Number.isFinite(middle)) values[state] = middle;
  }
}

/**
 * Solves a model whose actions are a grid in a larger decision space. The policy is on the grid, and the bound on
 * the optimum covers the whole space. It lies δ/(1 − ρ) further out than the grid's, so only a finer grid narrows it.
 */
export async function solveOnGrid<State, Action>(
  model: Model<State, Action>,
  options: GridSolveOptions,
): Promise<Result<State, Action>> {
  checkModel(model);
  checkKeys(options, ['rho', ...PLACEMENT_KEYS, ...RUN_KEYS.filter((key) => key !== 'focus')], 'solveOnGrid');
  const { rho: declared, delta, ...rest } = options;
  checkRunOptions(rest);
  checkRho(declared);
  const gauge = gaugeOf(model);
  checkContraction(model, gauge, declared);
  const rho = padded(declared);
  // Theorem 2 at v = w = the grid's value. Nothing is known of ρ* off the grid.
  const offsetOf = (slack: number): number => theorem2(0, slack, { rho, rhoStar: 0 });
  const fixed = typeof delta === 'function' ? undefined : offsetOf(checkedDelta(delta));
  const tolerance = toleranceOf(rest, typicalReward(model));
  const allowed = Math.max(tolerance.absolute, tolerance.relative * tolerance.typical);
  // A δ taken at the estimate magnifies the grid's width by 1/(1 − ρ).
  const spare = fixed === undefined ? allowed * (1 - rho) : allowed > fixed ? allowed - fixed : allowed;
  const onProgress = (progress: Progress): void =>
    rest.onProgress?.({
      ...progress,
      width: progress.width + (fixed ?? 0),
      proved: progress.proved && fixed !== undefined,
    });
  const grid = await solve(model, {
    ...rest,
    tolerance: GRID_SHARE * spare,
    relativeTolerance: undefined,
    onProgress,
  });
  const offset = typeof delta === 'function' ? offsetOf(deltaAtSolution(model, grid, rho, delta)) : fixed!;
  coverContinuum(model, grid, gauge, offset);
  const status = judge(grid, tolerance, model.weights);
  if (status !== 'converged' && offset >= allowed) {
    grid.notices.push(`δ/(1 − ρ) is ${offset}, which is more than the tolerance allows. Refine the grid.`);
  }
  // The grid's ρ, ρ* and M are not those of the whole space.
  const { rho: _rho, rhoStar: _rhoStar, rewardBound: _rewardBound, ...data } = grid;
  return withLookup({ ...data, status }, model);
}
