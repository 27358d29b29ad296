import type { StoredSystem } from '../system.js';

/** Covers two roundings, and that `relativeError` may be relative to the true r̃ rather than the stored one. */
const ERROR_MARGIN = 1 + 2 ** -30;

/** The arrays that a kernel scales, so that the host need not. */
export function unscaledOf(system: StoredSystem): NonNullable<StoredSystem['unscaled']> {
  return system.unscaled ?? { rowScales: system.rowFactors, discount: 1, rewards: system.rewards, sign: 1 };
}

/** `RowSource.rewardScale`. A reward's error counts unless the reward is negative and outweighs it. */
export function rewardScaleOf(system: StoredSystem): number {
  const { rewardErrors, relativeError } = system;
  const { rewards, sign } = unscaledOf(system);
  let scale = system.rewardScale;
  for (let row = 0; rewardErrors && row < rewards.length; row++) {
    const error = (relativeError * Math.abs(rewards[row]) + rewardErrors[row]) * ERROR_MARGIN;
    if (error > scale && 4 * error > -sign * rewards[row]) scale = error;
  }
  return scale;
}
