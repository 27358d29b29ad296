import { describe, expect, test } from 'vitest';
import { between, pick, seeded } from '../support/random.js';
import { big, enclose, expectSound, sharpest, toNumber } from './exact.js';
import {
  awkwardSystem,
  distance,
  LAYOUTS,
  randomRow,
  randomVector,
  readVector,
  systemOf,
  withSession,
} from './systems.js';

const REQUEST = { typical: 1 };
const loop = (state, p, reward, error) => ({ reward, error, next: [[state, p]] });

/** Numbers of 40 bits, which the backend holds exactly. */
const coarse = (values, scale) => values.map((x) => Math.round(x * 2 ** 40) * 2 ** -40 * scale);

async function certifyAndCheck(system, { proof }, values, gauge) {
  proof.setValues(values);
  proof.setGauge(gauge);
  const certificate = await proof.certify(REQUEST);
  const policy = await proof.readPolicy();
  const rows = enclose(system, values, gauge);
  expectSound(certificate, policy, rows);
  return { certificate, policy, rows };
}

/**
 * A few states whose advantages nearly cancel, so that a single tick shows in the bounds. Each error term is 0 in
 * some cases, so that none hides behind another.
 */
function delicateCase(seed) {
  const random = seeded(seed);
  const count = between(random, 1, 3);
  const scale = 2 ** pick(random, [-830, -100, 0, 0, 100, 830]);
  const values = coarse(randomVector(seed, count), scale);
  const gaugeScale = pick(random, [0, 0, 1, 2 ** 49]);
  const gauge = gaugeScale
    ? coarse(
        values.map(() => 1 + random() * 2 ** -30),
        gaugeScale,
      )
    : undefined;
  const mass = 1 - pick(random, [0.5, 1e-4, 1e-8, gauge ? 1e-8 : 2 ** -49]);
  const offset = pick(random, [0, 0, 1e-15, 0.3]) * scale;
  const error = pick(random, [0, 0, 3e-17, 1e-9]) * scale;
  const states = Array.from(values, (own) =>
    Array.from({ length: between(random, 1, 2) }, () => {
      const { next, reward } = randomRow(random, count, between(random, 1, 9), mass);
      return { next, error, reward: next.reduce((r, [j, p]) => r - p * values[j], own) + reward * offset };
    }),
  );
  return { system: systemOf(states, pick(random, [0, 0, 2 ** -52, 2 ** -37])), values, gauge };
}

test('the certificate holds to the last tick, against exact arithmetic', async () => {
  let bounded = 0;
  for (let seed = 0; seed < 300; seed++) {
    const { system, values, gauge } = delicateCase(seed);
    const { certificate } = await withSession(system, {}, (session) =>
      certifyAndCheck(system, session, values, gauge),
    );
    if (certificate.cap === Infinity && certificate.lower > -Infinity) bounded++;
  }
  expect(bounded).toBeGreaterThan(250);
});

test("the kernel that packs applies a model's discount, row scales and direction within their rounding", async () => {
  for (let seed = 0; seed < 30; seed++) {
    const { system, values, gauge } = delicateCase(seed);
    const discount = 0.3 + seed / 43;
    // Each product of the three is within 2u of the case's own p.
    const rowScales = system.rowFactors.map((factor) => factor / discount);
    const unscaled = { rowScales, discount, rewards: system.rewards.map((r) => -r), sign: -1 };
    const given = { ...system, unscaled, rowFactors: undefined, rewards: undefined, relativeError: 2 ** -52 };
    await withSession(given, {}, (session) =>
      certifyAndCheck({ ...system, relativeError: 0 }, session, values, gauge),
    );
  }
});

test('an exact step holds to the last tick, against exact arithmetic', async () => {
  for (let seed = 0; seed < 150; seed++) {
    const { system, values } = delicateCase(seed);
    const reach = Math.max(...values.map(Math.abs));
    await withSession(system, {}, async ({ proof }) => {
      proof.setValues(values);
      // With a reach this loose a tick is so coarse that f64 holds the result exactly, and w is rounded on the way in.
      const step = await proof.advance(1, reach * (seed % 2 ? 2 ** 10 : 2 ** 30), (seed % 3) * 0.1 * reach);
      const [next, policy] = [await proof.readValues(), await proof.readPolicy()];
      enclose(system, values).forEach((own, i) => {
        const rise = big(next[i]) - big(values[i]);
        expect(rise <= big(step.riseMax) && rise >= big(step.riseMin)).toBe(true);
        expect(own.every((row) => row.advantages[1] <= rise + big(step.above))).toBe(true);
        expect(own[policy[i]].advantages[0] >= rise - big(step.below)).toBe(true);
      });
    });
  }
});

describe.each(Object.entries(LAYOUTS))('with %s', (_, limits) => {
  const system = awkwardSystem(3, 499, { longest: 900 });
  const values = coarse(randomVector(4, 499), 4);
  const gauge = coarse(
    randomVector(5, 499, 0.02).map((x) => x + 1),
    8,
  );

  test.each([undefined, gauge])('the certificate is sound and sharp (gauge %#)', (xi) =>
    withSession(system, { limits }, async (session) => {
      const { certificate, rows } = await certifyAndCheck(system, session, values, xi);
      const residuals = rows.map((own) =>
        Math.max(...own.filter(Boolean).map((row) => toNumber(row.advantage))),
      );
      const expected = {
        ...sharpest(rows),
        residualMax: Math.max(...residuals),
        residualMin: Math.min(...residuals),
        valueMax: Math.max(...values.map(Math.abs)),
        gaugeMax: xi ? Math.max(...xi) : 1,
        leastValue: Math.min(...values.map((w, i) => Math.max(Math.abs(w), 1) / (xi?.[i] ?? 1))),
      };
      for (const [field, value] of Object.entries(expected))
        expect(certificate[field] / value, field).toBeCloseTo(1, 5);
      expect(certificate.cap).toBe(Infinity);
      expect(certificate.noise).toBeLessThan(2 ** -47);
    }),
  );

  test('exact steps agree with f64', () =>
    withSession(system, { limits }, async ({ proof }) => {
      proof.setValues(values);
      const step = await proof.advance(3, 10, 0);
      const path = [values];
      const value = (row) => row.next.reduce((sum, [j, p]) => sum + p * path[0][j], row.reward);
      for (let n = 0; n < 3; n++)
        path.unshift(system.states.map((own) => (own.length ? Math.max(...own.map(value)) : 0)));
      const rises = path[0].map((x, i) => x - path[1][i]);
      expect(distance(await proof.readValues(), path[0])).toBeLessThan(1e-13);
      expect(distance([step.riseMax, step.riseMin], [Math.max(...rises), Math.min(...rises)])).toBeLessThan(
        1e-13,
      );
      expect(Math.max(step.above, step.below)).toBeLessThan(1e-13);
    }));
});

test.each([
  ['200,000 successors', 1, 200_000],
  ['100,000 actions', 100_000, 2],
])('a state with %s is right', (_, actions, successors) => {
  const random = seeded(6);
  const wide = Array.from({ length: actions }, () => randomRow(random, 50, successors, 0.9999));
  wide.at(-1).reward = 3;
  const system = systemOf([wide, ...Array.from({ length: 49 }, (_state, i) => [loop(i + 1, 0.5, random())])]);
  const values = coarse(randomVector(7, 50), 0.25);
  return withSession(system, {}, async (session) => {
    const { certificate, policy, rows } = await certifyAndCheck(system, session, values);
    expect(policy[0]).toBe(actions - 1);
    expect(certificate.upper / sharpest([[rows[0].at(-1)]]).upper).toBeCloseTo(1, 5);
    expect(certificate.noise).toBeLessThan(2 ** -54);
    session.search.restart(1);
    session.search.sweep(0, 1);
    session.search.sweep(1, 2);
    const [first, second] = [await readVector(session, 1), await readVector(session, 2)];
    const valueOf = (row) => row.next.reduce((sum, [j, p]) => sum + p * (first[j] + values[j]), row.reward);
    const best = wide.reduce((most, row) => Math.max(most, valueOf(row)), -Infinity);
    expect(second[0]).toBeCloseTo(best - values[0], 4);
  });
});

test('a huge penalty with a huge error costs no precision, and the search feels its size', () => {
  const system = systemOf([
    [loop(0, 0.5, -1e30, 1e14), loop(0, 0.5, 1), loop(0, 0, -1e6)],
    [loop(1, 1, -1), loop(1, 0, -50)],
  ]);
  return withSession(system, {}, async (session) => {
    const { certificate, policy } = await certifyAndCheck(system, session, Float64Array.of(2, 0));
    expect([...policy]).toEqual([1, 0]);
    expect(Math.abs(certificate.upper)).toBeLessThan(1e-15);
    session.search.restart(1);
    for (let n = 0; n < 60; n++) session.search.sweep(n % 2, 1 - (n % 2));
    expect([...(await readVector(session, 0))]).toEqual([0, -50]);
  });
});

test('a clamped reward still bounds its row from above', () => {
  const system = systemOf([[loop(0, 0.999, -1), loop(0, 0, -8, 1.9)]]);
  return withSession(system, {}, (session) => certifyAndCheck(system, session, Float64Array.of(-1)));
});

test("a reward's error is rounded up, which shows where the two cancel", () => {
  const system = systemOf([[loop(0, 0.5, -1 / 3, 1 / 3)]]);
  return withSession(system, {}, (session) => certifyAndCheck(system, session, Float64Array.of(0)));
});

test('a reward that cancelled keeps its whole error, however far beyond the rewards', () => {
  const system = systemOf([[loop(0, 0.5, 1), loop(0, 0.5, -1, 1e14)]]);
  return withSession(system, {}, async (session) => {
    const { certificate } = await certifyAndCheck(system, session, Float64Array.of(0));
    expect(certificate.upper / 2e14).toBeCloseTo(1, 5);
  });
});

test('a drift of 1e-12 falls', () =>
  withSession(systemOf([[loop(0, 1 - 1e-12, 1)]], 2 ** -51), {}, async ({ proof }) => {
    const { upper, lower, cap } = await proof.certify(REQUEST);
    expect(distance([upper / 1e12, lower / 1e12], [1, 1])).toBeLessThan(1e-3);
    expect(cap).toBe(Infinity);
  }));

test('rows that do not fall set the cap, and leave no lower bound', async () => {
  const climbing = (reward) => systemOf([[loop(1, 1, reward)], [loop(1, 0.5, 1)]]);
  const certify = (system) =>
    withSession(system, {}, (session) =>
      certifyAndCheck(system, session, new Float64Array(2), Float64Array.of(1, 5)),
    );
  const { certificate } = await certify(climbing(-1));
  expect(certificate.cap).toBeCloseTo(0.25, 5);
  expect(certificate.lower).toBe(-Infinity);
  expect((await certify(climbing(1))).certificate.cap).toBeLessThan(0);
  const endless = await withSession(systemOf([[loop(0, 1, -1)]]), {}, ({ proof }) => proof.certify(REQUEST));
  expect(endless.upper).toBe(-Infinity);
  expect(Number.isFinite(endless.cap)).toBe(true);
});

test.each([
  [Infinity, 100],
  [10, 100],
  [0.1, 2],
])('with the gauge slack %d the search finds the lifetime %d', (gaugeSlack, lifetime) =>
  // No best reward gives a scale here, so the second row is far beyond the fixed-point range.
  withSession(systemOf([[loop(0, 0.5, 0), loop(0, 0.99, -1)]]), {}, async ({ proof, search }) => {
    await proof.certify({ typical: 1, gaugeSlack });
    search.restart(0.25);
    search.relax(0, 1, false);
    proof.fold('gauge', 1, 0, 128);
    expect((await proof.readGauge())[0]).toBeCloseTo(lifetime, 3);
    proof.fold('gauge', 0, -1000, 1000);
    expect([...(await proof.readGauge())]).toEqual([1]);
  }),
);

test('an exact step keeps the policy only within the slack, and only where it gains', () =>
  withSession(systemOf([[loop(0, 0, 1), loop(0, 0, 1.25)]]), {}, async ({ proof }) => {
    const chosen = async (w, slack) => {
      proof.setValues(Float64Array.of(w));
      await proof.advance(1, 2, slack);
      return (await proof.readPolicy())[0];
    };
    expect([await chosen(0, 0.3), await chosen(1, 0.25), await chosen(1.1, 0.3)]).toEqual([0, 0, 1]);
  }));

test('fold cancels a huge shift exactly, and turns garbage into finite numbers', () =>
  withSession(systemOf([[loop(0, 0.5, 1)], [loop(0, 0.5, -1)]]), {}, async ({ proof, search }) => {
    await proof.certify(REQUEST);
    search.restart(1);
    search.sweep(0, 1);
    proof.setValues(Float64Array.of(1e15 + 0.125, 1e15 - 3));
    proof.fold('values', 1, -1e15, 4);
    expect([...(await proof.readValues())]).toEqual([1.125, -4]);
    for (const constant of [1e38, Infinity, NaN]) {
      search.combine(2, [1, 0, constant]);
      proof.fold('values', 2, 0, 4);
      expect((await proof.readValues()).every((x) => Math.abs(x) <= 4)).toBe(true);
    }
  }));
