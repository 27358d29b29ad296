// The backend solves a block with the upper bounds beyond it. The policy's lower bound must then give up what the
// lower ones are less. A policy leaves only once, so that need not be multiplied by its lifetime.
import { above, below } from '../../rounding.js';
import type { Block, Found } from './block.js';
import { carriedGap } from './on-backend.js';

/**
 * If each of the policy's rows lacks at most η·|reward| + δ·exit, and its rewards have one sign or η is 0, then each
 * value lacks at most η·|value| + δ. This tries some η, `likely` among them, each with the least δ that goes with it.
 */
export function withInherited(block: Block, found: Found, likely: number): Found {
  const { size, low, high, exits, exitErrors, relativeError } = block;
  const { policy } = found;
  const lacks = new Float64Array(size);
  const sizes = new Float64Array(size);
  let gains = false;
  let losses = false;
  let mostShare = 0;
  for (let state = 0; state < size; state++) {
    const row = policy[state];
    const carried = carriedGap(block, row);
    const gap = low[row] === high[row] ? 0 : above(high[row] - low[row]);
    lacks[state] = gap > carried ? above(gap - carried) : 0;
    sizes[state] = Math.max(0, below(Math.abs(high[row]) - carried));
    gains ||= high[row] > 0;
    losses ||= high[row] < carried;
    if (lacks[state]) mostShare = Math.max(mostShare, above(lacks[state] / sizes[state]));
  }
  if (!mostShare) return found;
  const lower = new Float64Array(size).fill(-Infinity);
  for (const share of gains && losses ? [0] : [0, likely, above(mostShare)].filter((eta) => eta < 1)) {
    let rest = 0;
    for (let state = 0; state < size; state++) {
      const row = policy[state];
      const beyond = lacks[state] && lacks[state] - below(share * sizes[state]);
      if (beyond <= 0) continue;
      const leastExit = below(exits[row] * (1 - 2 * relativeError) - 2 * exitErrors[row]);
      rest = Math.max(rest, leastExit > 0 ? above(above(beyond) / leastExit) : Infinity);
    }
    found.lower.forEach((bound, state) => {
      if (bound === -Infinity) return;
      lower[state] = Math.max(lower[state], below(bound - above(above(share * Math.abs(bound)) + rest)));
    });
  }
  return { ...found, lower };
}
