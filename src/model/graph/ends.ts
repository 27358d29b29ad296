import type { AnyModel } from '../model.js';
import { endComponents } from './end-components.js';
import { graphOf, isEdge, maskOf, type Mask } from './graph.js';

/** Whether a row's reward is known to be exactly 0, and not just rounded to it. */
function earnsNothing({ rewards, rewardErrors }: AnyModel, row: number): boolean {
  return rewards[row] === 0 && !rewardErrors?.[row];
}

/** Those of the rows that earn nothing. */
export function freeRows(model: AnyModel, rows: Mask): Mask {
  const free = new Uint8Array(rows.length);
  for (let row = 0; row < rows.length; row++) if (rows[row] && earnsNothing(model, row)) free[row] = 1;
  return free;
}

function isEnd(model: AnyModel, state: number): boolean {
  const { stateOffsets, rowOffsets, targets, rewards } = model;
  for (let row = stateOffsets[state]; row < stateOffsets[state + 1]; row++) {
    if (!Number.isFinite(rewards[row])) continue;
    if (!earnsNothing(model, row)) return false;
    for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) {
      if (targets[t] !== state && isEdge(model, t)) return false;
    }
  }
  return true;
}

/** The states where the process is over: the terminal ones, and those that only stay and earn nothing. */
export function endStates(model: AnyModel): Mask {
  return maskOf(model.stateCount, (state) => isEnd(model, state));
}

/** The rows that some policy can take again and again for ever. There are none just when every policy ends. */
export function endlessRows(model: AnyModel): Mask {
  if (model.discount < 1) return new Uint8Array(model.rewards.length);
  const graph = graphOf(model);
  const ends = endStates(model);
  const live = maskOf(graph.owners.length, (row) => graph.allowed[row] && !ends[graph.owners[row]]);
  return endComponents(graph, live).inner;
}
