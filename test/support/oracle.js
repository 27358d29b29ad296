/**
 * Exact answers for small models, in rationals. It shares no code with src/.
 *
 * An exact model is `{ states, discount?, minimize?, weights? }`. `states[i]` lists the rows of state i, each
 * `{ reward, next: [[target, probability, discount?], ...], duration? }`. A number is a Rational or an f64, taken
 * exactly. An infinite reward forbids the row. Probabilities may sum to less than 1.
 *
 * A criterion is that of `solve`, with sets as arrays of indices. A value is a Rational, ±Infinity, or NaN where
 * the total is undefined.
 */
import { compare, exact, ONE, ratio, sum, toNumber, ZERO } from './rational.js';

const isAllowed = (row) => Math.abs(toNumber(row.reward)) !== Infinity;
const massOf = (next) => sum(next.map(([, p]) => p));
const expectation = (next, values) => sum(next.map(([target, p]) => p.mul(values[target])));
const isBetter = (model, a, b) => compare(a, b) === (model.minimize ? -1 : 1);
const ENDED = { reward: ZERO, next: [], duration: ONE };

/** The row in Rationals, with the discounts folded in and transitions of weight 0 dropped. */
function folded(model, row) {
  const next = row.next.map(([target, p, discount = 1]) => [
    target,
    exact(p)
      .mul(discount)
      .mul(model.discount ?? 1),
  ]);
  return {
    reward: exact(row.reward),
    next: next.filter(([, p]) => p.sign),
    duration: exact(row.duration ?? 1),
  };
}

/** The one row that a policy takes in each state. */
function chainOf(model, policy) {
  return model.states.map((rows, state) => {
    if (rows.length === 0 && policy[state] === -1) return ENDED;
    const row = rows[policy[state]];
    if (!row || !isAllowed(row)) throw new Error(`State ${state} has no allowed action ${policy[state]}`);
    return folded(model, row);
  });
}

/** A line of fractions times their common denominator. */
function cleared(line) {
  const common = line.reduce((multiple, { d }) => multiple * ratio(multiple, d).d, 1n);
  return line.map(({ n, d }) => n * (common / d));
}

/** Solves x = r + P·x for a chain that ends from every state, by Bareiss's elimination in integers. */
function solveChain(chain) {
  const size = chain.length;
  const matrix = chain.map(({ reward, next }, state) => {
    const line = [...chain.map((_, column) => (column === state ? ONE : ZERO)), reward];
    for (const [target, p] of next) line[target] = line[target].sub(p);
    return cleared(line);
  });
  let last = 1n;
  for (let pivot = 0; pivot < size; last = matrix[pivot][pivot++]) {
    const own = matrix[pivot];
    for (const line of matrix.slice(pivot + 1)) {
      for (let column = size; column > pivot; column--) {
        line[column] = (line[column] * own[pivot] - line[pivot] * own[column]) / last;
      }
    }
  }
  // By Cramer's rule, each value times the determinant is whole.
  const whole = [];
  for (let state = size - 1; state >= 0; state--) {
    let rest = matrix[state][size] * last;
    for (let column = state + 1; column < size; column++) rest -= matrix[state][column] * whole[column];
    whole[state] = rest / matrix[state][state];
  }
  return whole.map((numerator) => ratio(numerator, last));
}

/** For each state, the states it can reach, itself included. */
function closures(chain) {
  return chain.map((_, state) => {
    const seen = new Set([state]);
    for (const from of seen) for (const [target] of chain[from].next) seen.add(target);
    return [...seen];
  });
}

/** For each recurrent state its gain, as reward per cycle over time per cycle; undefined for the others. */
function recurrentGains(chain, reached) {
  const gains = chain.map(() => undefined);
  reached.forEach((members, home) => {
    const closed = (state) => reached[state].includes(home) && compare(massOf(chain[state].next), 1) === 0;
    if (gains[home] || !members.every(closed)) return;
    const perCycle = (field) =>
      solveChain(
        chain.map((row, state) =>
          members.includes(state)
            ? { reward: row[field], next: row.next.filter(([to]) => to !== home) }
            : ENDED,
        ),
      )[home];
    const gain = perCycle('reward').div(perCycle('duration'));
    for (const state of members) gains[state] = gain;
  });
  return gains;
}

function totalOf(chain) {
  const reached = closures(chain);
  const gains = recurrentGains(chain, reached);
  const finite = solveChain(chain.map((row, state) => (gains[state] ? ENDED : row)));
  // A recurrent reward repeats for ever. With a gain of 0 the sum has no limit, and 0·∞ is NaN.
  const endless = chain.map(({ reward }, state) =>
    gains[state] && reward.sign ? gains[state].sign * Infinity : 0,
  );
  return reached.map((members, state) => {
    const infinite = members.reduce((total, member) => total + endless[member], 0);
    return infinite === 0 ? finite[state] : infinite;
  });
}

function gainOf(chain) {
  const gains = recurrentGains(chain, closures(chain));
  return solveChain(
    chain.map(({ next }, state) =>
      gains[state] ? { reward: gains[state], next: [] } : { reward: ZERO, next },
    ),
  );
}

function reachOf(chain, reach, avoid = []) {
  return totalOf(
    chain.map(({ next }, state) => {
      if (reach.includes(state)) return { ...ENDED, reward: ONE };
      return avoid.includes(state) ? ENDED : { ...ENDED, next };
    }),
  );
}

function untilOf(chain, until) {
  const arrival = reachOf(chain, until);
  const totals = totalOf(chain.map((row, state) => (until.includes(state) ? ENDED : row)));
  return totals.map((total, state) => (compare(arrival[state], 1) < 0 ? Infinity : total));
}

/** The exact value of a stationary policy, given as an action index per state (−1 where there is none). */
export function policyValues(model, policy, { reach, avoid, until, average } = {}) {
  if (!reach && !until && !average) return totalOf(chainOf(model, policy));
  const states = model.states.map((rows) =>
    rows.map((row) => ({ ...row, next: row.next.map(([target, p]) => [target, p]) })),
  );
  const undiscounted = chainOf({ states }, policy);
  if (reach) return reachOf(undiscounted, reach, avoid);
  return until ? untilOf(undiscounted, until) : gainOf(undiscounted);
}

/** The allowed actions of each state, or −1 alone. */
function choicesOf(model) {
  return model.states.map((rows) =>
    rows.length ? rows.flatMap((row, action) => (isAllowed(row) ? [action] : [])) : [-1],
  );
}

/** Every stationary deterministic policy. */
export function allPolicies(model) {
  return choicesOf(model).reduce(
    (policies, actions) => policies.flatMap((policy) => actions.map((action) => [...policy, action])),
    [[]],
  );
}

/** r + Σp·values for one action of one state. */
export function actionValue(model, state, action, values) {
  const { reward, next } = action < 0 ? ENDED : folded(model, model.states[state][action]);
  return reward.add(expectation(next, values));
}

/** The best action of each state against `values`. A tie keeps the action of `policy`. */
function improved(model, policy, values) {
  return choicesOf(model).map((actions, state) => {
    const worth = (action) => actionValue(model, state, action, values);
    return actions.reduce(
      (best, action) => (isBetter(model, worth(action), worth(best)) ? action : best),
      policy[state],
    );
  });
}

/** Whether every policy ends: no set of states can keep all of its probability. */
export function isTransient(model) {
  let inside = model.states.map((rows) => rows.filter(isAllowed).map((row) => folded(model, row).next));
  for (let round = 0; round <= inside.length; round++) {
    const keeps = (next) => compare(massOf(next), 1) === 0 && next.every(([target]) => inside[target].length);
    inside = inside.map((rows) => rows.filter(keeps));
  }
  return inside.every((rows) => rows.length === 0);
}

function policyIteration(model) {
  let policy = choicesOf(model).map((actions) => actions[0]);
  for (;;) {
    const values = solveChain(chainOf(model, policy));
    const next = improved(model, policy, values);
    if (next.every((action, state) => action === policy[state])) return values;
    policy = next;
  }
}

/** The model whose rewards over a horizon, from its terminal values, are the chance of reaching the set within it. */
function withinHorizon({ states, minimize }, { reach, avoid = [], horizon }) {
  const rowsOf = (rows, state) => {
    const stays = reach.includes(state) || avoid.includes(state);
    return rows.map((row) => ({
      reward: isAllowed(row) ? 0 : row.reward,
      next: stays ? [[state, 1]] : row.next.map(([to, p]) => [to, p]),
    }));
  };
  const terminalValues = states.map((_, state) => +reach.includes(state));
  return [
    { states: states.map(rowsOf), minimize, lasting: reach },
    { horizon, terminalValues },
  ];
}

/** The exact value of following `policies[0]`, then `policies[1]` and so on; a missing policy acts best. */
export function stageValues(model, policies, terminalValues) {
  const first = choicesOf(model).map((actions) => actions[0]);
  let values = model.states.map((_, state) => exact(terminalValues?.[state] ?? 0));
  for (let stage = policies.length - 1; stage >= 0; stage--) {
    const later = values;
    const policy = policies[stage] ?? improved(model, first, later);
    values = later.map((_, state) =>
      model.lasting?.includes(state) ? later[state] : actionValue(model, state, policy[state], later),
    );
  }
  return values;
}

/**
 * The exact optimal value of each state: by policy iteration where every policy ends, and otherwise by trying every
 * stationary policy, which needs a tiny model. NaN where some policy's total is undefined and none is infinitely good.
 */
export function optimalValues(model, criterion = {}) {
  const { reach, until, average, horizon, terminalValues } = criterion;
  if (reach && horizon) return optimalValues(...withinHorizon(model, criterion));
  if (horizon !== undefined) return stageValues(model, Array.from({ length: horizon }), terminalValues);
  if (!reach && !until && !average && isTransient(model)) return policyIteration(model);
  const tried = allPolicies(model).map((policy) => policyValues(model, policy, criterion));
  const unbeatable = model.minimize ? -Infinity : Infinity;
  return model.states.map((_, state) => {
    const values = tried.map((all) => all[state]);
    if (values.includes(unbeatable)) return unbeatable;
    return values.includes(NaN) ? NaN : values.reduce((best, x) => (isBetter(model, x, best) ? x : best));
  });
}

/** The model as the argument of `createModel`, each number rounded to the nearest f64. */
export function toArrays({ states, discount = 1, minimize = false, weights }) {
  const rows = states.flat();
  const transitions = rows.flatMap((row) => row.next);
  const offsets = (counts) => counts.reduce((all, count) => (all.push(all.at(-1) + count), all), [0]);
  return {
    stateOffsets: offsets(states.map((own) => own.length)),
    rowOffsets: offsets(rows.map((row) => row.next.length)),
    targets: transitions.map(([target]) => target),
    probabilities: transitions.map(([, p]) => toNumber(p)),
    rewards: rows.map((row) => toNumber(row.reward)),
    discount: toNumber(discount),
    minimize,
    fading: rows.some((row) => compare(massOf(row.next), 1) < 0),
    weights: weights?.map(toNumber),
    transitionDiscounts: transitions.some((transition) => transition.length > 2)
      ? transitions.map(([, , own = 1]) => toNumber(own))
      : undefined,
    durations: rows.some((row) => row.duration)
      ? rows.flatMap((row) => row.next.map(() => toNumber(row.duration ?? 1)))
      : undefined,
  };
}

/** Each state where the result breaks lower ≤ V(policy) ≤ V ≤ upper (mirrored when minimising), in words. */
export function brokenPromises(model, result, criterion = {}, best = optimalValues(model, criterion)) {
  const { lower, upper, values, policy, stagePolicies } = result;
  if (criterion.reach && criterion.horizon) [model, criterion] = withinHorizon(model, criterion);
  const own =
    criterion.horizon === undefined
      ? policyValues(model, policy, criterion)
      : stageValues(
          model,
          stagePolicies ?? Array.from({ length: criterion.horizon }),
          criterion.terminalValues,
        );
  return best.flatMap((optimal, state) => {
    const inside = (x) => !Number.isNaN(x) && compare(lower[state], x) <= 0 && compare(x, upper[state]) <= 0;
    if ([optimal, own[state], values[state]].every(inside)) return [];
    return [
      `state ${state}: [${lower[state]}, ${upper[state]}] must hold V = ${toNumber(optimal)}, ` +
        `V(policy) = ${toNumber(own[state])} and the estimate ${values[state]}`,
    ];
  });
}
