import { createModel, solve } from '../../src/node/index.js';
import { toArrays } from '../support/oracle.js';
import { between, pick } from '../support/random.js';
import { exact, ratio } from '../support/rational.js';

export const METHODS = [
  'auto',
  'value-iteration',
  'modified-policy-iteration',
  'gauss-seidel',
  'policy-iteration',
];

export const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));
export const powerOfTen = (n) => (n >= 0 ? ratio(10n ** BigInt(n)) : ratio(1, 10n ** BigInt(-n)));

export function solveExact(model, options) {
  return solve(createModel(toArrays(model)), options);
}

/** One state per [reward, chance of staying]. */
export function selfLoops(...loops) {
  return { states: loops.map(([reward, stay], state) => [{ reward, next: [[state, stay]] }]) };
}

/** Fractions that f64 cannot hold, with repeated successors and zeros among them. */
export function randomNext(random, stateCount, fades) {
  const shares = times(between(random, 1, 5), (n) => between(random, n ? 0 : 1, 9));
  const whole = shares.reduce((a, b) => a + b) + (fades ? between(random, 1, 9) : 0);
  return shares.map((share) => [between(random, 0, stateCount - 1), ratio(share, whole)]);
}

const DISCOUNTS = [ratio(0), ratio(1, 3), ratio(9, 10), ratio(9, 10), ratio(99, 100)];

/** A small discounted model with every hard feature of the promise, each now and then. */
export function discountedModel(random, { discounts = DISCOUNTS } = {}) {
  const stateCount = between(random, 1, 6);
  const minimize = random() < 0.5;
  const scale = powerOfTen(pick(random, [0, 0, -30, 30, between(random, -30, 30)]));
  const [least, most] = pick(random, [
    [-9, 9],
    [0, 9],
    [-9, 0],
    [0, 1],
  ]);
  const fadingShare = pick(random, [0, 0, 0.3]);
  const terminalShare = pick(random, [0, 0, 0.25]);
  const row = () => ({
    reward: ratio(between(random, least, most), 7).mul(scale),
    next: randomNext(random, stateCount, random() < fadingShare),
  });
  const states = times(stateCount, () => {
    if (random() < terminalShare) return [];
    const rows = times(between(random, 1, 3), row);
    const insert = (extra) => rows.splice(between(random, 0, rows.length), 0, extra);
    if (random() < 0.3) insert(rows[0]);
    if (random() < 0.2)
      insert({
        ...row(),
        reward: powerOfTen(30)
          .mul(scale)
          .mul(minimize ? 1 : -1),
      });
    if (random() < 0.1) insert({ ...row(), reward: minimize ? Infinity : -Infinity });
    return rows;
  });
  return { states, minimize, discount: pick(random, discounts) };
}

/**
 * A model whose weights span up to 1e-100 to 1e100. Its rows are drawn in the scaled space, so assumption 2 holds;
 * what a row lacks of 1 goes to a terminal state that weighs almost nothing, so the plain sums are exactly 1.
 */
export function weightedModel(random) {
  const stateCount = between(random, 2, 5);
  const spread = pick(random, [1, 10, 100]);
  const weights = times(stateCount, () => between(random, 1, 9) * 10 ** between(random, -spread, spread));
  const end = stateCount;
  const states = weights.map((mu) =>
    times(between(random, 1, 3), () => {
      const next = randomNext(random, stateCount, true).map(([target, p]) => [
        target,
        weights[target] < mu ? p.mul(weights[target]).div(mu) : p,
      ]);
      const rest = next.reduce((left, [, p]) => left.sub(p), ratio(1));
      return { reward: ratio(between(random, -9, 9), 7).div(exact(mu)), next: [...next, [end, rest]] };
    }),
  );
  return {
    states: [...states, []],
    weights: [...weights, 1e4 * Math.max(...weights)],
    minimize: random() < 0.5,
  };
}
