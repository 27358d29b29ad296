import type { Content } from './content.js';

/** 1 for each state where nothing more can be earned: it has no actions, or only self-loops without reward. */
function spentStates({ stateOffsets, rowOffsets, targets, rewards }: Content): Uint8Array {
  return new Uint8Array(stateOffsets.length - 1).map((_, state) => {
    if (rewards.some(({ states }) => states?.[state])) return 0;
    for (let row = stateOffsets[state]; row < stateOffsets[state + 1]; row++) {
      if (rewards.some(({ rows }) => rows?.[row])) return 0;
      for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) {
        if (targets[t] !== state || rewards.some(({ transitions }) => transitions?.[t])) return 0;
      }
    }
    return 1;
  });
}

/**
 * Drops the marks on transitions that end the process if no value depends on them, as in FrozenLake. A plain model
 * suits every criterion and every format.
 */
export function withoutIdleEnds(content: Content): Content {
  const { ends, targets } = content;
  if (!ends) return content;
  const spent = spentStates(content);
  return ends.every((mark, t) => !mark || spent[targets[t]]) ? { ...content, ends: undefined } : content;
}
