import type { Levels } from '../../../backends/multilevel.js';
import type { Stage } from '../../../backends/steering/program.js';
import type { Preconditioner } from '../bicgstab.js';
import { krylovStages } from '../evaluate.js';
import type { Iterate } from '../iterate.js';
import { cycle } from './cycle.js';

/** What a cycle costs, in products with the policy's rows, where each level has a quarter of the states above it. */
const CYCLE_COST = 5;

/**
 * Evaluates by BiCGSTAB with a multilevel cycle, from the stage `multilevel`. The stage `group` must have come first
 * in each search, and leads there; `isGrouped` says that it has.
 */
export function multilevelStages(iterate: Iterate, levels: Levels, after: string): Stage[] {
  const { search, problem } = iterate;
  let sizes: number[] = [];
  const preconditioner: Preconditioner = {
    cost: CYCLE_COST,
    setUp() {
      const [, scalar, damping] = iterate.scaled(iterate.x, 'damping');
      levels.update(scalar, problem.rho < 1 ? 0 : damping);
    },
    apply: (from, to) => cycle(levels, sizes, from, to),
  };
  const group: Stage = {
    name: 'group',
    cost: 0,
    async prepare() {
      search.fixPolicy();
      sizes = await levels.build();
    },
    rule: 'isGrouped = 1; next = multilevel;',
  };
  return [group, ...krylovStages(iterate, { name: 'multilevel', preconditioner, after })];
}
