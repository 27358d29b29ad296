import type { Stage } from '../../backends/steering/program.js';
import { NEVER } from '../../backends/steering/rule.js';
import {
  GOAL_KEPT_WIDTHS,
  KRYLOV_KEPT,
  KRYLOV_KEPT_WIDTHS,
  krylovStages,
  SET_GOAL,
  stepStages,
} from './evaluate.js';
import { CHANGE, ROOM, WIDTH, type Iterate, type Step } from './iterate.js';
import { KRYLOV_SWEEPS, STEP_SWEEPS } from './policy-methods.js';
import { relaxStage } from './sweeps.js';

/** Steps that shrink the width by this factor each are as fast as BiCGSTAB could be, which needs set-up too. */
const FAST_STEP = 0.6;
/** The steps that it takes to see that. */
const TRIAL_STEPS = 4;
/** The share of the work that goes to trying BiCGSTAB again after it lost. */
const RETRY_SHARE = 1 / 6;
/** An improvement that leaves more of the width than this shows that the policy is still far off. */
const SLOW_IMPROVEMENT = 0.25;
/**
 * Gauss-Seidel then gets this share of the work that the last evaluation took, within the limit. Where evaluations are
 * cheap, it gets this many pairs of sweeps for each such improvement so far.
 */
const RELAX_SHARE = 0.25;
const MOST_PAIRS = 4;

const CHOOSE = `
  fastRate = ${-Math.log(FAST_STEP)} / policyShare;
  stepsAreFast = stepRate >= fastRate;
  isFarOff = !stepsAreFast && width > ${SLOW_IMPROVEMENT} * lastWidth;
  lastWidth = width;
  slowImprovements = slowImprovements + isFarOff;
  if (!stepsAreFast && (krylovRate > stepRate || krylovSweeps + krylovPatience <= ${RETRY_SHARE} * stepSweeps)) {
    patience = krylovPatience;
    rivalRate = stepRate;
    pairs = isFarOff * min(${MOST_PAIRS}, floor(${RELAX_SHARE} * max(lastCost / 2, slowImprovements)));
    next = pairs > 0 && ${ROOM} >= 2 * pairs + 1 ? relax : krylov;
  } else {
    patience = stepsAreFast ? ${TRIAL_STEPS} * policyShare : ${STEP_SWEEPS};
    rivalRate = fastRate;
    next = steps;
  }
  if (!(next == relax)) { ${SET_GOAL} }`;

const AFTER_STEPS = `
  stepRate = rate;
  stepSweeps = stepSweeps + sweeps;
  lastCost = sweeps;`;

const AFTER_KRYLOV = `
  krylovRate = rate;
  lastCost = sweeps;
  if (reached > goal) {
    krylovSweeps = krylovSweeps + sweeps;
    if (sweeps >= krylovPatience) krylovPatience = 2 * krylovPatience;
  }`;

/** After Gauss-Seidel, makes the policy greedy again for BiCGSTAB. */
function remeasureStage(iterate: Iterate): Stage {
  return {
    name: 'remeasure',
    cost: 1,
    work() {
      iterate.adopt();
      iterate.search.sweep(iterate.x, iterate.y);
    },
    look: () => iterate.search.range(CHANGE, iterate.y, iterate.x),
    rule: `width = ${WIDTH}; ${SET_GOAL} next = krylov;`,
  };
}

/**
 * Policy iteration that watches its own progress. Each policy is evaluated by plain steps or by BiCGSTAB, whichever
 * was last seen to be faster, and Gauss-Seidel carries improvements further while the policy is far off. It counts
 * work and not time, so a busy machine does not mislead it.
 */
export const auto = (): Step => ({
  kept: {
    ...KRYLOV_KEPT,
    stepRate: NEVER,
    krylovRate: NEVER,
    stepSweeps: 0,
    krylovSweeps: 0,
    krylovPatience: KRYLOV_SWEEPS,
    lastCost: 0,
    slowImprovements: 0,
  },
  keptWidths: { ...GOAL_KEPT_WIDTHS, ...KRYLOV_KEPT_WIDTHS, lastWidth: Infinity },
  choose: CHOOSE,
  routines: (iterate) => [
    stepStages(iterate, AFTER_STEPS),
    [
      relaxStage(iterate, 'remeasure'),
      remeasureStage(iterate),
      ...krylovStages(iterate, { after: AFTER_KRYLOV }),
    ],
  ],
});
