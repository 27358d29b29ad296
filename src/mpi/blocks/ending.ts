// The total reward needs no graph analysis if every policy ends. This finds out whether that is so.
import { InputError } from '../../errors.js';
import { endStates } from '../../model/graph/ends.js';
import { graphOf, type Mask } from '../../model/graph/graph.js';
import type { AnyModel } from '../../model/model.js';
import { describeState } from '../../model/names.js';
import { fadeInto, fadesClearly } from '../../solver/criteria/ends.js';
import type { World } from '../world/world.js';
import type { Block } from './block.js';
import { lengthOf } from './partition.js';

/** Marks the own states all of whose rows may end or may lead to a marked state, as far as the marks so far allow. */
function marker(model: AnyModel, own: number, marks: Mask): () => number {
  const { allowed, ending, owners, reversed } = graphOf(model);
  const { incomingOffsets, incoming } = reversed();
  const isOpen = allowed.map((isAllowed, row) => Number(isAllowed && !ending[row]));
  const openRows = new Uint32Array(own);
  isOpen.forEach((open, row) => (openRows[owners[row]] += open));
  const queue = new Uint32Array(model.stateCount);
  const isQueued = new Uint8Array(model.stateCount);
  let [done, queued] = [0, 0];
  const mark = (state: number) => {
    if (!isQueued[state]) queue[queued++] = state;
    marks[state] = isQueued[state] = 1;
  };
  for (let state = 0; state < own; state++) if (marks[state] || !openRows[state]) mark(state);
  return () => {
    const before = done;
    for (let ghost = own; ghost < marks.length; ghost++) if (marks[ghost]) mark(ghost);
    while (done < queued) {
      const state = queue[done++];
      for (const row of incoming.subarray(incomingOffsets[state], incomingOffsets[state + 1])) {
        if (isOpen[row] && !--openRows[owners[row]]) mark(owners[row]);
        isOpen[row] = 0;
      }
    }
    return done - before;
  };
}

function requireEnding(world: World, { model, held, halo }: Block, ends: Mask): void {
  const marks = ends.slice();
  const spread = model ? marker(model, lengthOf(held), marks) : () => 0;
  while (world.sum(spread())) halo.complete(marks);
  const endless = marks.subarray(0, lengthOf(held)).indexOf(0);
  if (endless < 0) return;
  throw new InputError(
    `From ${describeState(model!, endless)} some policy never ends, so the undiscounted total needs graph analysis, ` +
      'which does not run across ranks. Give a discount below 1 or a horizon, or solve without MPI.',
  );
}

/**
 * The block's model for the total reward and, where the discount is not enough, the states in which the process is
 * over. Transitions to those fade instead.
 */
export function forTotal(world: World, block: Block): { model?: AnyModel; ends?: Mask } {
  const { model, halo } = block;
  if (!world.max(Number(model !== undefined && !fadesClearly(model)))) return { model };
  const ends = model ? endStates(model) : new Uint8Array(0);
  world.poll();
  halo.complete(ends);
  if (!block.hasWeights && block.discount === 1) requireEnding(world, block, ends);
  return { model: model && fadeInto(model, ends), ends };
}
