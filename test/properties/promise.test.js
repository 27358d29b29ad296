// Random models, written in both languages, against exact answers.
import { describe, expect, test } from 'vitest';
import { answers, automaton, edge, jani, op, range, seeds, set, to, variable } from '../languages/support.js';
import { backends } from '../support/backends.js';
import { optimalValues } from '../support/oracle.js';
import { between, pick, seeded } from '../support/random.js';
import { compare, ONE, ratio, sum, toNumber, ZERO } from '../support/rational.js';

const SIZE = 5;
const STATES = [...Array(SIZE).keys()];
const outside = (states) => STATES.filter((state) => !states.includes(state));

/** Each state has a reward, and actions with a reward and weights. With `timed`, some states have one row of rates. */
function randomModel(random, timed) {
  return STATES.map((state) => {
    const isTimed = timed && (state === 0 || random() < 0.5);
    // An instant action may always get nearer to state 0, so time cannot stand still.
    const target = (k) => between(random, 0, timed && !isTimed && k === 0 ? state - 1 : SIZE - 1);
    const row = () => ({
      reward: pick(random, [0, 0, 1, 7]),
      next: Array.from({ length: between(random, 1, 3) }, (_, k) => [
        target(k),
        pick(random, [1, 2, 5, 997]),
      ]),
    });
    return {
      isTimed,
      reward: pick(random, [0, 0, 3]),
      rows: Array.from({ length: isTimed ? 1 : between(random, 1, 2) }, row),
    };
  });
}

const totalOf = ({ next }) => next.reduce((total, [, weight]) => total + weight, 0);

function asPrism(model, type) {
  const each = (write) =>
    model.flatMap((state, s) => state.rows.map((row, k) => write(state, row, s, k))).join('\n');
  const updates = (row, divisor) =>
    row.next.map(([target, weight]) => `${weight}/${divisor}:(s'=${target})`).join(' + ');
  return `${type} module m s : [0..${SIZE - 1}];
    ${each(({ isTimed }, row, s, k) => `${isTimed ? '<>' : `[a${k}]`} s=${s} -> ${updates(row, isTimed ? 1 : totalOf(row))};`)}
    endmodule init true endinit rewards "r"
    ${each((state, row, s, k) => `${k ? '' : `s=${s} : ${state.reward};`} [${state.isTimed ? '' : `a${k}`}] s=${s} : ${row.reward};`)}
    endrewards`;
}

function asJani(model, type) {
  const edges = model.flatMap(({ isTimed, rows }, s) =>
    rows.map((row) => {
      const destinations = row.next.map(([target, weight]) =>
        to([set('s', target), set('r', row.reward)], op('/', weight, totalOf(row))),
      );
      return edge(op('=', 's', s), destinations, { rate: isTimed ? { exp: totalOf(row) } : undefined });
    }),
  );
  const value = { op: 'aa', exp: { op: 'av', elements: model.map(({ reward }) => reward) }, index: 's' };
  const locations = [{ name: 'l', 'transient-values': [set('r', value)] }];
  const variables = [variable('s', range(0, SIZE - 1)), variable('r', 'real', 0, { transient: true })];
  return jani(type, variables, [automaton('A', edges, { locations })]);
}

/** The model as the oracle takes it. `earn` gives a row's reward from its state, itself and its duration. */
function exactModel(model, timed, minimize, earn = () => ZERO) {
  const states = model.map((state, s) =>
    state.rows.map((row) => {
      const duration = !timed ? ONE : state.isTimed ? ratio(1, totalOf(row)) : ZERO;
      return {
        duration,
        reward: earn(s, row, duration),
        next: row.next.map(([target, weight]) => [target, ratio(weight, totalOf(row))]),
      };
    }),
  );
  return { states, minimize };
}

function stepBack({ states, minimize }, values) {
  const valuesOf = (rows) =>
    rows.map(({ reward, next }) => reward.add(sum(next.map(([target, p]) => p.mul(values[target])))));
  return states.map((rows) =>
    valuesOf(rows)
      .sort(compare)
      .at(minimize ? 0 : -1),
  );
}

const afterSteps = (model, steps, values) =>
  steps ? afterSteps(model, steps - 1, stepBack(model, values)) : values;

/** The probability of `hold` U[from, to] `goal`, by its definition, from step `now` on. */
function until(model, hold, goal, from, to, now = 0) {
  if (now === from && to === Infinity) return optimalValues(model, { reach: goal, avoid: outside(hold) });
  const later =
    now === to ? STATES.map(() => ZERO) : stepBack(model, until(model, hold, goal, from, to, now + 1));
  return STATES.map((s) => (now >= from && goal.includes(s) ? ONE : hold.includes(s) ? later[s] : ZERO));
}

function questions(random, model, timed) {
  const [a, b] = [0.75, 0.3].map((share) => STATES.filter(() => random() < share));
  const [A, B] = [a, b].map((states) => `(${[false, ...states.map((s) => `s=${s}`)].join('|')})`);
  const [minimize, j, k] = [random() < 0.5, between(random, 1, 2), between(random, 2, 4)];
  const exact = (earn) => exactModel(model, timed, minimize, earn);
  const earning = exact((s, row, duration) => duration.mul(model[s].reward).add(ratio(row.reward)));
  const path = (hold, goal, from, to) => until(exact(), hold, goal, from, to);
  const never = (hold, goal, from, to) =>
    until({ ...exact(), minimize: !minimize }, hold, goal, from, to).map((p) => ONE.sub(p));
  const list = [
    ['P', `${A} U ${B}`, path(a, b, 0, Infinity)],
    ['P', `G ${A}`, never(STATES, outside(a), 0, Infinity)],
    ['P', `${A} W ${B}`, never(outside(b), outside([...a, ...b]), 0, Infinity)],
    ['P', `${B} R ${A}`, never(outside(b), outside(a), 0, Infinity)],
    ['P', `!(${A} U ${B})`, never(a, b, 0, Infinity)],
    ['P', `X ${B}`, path(STATES, b, 1, 1)],
    [
      'S',
      A,
      optimalValues(
        exact((s, _, duration) => duration.mul(Number(a.includes(s)))),
        { average: true },
      ),
    ],
    ['R', 'S', optimalValues(earning, { average: true })],
    ['R', `F ${B}`, optimalValues(earning, { until: b })],
    ['R', 'C', optimalValues(earning)],
    [
      'T',
      `F ${B}`,
      optimalValues(
        exact((s, _, duration) => duration),
        { until: b },
      ),
    ],
  ];
  const stepped = () => [
    ['P', `${A} U<=${k} ${B}`, path(a, b, 0, k)],
    ['P', `${A} U[${j},${k}] ${B}`, path(a, b, j, k)],
    ['P', `${A} U>${j} ${B}`, path(a, b, j + 1, Infinity)],
    ['P', `F=${k} ${B}`, path(STATES, b, k, k)],
    ['P', `G<${k} ${A}`, never(STATES, outside(a), 0, k - 1)],
    ['P', `G>=${j} ${A}`, never(STATES, outside(a), j, Infinity)],
    ['P', `${A} W<=${k} ${B}`, never(outside(b), outside([...a, ...b]), 0, k)],
    [
      'R',
      `C<=${k}`,
      afterSteps(
        earning,
        k,
        STATES.map(() => ZERO),
      ),
    ],
    [
      'R',
      `I=${j}`,
      afterSteps(
        exact(),
        j,
        model.map(({ reward }) => ratio(reward)),
      ),
    ],
  ];
  return [...list, ...(timed ? [] : stepped())].map(([letter, body, values]) => ({
    head: letter + (minimize ? 'min' : 'max'),
    body,
    values,
  }));
}

describe.each(backends)('on %s', (backend) => {
  test.each(seeds(backend === 'cpu' ? 12 : 2))(
    'every operator converges around its exact value, seed %i',
    async (seed) => {
      const [random, timed] = [seeded(seed), seed % 3 === 1];
      const model = randomModel(random, timed);
      const cases = questions(random, model, timed).flatMap(({ head, body, values }) => {
        const state = pick(random, STATES);
        const count = (holds) => ratio(values.filter(holds).length);
        const asked = [[`filter(state, ${head}=? [ ${body} ], s=${state})`, values[state]]];
        const certain = [
          [`filter(count, ${head}>0 [ ${body} ])`, count((value) => compare(value, 0) > 0)],
          [`filter(count, ${head}>=1 [ ${body} ])`, count((value) => compare(value, 1) === 0)],
        ];
        return /^[PS]/.test(head) ? [...asked, ...certain] : asked;
      });
      const source = (seed % 2 ? asJani : asPrism)(model, timed ? 'ma' : 'mdp');
      const found = await answers(
        source,
        cases.map(([text]) => text),
        { backend },
      );
      const faults = found.filter(({ status, lower, upper }, i) => {
        const [, value] = cases[i];
        const isNarrow = lower === upper || upper - lower <= 1e-6 * toNumber(value);
        return status !== 'converged' || compare(lower, value) > 0 || compare(value, upper) > 0 || !isNarrow;
      });
      expect(faults).toEqual([]);
    },
  );
});
