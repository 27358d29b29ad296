import type { Stage } from '../../backends/steering/program.js';
import { NEVER } from '../../backends/steering/rule.js';
import { isDiffusing } from '../core/problem.js';
import {
  GOAL_KEPT_WIDTHS,
  KRYLOV_KEPT,
  KRYLOV_KEPT_WIDTHS,
  krylovStages,
  SET_GOAL,
  stepStages,
} from './evaluate.js';
import { CHANGE, ROOM, WIDTH, type Iterate, type Step } from './iterate.js';
import { multilevelStages } from './multilevel/stages.js';
import { settleStages } from './settle.js';
import { KRYLOV_SWEEPS, STEP_SWEEPS } from './policy-methods.js';
import { relaxStage } from './sweeps.js';

/** Steps that shrink the width by this factor each are as fast as BiCGSTAB could be, which needs set-up too. */
const FAST_STEP = 0.6;
/** Steps speed up as the widest differences are averaged away, so at first they may be this slow, for this long. */
const EARLY_STEP = 0.95;
const EARLY_SWEEPS = 32;
/**
 * The steps that it takes to see that, or the sweeps if that is more. With many actions steps are cheap, and fast
 * enough when a tenfold fall of the width costs less than the sweep that follows it.
 */
const TRIAL_STEPS = 4;
const TRIAL_SWEEPS = 1 / 3;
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
/** Before the first BiCGSTAB. Where the states' order follows the process, they solve the model. */
const FIRST_PAIRS = 2;

/**
 * Multilevel takes over once the backend's own preconditioner needs more than this many iterations for a tenfold fall of the
 * width, and stays until it needs twice as many itself. Each time that it fails, both get more.
 */
const ITERATIONS = 8;

/** The rule that starts BiCGSTAB, once the goal is set. */
const START_KRYLOV = `
  digits = max(1, log(width / goal) / ${Math.LN10});
  patience = krylovPatience;
  if (usesLevels) patience = min(patience, ${2 * ITERATIONS} * (1 + levelsMisses) * digits * multilevelCost);
  else if (hasLevels && !levelsMisses) patience = ${ITERATIONS} * digits * krylovCost;
  next = usesLevels ? (isGrouped ? multilevel : group) : krylov;`;

const CHOOSE = `
  fastRate = (!hasBegun && spent < ${EARLY_SWEEPS} ? ${-Math.log(EARLY_STEP)} : ${-Math.log(FAST_STEP)}) / policyShare;
  fastRate = min(fastRate, ${Math.LN10});
  stepsAreFast = stepRate >= fastRate;
  isFarOff = !stepsAreFast && width > ${SLOW_IMPROVEMENT} * lastWidth;
  // An improvement that widened the bounds poses another problem, on which BiCGSTAB has yet to be timed.
  if (width > 2 * lastWidth && reached <= goal) krylovRate = ${NEVER};
  lastWidth = width;
  slowImprovements = slowImprovements + isFarOff;
  if (!stepsAreFast && (krylovRate > stepRate || krylovSweeps + krylovPatience <= ${RETRY_SHARE} * stepSweeps)) {
    rivalRate = hasLevels && (usesLevels || !levelsMisses) ? ${NEVER} : stepRate;
    pairs = isFarOff * min(${MOST_PAIRS}, floor(${RELAX_SHARE} * max(lastCost / 2, slowImprovements)));
    if (!hasBegun) pairs = ${FIRST_PAIRS};
    settles = isFarOff && hasBegun && hasSettling && maySettle && !usesLevels;
    hasBegun = 1;
    if ((pairs > 0 || settles) && ${ROOM} >= 2 * max(1, pairs) + 1) next = settles ? settle : relax;
    else { ${SET_GOAL} ${START_KRYLOV} }
  } else {
    patience = stepsAreFast ? max(${TRIAL_STEPS} * policyShare, ${TRIAL_SWEEPS}) : ${STEP_SWEEPS};
    rivalRate = fastRate;
    ${SET_GOAL}
    next = steps;
  }`;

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
  }
  if (usesLevels ? reached > goal : hasLevels && sweeps >= ${ITERATIONS} * (1 + 4 * levelsMisses) * digits * krylovCost) {
    levelsMisses = levelsMisses + usesLevels;
    usesLevels = !usesLevels;
    isGrouped = 0;
    // The other preconditioner has yet to be compared with steps.
    krylovRate = ${NEVER};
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
    rule: `width = ${WIDTH}; ${SET_GOAL} ${START_KRYLOV} if (width <= target) next = measure;`,
  };
}

/**
 * Policy iteration that watches its own progress. Each policy is evaluated by plain steps or by BiCGSTAB, whichever
 * was last seen to be faster, and by multilevel BiCGSTAB where the process diffuses. Gauss-Seidel carries improvements
 * further while the policy is far off. It counts work and not time, so a busy machine does not mislead it.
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
    hasBegun: 0,
    maySettle: 1,
    usesLevels: 0,
    levelsMisses: 0,
  },
  keptWidths: { ...GOAL_KEPT_WIDTHS, ...KRYLOV_KEPT_WIDTHS, lastWidth: Infinity },
  choose: CHOOSE,
  routines(iterate) {
    // Sums over groups of states blur a flow, and settling needs one.
    const diffuses = isDiffusing(iterate.problem);
    const levels = diffuses ? iterate.search.levels : undefined;
    const settling = diffuses ? undefined : iterate.search.settling;
    iterate.memory
      .set('hasLevels', Number(levels !== undefined))
      .set('hasSettling', Number(settling !== undefined));
    return [
      stepStages(iterate, AFTER_STEPS),
      [
        relaxStage(iterate, 'remeasure'),
        remeasureStage(iterate),
        ...krylovStages(iterate, { after: AFTER_KRYLOV }),
      ],
      ...(levels ? [multilevelStages(iterate, levels, AFTER_KRYLOV)] : []),
      ...(settling ? [settleStages(iterate, settling, 'remeasure', 'relax')] : []),
    ];
  },
});
