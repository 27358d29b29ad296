import type { StoredSystem } from '../system.js';

/** Covers two roundings, and that `relativeError` may be relative to the true r̃ rather than the stored one. */
const ERROR_MARGIN = 1 + 2 ** -30;

/** `RowSource.rewardScale`. A reward's error counts unless the reward is negative and outweighs it. */
export function rewardScaleOf({ rewards, rewardErrors, relativeError, rewardScale }: StoredSystem): number {
  let scale = rewardScale;
  for (let row = 0; rewardErrors && row < rewards.length; row++) {
    const error = (relativeError * Math.abs(rewards[row]) + rewardErrors[row]) * ERROR_MARGIN;
    if (error > scale && 4 * error > -rewards[row]) scale = error;
  }
  return scale;
}
