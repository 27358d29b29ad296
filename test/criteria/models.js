import { expect } from 'vitest';
import { createModel, solve } from '../../src/node/index.js';
import { toArrays } from '../support/oracle.js';
import { between, pick } from '../support/random.js';
import { compare, ratio } from '../support/rational.js';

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

/** As small, but every row may go anywhere, so that the states before the last two form one component. */
export function tangledModel(random, { rewards, timed }) {
  const size = between(random, 2, 4);
  const anywhere = () => between(random, 0, size + 1);
  const states = range(size, (state) =>
    range(between(random, 1, 2), () => ({
      ...row(
        ratio(pick(random, rewards), 10),
        [(state + 1) % size, ratio(1, 3)],
        [anywhere(), ratio(1, 2)],
        [size + between(random, 0, 1), ratio(1, 6)],
      ),
      duration: timed ? ratio(pick(random, [1, 10, 70]), 10) : undefined,
    })),
  );
  return {
    states: [...states, [row(0, size)], []].map((rows, state) =>
      state === size && random() < 0.5 ? [row(0, size + 1)] : rows,
    ),
    minimize: random() < 0.5,
  };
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

export function expectInside({ lower, upper }, state, value) {
  const holds = compare(lower[state], value) <= 0 && compare(value, upper[state]) <= 0;
  expect(holds, `[${lower[state]}, ${upper[state]}] must hold ${value}`).toBe(true);
}

export function haddadMonmege(n) {
  const states = range(2 * n + 1, (state) => {
    if (state === 0 || state === 2 * n) return [row(0, state)];
    if (state === n) return [row(1, [n - 1, ratio(7, 10)], [n + 1, ratio(3, 10)])];
    return [row(1, [state + Math.sign(state - n), 0.5], [n, 0.5])];
  });
  return { states };
}
