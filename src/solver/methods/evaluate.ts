// Two ways to move x towards the value of the policy that is greedy for it.
import { Bicgstab } from './bicgstab.js';
import type { Gap, Iterate } from './iterate.js';

export interface Effort {
  /** Stop at this width of the policy's own residual. */
  target: number;
  /** Or after this many sweeps. */
  sweeps: number;
}

/** How many passes of that cost to queue before looking at the residual, at least one. */
function passes(iterate: Iterate, cost: number, done: number, left: number): number {
  const wanted = Math.max((iterate.search.readCost - 1) / cost, done / 4);
  return Math.max(1, Math.floor(Math.min(wanted, Math.min(left, iterate.batch) / cost)));
}

/** Successive approximations under the policy. Returns the width of the last change. */
export async function evaluateBySteps(iterate: Iterate, gap: Gap, effort: Effort): Promise<number> {
  const { search, policyShare } = iterate;
  const end = iterate.spent + effort.sweeps;
  let { width } = gap;
  search.fixPolicy();
  for (let done = 0; width > effort.target && iterate.spent < end && iterate.room >= policyShare;) {
    for (let n = passes(iterate, policyShare, done, end - iterate.spent); n > 0; n--, done++) {
      iterate.swap();
      search.step(iterate.x, iterate.y);
      iterate.spend(policyShare);
    }
    width = gap.widthOf(await iterate.difference(iterate.y, iterate.x));
  }
  iterate.swap();
  return width;
}

/** BiCGSTAB. Returns the width of its residual; where that is no better than before, x becomes Ux instead. */
export async function evaluateByKrylov(
  iterate: Iterate,
  gap: Gap,
  effort: Effort,
  preconditioned: boolean,
): Promise<number> {
  const end = iterate.spent + effort.sweeps;
  let { width } = gap;
  iterate.search.fixPolicy();
  const solver = new Bicgstab(iterate, preconditioned);
  while (width > effort.target && width < Infinity && iterate.spent < end && iterate.room >= solver.cost) {
    for (let n = passes(iterate, solver.cost, solver.iterations / 4, end - iterate.spent); n > 0; n--)
      solver.advance();
    width = gap.widthOf(await iterate.difference(solver.residual));
  }
  if (!(width < gap.width)) iterate.swap();
  return width;
}
