// Exact occupancies and hard little chains to try them on.
import { policyValues, stageValues } from '../support/oracle.js';
import { between, pick } from '../support/random.js';
import { compare, ONE, ratio, sum } from '../support/rational.js';

/** The occupancy of a set of states is the value of a reward of 1 there, for each step or each unit of time. */
export function exactOccupancy(known, stages, start, members, { average, until = [], horizon } = {}) {
  const isPlain = average || until.length > 0;
  const states = known.states.map((rows, state) => {
    const paid = members.includes(state) ? ONE : ratio(0);
    const idle = { reward: paid, next: average ? [[state, 1]] : [] };
    if (!rows.length) return [idle];
    return rows.map(({ next, duration }) =>
      until.includes(state)
        ? idle
        : {
            reward: paid.mul(duration ?? 1),
            duration,
            next: isPlain ? next.map(([target, p]) => [target, p]) : next,
          },
    );
  });
  const model = { states, discount: isPlain ? 1 : known.discount };
  const policies = stages.map((policy) => policy.map((choice) => Math.max(0, choice)));
  const values = horizon ? stageValues(model, policies) : policyValues(model, policies[0], { average });
  const terms = values.flatMap((value, state) => (start[state].sign ? [[value, start[state]]] : []));
  return terms.some(([value]) => value === Infinity)
    ? Infinity
    : sum(terms.map(([value, p]) => value.mul(p)));
}

export const holds = ({ lower, upper }, value) => compare(lower, value) <= 0 && compare(value, upper) <= 0;

/**
 * Few successors make closed classes and periods common. `rare` is the odds of some transitions against the
 * others; `timed` rows have durations; `discounted` ones may fade or have discounts of their own.
 */
export function randomModel(random, { rare = 1n, timed = false, discounted = false }) {
  const size = between(random, 2, 7);
  const row = () => {
    const odds = Array.from(
      { length: between(random, 1, 3) },
      () => BigInt(between(random, 1, 9)) * pick(random, [1n, rare]),
    );
    const total = odds.reduce((a, b) => a + b) * (random() < 0.1 ? 3n : 1n);
    const own = () =>
      discounted && random() < 0.3 ? [pick(random, [0, ratio(1, 10), ratio(999, 1000)])] : [];
    // A transition of probability 0 joins no states.
    const next = [...odds, 0n].map((share) => [between(random, 0, size - 1), ratio(share, total), ...own()]);
    return {
      reward: ratio(between(random, 1, 20), 10),
      next,
      duration: timed ? ratio(between(random, 1, 99), 7) : undefined,
    };
  };
  const states = Array.from({ length: size }, () =>
    Array.from({ length: random() < 0.1 ? 0 : between(random, 1, 2) }, row),
  );
  const discount = discounted ? pick(random, [0, ratio(9, 10), ratio(9999, 10000), 1]) : 1;
  return { states, discount, minimize: random() < 0.5 };
}

export const randomPolicy = (random, { states }) =>
  states.map((rows) => (rows.length ? between(random, 0, rows.length - 1) : -1));

export function randomStart(random, { states }) {
  const odds = states.map((_, state) => between(random, state ? 0 : 1, 2));
  return odds.map((share) =>
    ratio(
      share,
      odds.reduce((a, b) => a + b),
    ),
  );
}
