// Shares are measured between returns to one state of each closed class. Any would do, but the rarer the returns,
// the longer the lifetimes and the harder the proof. A simulated walk finds a frequent one in a few sweeps' time.
import type { Chain } from './chain.js';
import type { Classes } from './classes.js';

/** A leg of the walk has this many steps more than its class has states, so that small classes are sampled too. */
const LEAST_LEG = 64;
/** A walk that drifts by a sixteenth of a state at each step crosses its class well within so many legs. */
const MOST_LEGS = 32;

/** The same numbers on every run, from Marsaglia's xorshift. */
function uniform(): () => number {
  let bits = 1;
  return () => {
    bits ^= bits << 13;
    bits ^= bits >>> 17;
    bits ^= bits << 5;
    return (bits >>> 0) / 2 ** 32;
  };
}

/** For each class, a state that the chain visits often. */
export function anchorsOf(
  { size, offsets, targets, probabilities }: Chain,
  { count, of }: Classes,
): Uint32Array {
  const [anchors, sizes] = [new Uint32Array(count), new Uint32Array(count)];
  for (let state = size - 1; state >= 0; state--) {
    if (of[state] < 0) continue;
    anchors[of[state]] = state;
    sizes[of[state]]++;
  }
  const [visits, legs] = [new Uint32Array(size), new Uint8Array(size)];
  const random = uniform();
  return anchors.map((first, index) => {
    const steps = sizes[index] + LEAST_LEG;
    let [state, favourite] = [first, first];
    for (let leg = 1; sizes[index] > 2 && leg <= MOST_LEGS; leg++) {
      const before = favourite;
      let [most, returned] = [0, false];
      for (let step = 0; step < steps; step++) {
        let t = offsets[state];
        for (let left = random(); t + 1 < offsets[state + 1] && (left -= probabilities[t]) > 0;) t++;
        state = targets[t];
        visits[state] = legs[state] === leg ? visits[state] + 1 : 1;
        legs[state] = leg;
        if (visits[state] > most) most = visits[(favourite = state)];
        // Early in a leg the walk may still be near the last favourite merely because it has not yet drifted off.
        returned ||= state === before && 2 * step > steps;
      }
      if (returned && leg > 1) break;
    }
    return favourite;
  });
}
