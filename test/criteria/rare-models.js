import { between, pick, seeded } from '../support/random.js';
import { ratio } from '../support/rational.js';

const range = (length, make) => Array.from({ length }, (_, index) => make(index));
const tenTo = (n) => 10n ** BigInt(n);

/** Mostly steps to neighbours, some of them very rare, so that lifetimes and values span hundreds of digits. */
function rareModel(random, { size, choosers, isTransient, timed }) {
  const sign = pick(random, [1, -1]);
  const row = (state) => {
    const near = () => Math.max(0, Math.min(size - 1, state + between(random, -2, 2)));
    const targets = range(between(random, 1, 3), () =>
      random() < 0.9 ? near() : between(random, 0, size - 1),
    );
    if (isTransient) targets.push(state + 1);
    const weights = targets.map(
      () => BigInt(between(random, 1, 9)) * tenTo(pick(random, [30, 30, 30, 24, 12, 1])),
    );
    const total = weights.reduce((a, b) => a + b);
    return {
      reward: ratio(BigInt(sign * pick(random, [0, 0, 1, 7])) * tenTo(pick(random, [0, 9, 9, 18])), tenTo(9)),
      next: targets.map((target, n) => [target, ratio(weights[n], total)]),
      duration: timed ? ratio(tenTo(pick(random, [0, 9, 9, 10])), tenTo(9)) : undefined,
    };
  };
  const chooses = new Set(range(choosers, () => between(random, 0, size - 3)));
  const states = range(size - 2, (state) =>
    range(chooses.has(state) ? between(random, 2, choosers > 2 ? 3 : 2) : 1, () => row(state)),
  );
  const stay = (state) => [{ reward: 0, next: [[state, 1]] }];
  return { states: [...states, stay(size - 2), stay(size - 1)], minimize: random() < 0.5 };
}

/** The same, with no way to the two ends. */
function endless({ states, minimize }) {
  const size = states.length - 2;
  const wrapped = (row) => ({ ...row, next: row.next.map(([target, p]) => [target % size, p]) });
  return { states: states.slice(0, size).map((rows) => rows.map(wrapped)), minimize };
}

const CASES = {
  total: (model) => [model, {}],
  discounted: (model, random) => [
    { ...model, discount: pick(random, [ratio(1, 1000), ratio(9, 10), ratio(999_999, 1_000_000)]) },
    {},
  ],
  reach: (model) => [model, { reach: [model.states.length - 1] }],
  until: (model) => [model, { until: [model.states.length - 1, model.states.length - 2] }],
  average: (model, random) => [random() < 0.7 ? endless(model) : model, { average: true }],
  horizon: (model, random) => [model, { horizon: between(random, 1, 4), stagePolicies: true }],
};

export const CRITERIA = Object.keys(CASES);

/** An exact model of up to 30 states, about `choosers` of which have a choice, and its criterion. */
export function rareCase(name, seed, choosers) {
  const random = seeded(seed);
  const shape = {
    size: between(random, 4, 30),
    timed: name === 'average' && seed % 2,
    isTransient: seed % 3 > 0,
    choosers,
  };
  return CASES[name](rareModel(random, shape), random);
}
