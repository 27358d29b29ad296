// One long run of BiCGSTAB. The methods of a solve restart it for each policy, and judge it by a norm in which a
// transposed system need not fall; here the matrix never changes.
import { ONE, type Search, type Vector } from '../../backends/backend.js';
import type { Problem } from '../core/problem.js';
import { fitBatch, type Run } from '../core/run.js';
import { Bicgstab, type Preconditioner } from '../methods/bicgstab.js';
import { CHANGE, Iterate } from '../methods/iterate.js';

/** Rows this long mix so well that a preconditioner saves no more passes than it costs. */
const LONG_ROW = 12;
/** The search's own rounding keeps the true residual above this many epsilons of the first. */
const FLOOR_EPSILONS = 4;

export interface LinearGoal {
  /** The residual to reach, in the search's unit. The first is at most 1. */
  target: number;
  /** The sweeps that it may go without halving the residual. */
  patience: number;
  meanRow: number;
}

function preconditionerOf(search: Search, { meanRow }: LinearGoal): Preconditioner {
  if (meanRow >= LONG_ROW) return { cost: 0, apply: (from, to) => search.combine(to, [from, ONE, 1]) };
  return { cost: search.preconditionCost, apply: (from, to) => search.precondition(from, to) };
}

/** Searches for x = r + P·x, after a `restart`. Returns the vector with the best x, and a bound on its size. */
export async function solveLinear(
  search: Search,
  problem: Problem,
  run: Run,
  goal: LinearGoal,
): Promise<{ vector: Vector; size: number }> {
  const iterate = new Iterate(search, problem, run);
  const { x, y } = iterate;
  const sizeOf = async (vector: Vector) => {
    search.range(CHANGE, vector);
    const registers = await search.read();
    return Math.max(Math.abs(registers[CHANGE]), Math.abs(registers[CHANGE + 1]));
  };
  // BiCGSTAB breaks down on a residual that is 0 nearly everywhere, as that of a start in one state is.
  search.combine(x);
  search.relax(x, y, false);
  search.relax(y, x, true);
  search.fixPolicy();
  search.step(x, y);
  run.sweeps += 3;
  const solver = new Bicgstab(iterate, preconditionerOf(search, goal), false);
  solver.start();

  // From here on y keeps the best point so far.
  const target = Math.max(goal.target, FLOOR_EPSILONS * search.epsilon);
  const began = { sweeps: run.sweeps, ms: run.elapsedMs };
  let best = { residual: await sizeOf(solver.residual), sweeps: run.sweeps };
  while (
    best.residual > target &&
    run.sweeps - best.sweeps < goal.patience &&
    !run.stopped(solver.cost + 1)
  ) {
    const spent = run.sweeps - began.sweeps;
    const batch = Math.min(search.readCost, fitBatch(spent, run.elapsedMs - began.ms), run.room - 1);
    for (let left = Math.max(1, Math.floor(batch / solver.cost)); left > 0; left--) {
      solver.advance();
      run.sweeps += solver.cost;
    }
    const residual = await sizeOf(solver.residual);
    run.report({ width: Infinity, proved: false, supNorm: residual, infNorm: -residual });
    // Rounding has then wiped out all that was gained.
    if (!(residual * search.epsilon < 1)) break;
    if (residual > Math.max(target, best.residual / 2)) continue;
    best = { residual, sweeps: run.sweeps };
    iterate.copy(y, x);
  }
  return { vector: y, size: 2 * (await sizeOf(y)) };
}
