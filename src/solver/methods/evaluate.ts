// Two ways to move x towards the value of the policy that is greedy for it.
//
// An evaluation stops at the width `goal` of the policy's own residual, or after `patience` sweeps; EXTENSION times as
// many if it has been faster than `rivalRate` so far. It leaves the width that it `reached`, the `sweeps` that it took,
// and its `rate`: the fall of the width's logarithm per sweep.
import type { Stage } from '../../backends/steering/program.js';
import { NEVER } from '../../backends/steering/rule.js';
import { Bicgstab, type Preconditioner } from './bicgstab.js';
import { CHANGE, DIVERGED, ROOM, sizeIn, WIDTH, type Iterate } from './iterate.js';

const EXTENSION = 8;
/** Keeps a width of 0 out of logarithms and divisors. */
const LEAST_WIDTH = 1 / NEVER;

/** The rule before the first pass. `cost` names the sweeps of one. */
const begin = (pass: string, cost: string) => `
  passes = 0;
  next = ${ROOM} < ${cost} ? onward : ${pass};`;

/** The rule after a pass, whose residual's range is in CHANGE. It sets `isOver`. */
const review = (cost: string) => `
  passes = passes + times;
  sweeps = passes * ${cost};
  brokeDown = ${sizeIn(CHANGE)} >= ${DIVERGED};
  reached = brokeDown ? ${NEVER} : ${WIDTH};
  rate = max(0, log(max(width, ${LEAST_WIDTH})) - log(max(reached, ${LEAST_WIDTH}))) / sweeps;
  isOver = reached <= goal || brokeDown || ${ROOM} < ${cost} ||
    sweeps >= (rate > rivalRate ? ${EXTENSION} : 1) * patience;`;

/** How many passes to make before a read: as many as it costs, or this share of the evaluation so far. */
function passesPerRead(iterate: Iterate, cost: number, share: number): number {
  const wanted = Math.max(iterate.search.readCost - 1, share * iterate.get('passes') * cost);
  return Math.min(wanted, iterate.batchLimit) / cost;
}

/** Successive approximations under the policy, from the stage `steps`. The rule `after` follows, and may set `next`. */
export function stepStages(iterate: Iterate, after = ''): Stage[] {
  const { search, policyShare } = iterate;
  return [
    { name: 'steps', cost: 0, work: () => search.fixPolicy(), rule: begin('stepsPass', 'policyShare') },
    {
      name: 'stepsPass',
      cost: policyShare,
      work() {
        iterate.adopt();
        search.step(iterate.x, iterate.y);
      },
      // The width falls steadily, so it need not be watched closely.
      repeats: () => passesPerRead(iterate, policyShare, 1 / 4),
      look: () => search.range(CHANGE, iterate.y, iterate.x),
      rule: `${review('policyShare')} if (isOver) { next = onward; ${after} }`,
    },
  ];
}

/** The lifetime that damping first allows, and its growth while evaluations use over 1/GROWTH² of it. */
const FIRST_LIFETIME = 256;
const GROWTH = 8;

/** What a method that uses `krylovStages` must keep. `heldBackAt` is the last width, if damping held that evaluation back. */
export const KRYLOV_KEPT = { lifetime: FIRST_LIFETIME };
export const KRYLOV_KEPT_WIDTHS = { heldBackAt: 0 };

export interface KrylovOptions {
  /** The name of its first stage, and the start of the others'. */
  name?: string;
  /** By default the backend's own. */
  preconditioner?: Preconditioner;
  /** The rule that follows. It may set `next`, which is `measure`, or `onward` if the rate is 0. */
  after?: string;
}

/**
 * Evaluates by BiCGSTAB; where that ends no better than it began, x becomes Ux instead. Without a discount the policy
 * may never end, and its system is singular. So it is damped, as if the process lived no longer than it has been seen to.
 */
export function krylovStages(iterate: Iterate, options: KrylovOptions): Stage[] {
  const { search, problem, memory } = iterate;
  const isDamped = problem.rho >= 1;
  const own: Preconditioner = {
    cost: search.preconditionCost,
    // The host does not know the damping of a backend that steers itself.
    apply: (from, to) =>
      search.precondition(from, to, isDamped && !search.steering ? iterate.get('damping') : 0),
  };
  const { name = 'krylov', preconditioner = own, after = '' } = options;
  const solver = new Bicgstab(iterate, preconditioner, isDamped);
  const cost = `${name}Cost`;
  // In exact arithmetic it ends within one iteration a state. Twice that allows for rounding.
  const mostPasses = 2 * problem.stateCount;
  memory.set(cost, solver.cost).set('mostPasses', mostPasses);
  const finish = `
    next = rate > 0 ? measure : onward;
    if (rate == 0) reached = width;
    ${after}`;

  const start: Stage = {
    name,
    cost: 0,
    work: () => solver.start(),
    rule: `
      // A width that rose shows that the policy changes before its lifetime is up, and a longer one would overshoot.
      if (width < 2 * heldBackAt) lifetime = min(${GROWTH} * lifetime, ${DIVERGED});
      heldBackAt = 0;
      damping = 1 / lifetime;
      ${begin(`${name}Pass`, cost)}`,
  };
  const pass: Stage = {
    name: `${name}Pass`,
    cost: solver.cost,
    work: () => solver.advance(),
    // The width jumps about, and the first good point is the one to take.
    repeats: () => Math.min(passesPerRead(iterate, solver.cost, 1 / 32), mostPasses - iterate.get('passes')),
    look: () => search.range(CHANGE, solver.residual),
    rule: `
      ${review(cost)}
      if (isOver || passes >= mostPasses) { ${isDamped ? `next = ${name}Check;` : finish} }`,
  };
  const check: Stage = {
    name: `${name}Check`,
    cost: 0,
    look: () => search.range(CHANGE, iterate.x, iterate.y),
    rule: `
      moved = ${WIDTH} / lifetime;
      // The damped system cannot move x further than this: only a breakdown can.
      if (${sizeIn(CHANGE)} >= ${DIVERGED} || moved > ${GROWTH} * width) rate = 0;
      if (rate > 0 && moved * ${GROWTH ** 2} > width) heldBackAt = width;
      ${finish}`,
  };
  return isDamped ? [start, pass, check] : [start, pass];
}

/** The least that an evaluation takes off the width. Rougher ones let policy iteration wander. */
const ROUGHEST = 0.1;

/**
 * The rule that sets `goal`, after Eisenstat and Walker: the faster the last improvement shrank the width, the closer
 * the policy is to its last, and the more a precise value is worth. A method that uses it keeps GOAL_KEPT_WIDTHS.
 */
export const SET_GOAL = `
  shrunk = min(width, goalWidth) / max(goalWidth, ${LEAST_WIDTH});
  goal = max(width * (shrunk > 0 ? min(${ROUGHEST}, shrunk * sqrt(shrunk)) : ${ROUGHEST}), target / 2);
  goalWidth = width;`;
export const GOAL_KEPT_WIDTHS = { goalWidth: 0 };
