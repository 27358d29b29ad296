// Two ways to move x towards the value of the policy that is greedy for it.
import { Bicgstab } from './bicgstab.js';
import type { Gap, Iterate } from './iterate.js';

const EXTENSION = 8;

export interface Effort {
  /** Stop at this width of the policy's own residual. */
  target: number;
  /** Or after this many sweeps; EXTENSION times as many if it has been faster than `rivalRate` so far. */
  sweeps: number;
  rivalRate?: number;
}

export interface Evaluation {
  /** Of the policy's own residual. */
  width: number;
  sweeps: number;
  /** How fast the width fell: its logarithm's fall per sweep. */
  rate: number;
}

/** Repeats `pass`, reading the width now and then, until the effort is spent. */
async function repeat(
  iterate: Iterate,
  gap: Gap,
  { target, sweeps, rivalRate = Infinity }: Effort,
  method: { cost: number; readShare: number; mostPasses?: number; pass(): void; width(): Promise<number> },
): Promise<Evaluation> {
  const { cost, readShare } = method;
  let left = method.mostPasses ?? Infinity;
  const now = { width: gap.width, sweeps: 0, rate: 0 };
  while (left > 0 && iterate.room >= cost) {
    const wanted = Math.max(iterate.search.readCost - 1, readShare * now.sweeps);
    const count = Math.max(1, Math.min(left, Math.floor(Math.min(wanted, iterate.batchLimit) / cost)));
    left -= count;
    for (let n = 0; n < count; n++) method.pass();
    iterate.spend(count * cost);
    now.sweeps += count * cost;
    now.width = await method.width();
    now.rate = now.width < gap.width ? Math.log(gap.width / now.width) / now.sweeps : 0;
    const goesOn = now.sweeps < (now.rate > rivalRate ? EXTENSION * sweeps : sweeps);
    if (!goesOn || !(now.width > target && now.width < Infinity)) break;
  }
  return now;
}

/** Successive approximations under the policy. */
export async function evaluateBySteps(iterate: Iterate, gap: Gap, effort: Effort): Promise<Evaluation> {
  const { search } = iterate;
  search.fixPolicy();
  const evaluation = await repeat(iterate, gap, effort, {
    cost: iterate.policyShare,
    // The width falls steadily, so it need not be watched closely.
    readShare: 1 / 4,
    pass() {
      iterate.swap();
      search.step(iterate.x, iterate.y);
    },
    width: async () => gap.widthOf(await iterate.difference(iterate.y, iterate.x)),
  });
  iterate.swap();
  return evaluation;
}

/** The lifetime that damping first allows, and its growth while evaluations use over 1/GROWTH² of it. */
const FIRST_LIFETIME = 256;
const GROWTH = 8;

/**
 * Evaluates by BiCGSTAB; where that ends no better than it began, x becomes Ux instead. Without a discount the policy
 * may never end, and its system is singular. So it is damped, as if the process lived no longer than it has been seen to.
 */
export function krylovEvaluator(): typeof evaluateBySteps {
  let lifetime = FIRST_LIFETIME;
  /** The width at the last evaluation, if the damping held that one back. */
  let heldBackAt = 0;
  return async (iterate, gap, effort) => {
    // A width that rose shows that the policy changes before its lifetime is up, and a longer one would overshoot.
    if (gap.width < 2 * heldBackAt) lifetime *= GROWTH;
    heldBackAt = 0;
    const isDamped = iterate.problem.rho >= 1;
    iterate.search.fixPolicy();
    const solver = new Bicgstab(iterate, isDamped ? 1 / lifetime : 0);
    const evaluation = await repeat(iterate, gap, effort, {
      cost: solver.cost,
      // The width jumps about, and the first good point is the one to take.
      readShare: 1 / 32,
      // In exact arithmetic it ends within one iteration a state. Twice that allows for rounding.
      mostPasses: 2 * iterate.problem.stateCount,
      pass: () => solver.advance(),
      width: async () => gap.widthOf(await iterate.difference(solver.residual)),
    });
    if (isDamped && evaluation.rate > 0) {
      const seen = gap.widthOf(await iterate.difference(iterate.x, iterate.y)) / gap.width;
      // The damped system cannot move x further than this: only a breakdown can.
      if (!(seen <= GROWTH * lifetime)) evaluation.rate = 0;
      else if (seen * GROWTH ** 2 > lifetime) heldBackAt = gap.width;
    }
    if (evaluation.rate > 0) return evaluation;
    iterate.swap();
    return { ...evaluation, width: gap.width };
  };
}

/** The least that an evaluation takes off the width. Rougher ones let policy iteration wander. */
const ROUGHEST = 0.1;

/**
 * How far to evaluate each policy, after Eisenstat and Walker: the faster the last improvement shrank the width,
 * the closer the policy is to its last, and the more a precise value is worth.
 */
export function targetSequence(): (gap: Gap) => number {
  let lastWidth = 0;
  return ({ width, target }) => {
    const share = Math.min(ROUGHEST, (width / lastWidth) ** 1.5 || ROUGHEST);
    lastWidth = width;
    return Math.max(share * width, target / 2);
  };
}
