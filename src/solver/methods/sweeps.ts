import type { Stage } from '../../backends/steering/program.js';
import { ROOM, type Iterate, type Step } from './iterate.js';

/** The share of the work so far that may pass between two measuring sweeps, so that overshooting costs little. */
const UNMEASURED_SHARE = 1 / 8;
/** With this many pairs between them, measuring sweeps are a negligible part of the work. */
export const LONGEST_RELAXATION = 32;

/** Plain successive approximations. */
export const valueIteration: Step = {
  choose: 'next = onward;',
  routines: () => [],
  stride: (iterate) =>
    Math.min(Math.max(iterate.search.readCost, UNMEASURED_SHARE * iterate.get('spent')), iterate.batchLimit),
};

/**
 * The stage `relax`: `pairs` pairs of Gauss-Seidel sweeps from y to y, backward then forward, so that news travels
 * either way along the states. There must be room for one pair.
 */
export function relaxStage(iterate: Iterate, then: string): Stage {
  return {
    name: 'relax',
    cost: 2,
    work() {
      iterate.search.relax(iterate.y, iterate.x, true);
      iterate.search.relax(iterate.x, iterate.y, false);
    },
    repeats: () => Math.min(iterate.get('pairs'), (iterate.batchLimit - 1) / 2),
    rule: `
      pairs = pairs - times;
      if (pairs < 1 || ${ROOM} < 3) next = ${then};`,
  };
}

export const gaussSeidel: Step = {
  choose: `
    pairs = min(${LONGEST_RELAXATION}, 1 + floor(spent * ${UNMEASURED_SHARE / 2}));
    next = ${ROOM} < 2 ? onward : relax;`,
  routines: (iterate) => [[relaxStage(iterate, 'onward')]],
};
