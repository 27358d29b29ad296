import type { Block } from '../../mpi/blocks/block.js';
import { namesOf } from '../../mpi/output.js';
import type { BlockResult } from '../../mpi/solve.js';
import type { World } from '../../mpi/world/world.js';
import { actionName, stateName } from '../../presentation/findings.js';
import { widestGap } from '../../presentation/numbers.js';
import { shownStates } from '../../presentation/shown-states.js';
import { SHOWN_STATES, type Facts } from '../summary.js';

/** What the usual summary shows, from all ranks. */
export function gatherFacts(world: World, title: string, block: Block, result: BlockResult): Facts {
  const { first, last, size, minimize, discount, hasWeights } = block;
  const names = namesOf(block);
  const initial = Array.from(block.model?.initialStates ?? [], (state) => block.held.first + state);
  const initialStates = world
    .gather(initial.filter((state) => state >= first && state < last).slice(0, SHOWN_STATES))
    .flat();
  const own = shownStates({ stateCount: size.states, initialStates }, SHOWN_STATES).map(({ index, mark }) => {
    if (index < first || index >= last) return undefined;
    const state = index - first;
    const action = actionName(names, state, result.policy[state]);
    return {
      name: stateName(names, state),
      mark,
      lower: result.lower[state],
      upper: result.upper[state],
      action,
    };
  });
  const all = world.gather(own);
  const shown = own.map((_, line) => all.find((lines) => lines[line])![line]!);
  return {
    title,
    size,
    minimize,
    discount,
    hasWeights,
    shown,
    widestGap: world.max(widestGap(result)),
    result,
  };
}
