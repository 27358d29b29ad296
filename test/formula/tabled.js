// One formula that reads a whole small model from tables, so that every model shares its compiled kernels.
import { createFormulaModel } from '../../src/node/index.js';
import { between, pick } from '../support/random.js';
import { exact, ratio, sum, toNumber } from '../support/rational.js';

const [ACTIONS, EVENTS] = [3, 4];

// It takes names of the kernels and of WGSL's own functions for its own, none of which may notice.
const CODE = `
  const LANES = ${ACTIONS}u; /* nested /* fn transition */ // comment */
  struct Args { x: u32, add: u32 }
  const x = ${EVENTS}u;
  fn max(state: u32, action: u32) -> u32 { return LANES * state + action; }
  fn add(row: Args) -> u32 { let user_x = vec2(row.x, row.add); return x * user_x.x + user_x.y; }
  fn allowed(state: u32, action: u32) -> bool { return control(max(state, action)) >= 0; }
  fn distribution(state: u32, action: u32) -> u32 { return u32(control(max(state, action))); }
  fn rewardIndex(state: u32, action: u32) -> u32 { return max(state, action); }
  fn transition(state: u32, action: u32, event: u32) -> Outcome {
    let place = add(Args(max(state, action), event));
    return Outcome(next(place), bitcast<f32>(earned(place)));
  }`;

export const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));

/** The formula of `states[i][action]`, each null or `{ reward, events: [[next, probability, reward], ...] }`. */
export function tabled({ states, discount, weights, ...settings }) {
  const rows = states.flatMap((own) => times(ACTIONS, (action) => own[action]));
  const events = rows.flatMap((row) => times(EVENTS, (event) => row?.events[event] ?? []));
  return createFormulaModel({
    stateCount: states.length,
    actionCount: ACTIONS,
    code: CODE,
    probabilities: rows.map((row) => row?.events.map(([, p]) => toNumber(p)) ?? []),
    rewards: rows.map((row) => toNumber(row?.reward ?? 0)),
    tables: {
      control: Int32Array.from(rows, (row, index) => (row ? index : -1)),
      next: Uint32Array.from(events, ([next]) => next),
      earned: new Uint32Array(Float32Array.from(events, ([, , reward = 0]) => reward).buffer),
    },
    discount: toNumber(discount),
    weights: weights?.map(toNumber),
    ...settings,
  });
}

/** The same model for the oracle. */
export function exactOf({ states, ...settings }) {
  const rowOf = (row) =>
    row
      ? {
          reward: sum([
            exact(row.reward ?? 0),
            ...row.events.map(([, p, reward = 0]) => exact(p).mul(reward)),
          ]),
          next: row.events.filter(([, p]) => toNumber(p) > 0).map(([next, p]) => [next, p]),
        }
      : { reward: settings.minimize ? Infinity : -Infinity, next: [] };
  return { ...settings, states: states.map((own) => (own.some(Boolean) ? own.map(rowOf) : [])) };
}

/** Fractions that f64 cannot hold, huge penalties, gaps among the actions and terminal states, each now and then. */
export function randomTabled(random, weighted) {
  const count = between(random, 1, 6);
  const [minimize, fading] = [random() < 0.5, random() < 0.3];
  const scale = 2 ** pick(random, [0, 0, -60, 20]);
  const discount = pick(random, [ratio(0), ratio(1, 3), ratio(9, 10), ratio(99, 100)]);
  // Steep weights contract if no state leads to a lighter one; the others because they are closer than the discount.
  const steep = weighted && random() < 0.5;
  const weightOf = (state) =>
    steep ? ratio(3n ** BigInt(40 * state), 7) : ratio(7000 + between(random, 0, 60), 7);
  const weights = weighted ? times(count, weightOf) : undefined;
  const row = (state) => {
    const shares = times(between(random, 1, EVENTS), (n) => between(random, n ? 0 : 1, 9));
    const whole = shares.reduce((a, b) => a + b) + (fading ? between(random, 0, 3) : 0);
    const [shared, varies] = [between(random, -9, 9), random() < 0.6];

    const events = shares.map((share) => [
      // An event of probability 0 may lead anywhere.
      share ? between(random, steep ? state : 0, count - 1) : count,
      ratio(share, whole),
      steep && state > 0 ? 0 : Math.fround(scale * (varies ? random() - 0.5 : shared)),
    ]);
    return {
      events,
      reward: ratio(between(random, -9, 9), 7)
        .mul(scale)
        .div(weights?.[state] ?? 1),
    };
  };
  const states = times(count, (state) => {
    const own = times(ACTIONS, () => (random() < 0.35 ? null : row(state)));
    if (own[0] && own[2] && random() < 0.4) own[0].events[0][2] = 2 ** 120 * (minimize ? 1 : -1);
    return own;
  });
  return { states, discount, minimize, fading, weights };
}
