// The measuring sweep that every method returns to, and the rule that ends a search.
import type { Program, Stage } from '../../backends/steering/program.js';
import { register } from '../../backends/steering/rule.js';
import { CHANGE, DIVERGED, EXTENT, HIGH, LOW, ROOM, sizeIn, type Iterate, type Step } from './iterate.js';

/** Why a search ended. The memory's `ending` is a place in this list, counted from 1. */
export const ENDINGS = ['met', 'noise', 'stalled', 'diverged', 'interrupted'] as const;
const [MET, NOISE, STALLED, DIVERGES, INTERRUPTED] = ENDINGS.map((_, index) => index + 1);

/**
 * It is given the `leastTarget`, `mostTarget` and `targetShare` of the width to reach; the `proofNoise` and the
 * `roundingShare` below which a change means nothing; and the `stallSweeps` within which the width must halve.
 */
const JUDGE = `
  measures = measures + 1;
  changeMax = ${register(CHANGE)};
  changeMin = ${register(CHANGE + 1)};
  extent = ${sizeIn(EXTENT)};
  width = ${HIGH} - ${LOW};
  leastCorrection = max(0, max(${register(EXTENT + 1)} + ${LOW}, -(${register(EXTENT)} + ${HIGH})));
  wanted = max(leastTarget, min(targetShare * leastCorrection, mostTarget));
  noiseWidth = 2 * farOnward * max(proofNoise, roundingShare * extent);
  target = max(wanted, noiseWidth);
  if (measures == 1 || width < markWidth / 2) {
    markWidth = width;
    markSpent = spent;
  }
  if (max(extent, ${sizeIn(CHANGE)}) >= ${DIVERGED}) ending = ${DIVERGES};
  // Under the noise a small width proves nothing: a sum that is too large to grow shows no change at all.
  else if (width <= target) ending = noiseWidth <= wanted ? ${MET} : ${NOISE};
  else if (${ROOM} < 0 || (measures > 1 && interrupted)) ending = ${INTERRUPTED};
  else if (spent - markSpent > stallSweeps) ending = ${STALLED};`;

/**
 * The stages of a search from x = 0 by this method. It ends just after a measuring sweep, with its result in y.
 * Where the policy `isGreedy` for 0 already, its own rows are enough for the first sweep.
 */
export function searchStages(
  iterate: Iterate,
  step: Step,
  isGreedy: boolean,
): Pick<Program, 'first' | 'routines'> {
  const { search } = iterate;
  const sweep = () => search.sweep(iterate.x, iterate.y);
  const measuring = {
    cost: 1,
    look() {
      search.range(CHANGE, iterate.y, iterate.x);
      search.range(EXTENT, iterate.y);
    },
    rule: `${JUDGE} if (ending) next = end; else { ${step.choose} }`,
  };
  const first: Stage = {
    ...measuring,
    name: 'first',
    cost: isGreedy ? iterate.policyShare : 1,
    work() {
      search.combine(iterate.x);
      if (!isGreedy) return sweep();
      search.fixPolicy();
      search.step(iterate.x, iterate.y);
    },
  };
  const onward: Stage = {
    ...measuring,
    name: 'onward',
    work() {
      iterate.adopt();
      sweep();
    },
    repeats: () => step.stride?.(iterate) ?? 1,
  };
  return {
    first,
    routines: [[{ ...measuring, name: 'measure', work: sweep }, onward], ...step.routines(iterate)],
  };
}
