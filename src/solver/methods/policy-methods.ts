import { NEVER } from '../../backends/steering/rule.js';
import {
  GOAL_KEPT_WIDTHS,
  KRYLOV_KEPT,
  KRYLOV_KEPT_WIDTHS,
  krylovStages,
  SET_GOAL,
  stepStages,
} from './evaluate.js';
import { ROOM, type Step } from './iterate.js';
import { LONGEST_RELAXATION, relaxStage } from './sweeps.js';

/** An evaluation by steps may cost this many sweeps, so that the improving sweep after it is a small part of the work. */
export const STEP_SWEEPS = 25;
/** BiCGSTAB shows nothing until news has crossed the model, and a restart forgets it all; so it gets this long. */
export const KRYLOV_SWEEPS = 200;

export const modifiedPolicyIteration = (): Step => ({
  kept: { patience: STEP_SWEEPS, rivalRate: NEVER },
  keptWidths: { ...GOAL_KEPT_WIDTHS },
  choose: `${SET_GOAL} next = steps;`,
  routines: (iterate) => [stepStages(iterate)],
});

const AFTER_KRYLOV = `
  if (reached > goal) {
    if (sweeps >= patience) patience = 2 * patience;
    // A breakdown would repeat itself from the same point, so sweeps move on from it.
    pairs = min(${LONGEST_RELAXATION}, 1 + floor(sweeps / 2));
    if (rate == 0 && ${ROOM} >= 2) next = relax;
  }`;

/** Inexact policy iteration. An evaluation that misses its goal makes the next one twice as patient. */
export const policyIteration = (): Step => ({
  kept: { ...KRYLOV_KEPT, patience: KRYLOV_SWEEPS, rivalRate: NEVER },
  keptWidths: { ...GOAL_KEPT_WIDTHS, ...KRYLOV_KEPT_WIDTHS },
  choose: `${SET_GOAL} next = krylov;`,
  routines: (iterate) => [krylovStages(iterate, { after: AFTER_KRYLOV }), [relaxStage(iterate, 'onward')]],
});
