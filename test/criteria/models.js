import { createModel, solve } from '../../src/node/index.js';
import { toArrays } from '../support/oracle.js';
import { between, pick } from '../support/random.js';
import { ratio } from '../support/rational.js';

/** A row of an exact model. A bare state stands for a sure step to it. */
export const row = (reward, ...next) => ({
  reward,
  next: next.map((to) => (Array.isArray(to) ? to : [to, 1])),
});

export const range = (length, make = (index) => index) => Array.from({ length }, (_, index) => make(index));

export const build = (exact, more) => createModel({ ...toArrays(exact), ...more });

export const solveExact = (exact, options) => solve(build(exact), options);

/** Rewards by kind. Tenths are not exact in f64, and the few values make ties common. */
export const REWARDS = {
  gains: [0, 0, 0, 1, 1, 3, 25],
  losses: [0, 0, 0, -1, -1, -3, -25],
  mixed: [0, 0, 0, -10, -10, -7, -3, 3, 10],
};

function randomRow(random, state, size, { rewards, fading, timed }) {
  // Mostly forward, so that there are traps and parts that cannot be reached.
  const target = () => between(random, random() < 0.6 ? state : 0, size - 1);
  const shares = range(pick(random, [1, 1, 2, 2, 3]), (n) => between(random, n ? 0 : 1, 4));
  const total = shares.reduce((a, b) => a + b) + (fading && random() < 0.2 ? 1 : 0);
  return {
    reward: ratio(pick(random, rewards), 10),
    next: shares.map((share) => [target(), ratio(share, total)]),
    duration: timed ? ratio(pick(random, [1, 3, 10, 10, 70]), 10) : undefined,
  };
}

/** A model small enough to try every policy: rich in free loops, traps, ties, forbidden rows and zero probabilities. */
export function loopyModel(random, kind) {
  const size = between(random, 2, 6);
  const minimize = random() < 0.5;
  const style = { fading: random() < 0.3, ...kind };
  const states = range(size, (state) =>
    range(pick(random, [0, 1, 1, 2, 2, 2, 2, 3]), (action) => {
      const made = randomRow(random, state, size, style);
      return action && random() < 0.1 ? { ...made, reward: minimize ? Infinity : -Infinity } : made;
    }),
  );
  return { states, minimize };
}

/** Some of the states, perhaps none. */
export function someStates(random, { states }, share) {
  return range(states.length).filter(() => random() < share);
}

/** Every row sums to 1 and may step towards the absorbing last state, so every policy ends, some only slowly. */
export function transientModel(random) {
  const size = between(random, 2, 9);
  const states = range(size, (state) =>
    range(between(random, 1, 3), () => {
      const forward = ratio(1, pick(random, [1, 2, 3, 10]));
      const rest = ratio(1).sub(forward).div(2);
      const anywhere = () => [between(random, 0, size - 1), rest];
      const reward = ratio(between(random, -30, 30), 10);
      return row(reward, [between(random, state + 1, size), forward], anywhere(), anywhere());
    }),
  );
  return { states: [...states, [row(0, size)]], minimize: random() < 0.5 };
}

/** Costs on a chain, where the first action mostly steps away from the end and so lives some `odds`^size steps. */
export function uphillChain(random, size, odds) {
  const states = range(size, (state) => {
    const step = (forward) =>
      row(
        ratio(between(random, 5, 20), 10),
        [state + 1, ratio(forward, odds + 1)],
        [Math.max(0, state - 1), ratio(odds + 1 - forward, odds + 1)],
      );
    return [step(1), step(odds)];
  });
  return { states: [...states, []], minimize: true };
}
