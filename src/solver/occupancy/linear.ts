// One long run of BiCGSTAB. The methods of a solve restart it for each policy, and judge it by a norm in which a
// transposed system need not fall; here the matrix never changes.
import { ONE, type Search, type Vector } from '../../backends/backend.js';
import type { Problem } from '../core/problem.js';
import { fitBatch, type Run } from '../core/run.js';
import { Bicgstab, type Preconditioner } from '../methods/bicgstab.js';
import { CHANGE, Iterate } from '../methods/iterate.js';
import { cycle } from '../methods/multilevel/cycle.js';

/** Rows this long mix so well that a preconditioner saves no more passes than it costs. */
const LONG_ROW = 12;
/** The search's own rounding keeps the true residual above this many epsilons of the first. */
const FLOOR_EPSILONS = 4;
/** After this many sweeps, a run that takes more than the second number for each digit goes over to several levels. */
const [TRIAL_SWEEPS, SLOW_DIGIT] = [24, 24];
/** A smaller system crosses itself in a few iterations anyway. */
const LEAST_FOR_LEVELS = 2 ** 10;
/** What a multilevel cycle counts as, in sweeps. */
const CYCLE_COST = 5;

export interface LinearGoal {
  /** The residual to reach, in the search's unit. The first is at most 1. */
  target: number;
  /** The sweeps that it may go without halving the residual. */
  patience: number;
  meanRow: number;
}

async function magnitudeOf(search: Search, vector: Vector): Promise<number> {
  search.range(CHANGE, vector);
  const registers = await search.read();
  return Math.max(Math.abs(registers[CHANGE]), Math.abs(registers[CHANGE + 1]));
}

/**
 * Runs BiCGSTAB from x, and leaves the best point that it saw in y. Returns whether that meets the target.
 * `isSlow` is told the share of the residual that is left after so many sweeps, and may end the run.
 */
async function descend(
  iterate: Iterate,
  run: Run,
  preconditioner: Preconditioner,
  { target, patience }: LinearGoal,
  isSlow?: (left: number, sweeps: number) => boolean,
): Promise<boolean> {
  const { search, x, y } = iterate;
  search.fixPolicy();
  search.step(x, y);
  run.sweeps++;
  const solver = new Bicgstab(iterate, preconditioner, false);
  solver.start();
  const first = {
    residual: await magnitudeOf(search, solver.residual),
    sweeps: run.sweeps,
    ms: run.elapsedMs,
  };
  let best = first.residual;
  let mark = { residual: best, sweeps: run.sweeps };
  while (best > target && run.sweeps - mark.sweeps < patience && !run.stopped(solver.cost + 1)) {
    const spent = run.sweeps - first.sweeps;
    if (isSlow?.(best / first.residual, spent)) break;
    const batch = Math.min(search.readCost, fitBatch(spent, run.elapsedMs - first.ms), run.room - 1);
    for (let left = Math.max(1, Math.floor(batch / solver.cost)); left > 0; left--) {
      solver.advance();
      run.sweeps += solver.cost;
    }
    const residual = await magnitudeOf(search, solver.residual);
    run.report({ width: Infinity, proved: false, supNorm: residual, infNorm: -residual });
    // Rounding has then wiped out all that was gained.
    if (!(residual * search.epsilon < 1)) break;
    // Where the chain drifts, the residual first rises by decades. Progress then counts from its peak.
    const isRising = spent < patience / 4 && residual > mark.residual;
    if (isRising || residual < mark.residual / 2) mark = { residual, sweeps: run.sweeps };
    if (residual > Math.max(target, best / 2)) continue;
    best = residual;
    iterate.copy(y, x);
  }
  return best <= target;
}

/** Searches for x = r + P·x, after a `restart`. Returns the vector with the best x, and a bound on its size. */
export async function solveLinear(
  search: Search,
  problem: Problem,
  run: Run,
  wanted: LinearGoal,
): Promise<{ vector: Vector; size: number }> {
  const goal = { ...wanted, target: Math.max(wanted.target, FLOOR_EPSILONS * search.epsilon) };
  const iterate = new Iterate(search, problem, run);
  const { x, y } = iterate;
  // BiCGSTAB breaks down on a residual that is 0 nearly everywhere, as that of a start in one state is.
  search.combine(x);
  search.relax(x, y, false);
  search.relax(y, x, true);
  run.sweeps += 2;
  const own: Preconditioner =
    goal.meanRow >= LONG_ROW
      ? { cost: 0, apply: (from, to) => iterate.copy(to, from) }
      : { cost: search.preconditionCost, apply: (from, to) => search.precondition(from, to) };
  const levels = problem.stateCount >= LEAST_FOR_LEVELS ? search.levels : undefined;
  const isSlow = (left: number, sweeps: number) =>
    sweeps >= TRIAL_SWEEPS && left > 0.1 ** (sweeps / SLOW_DIGIT);
  if (!(await descend(iterate, run, own, goal, levels && isSlow)) && levels && !run.stopped(TRIAL_SWEEPS)) {
    iterate.copy(x, y);
    const sizes = await levels.build();
    const multilevel: Preconditioner = {
      cost: CYCLE_COST,
      setUp: () => levels.update(ONE, 0),
      apply: (from, to) => cycle(levels, sizes, from, to),
    };
    await descend(iterate, run, multilevel, goal);
  }
  return { vector: y, size: 2 * (await magnitudeOf(search, y)) };
}
