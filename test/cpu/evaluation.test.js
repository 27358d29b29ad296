// The factor, the levels and settling. Work is counted in sweeps, which no machine's speed changes.
import { expect, test } from 'vitest';
import { ONE } from '../../src/backends/backend.js';
import { loadOnCpu } from '../../src/backends/cpu/index.js';
import { gridModel, queuesModel, tandemModel } from '../../src/families/index.js';
import { scaleModel } from '../../src/solver/core/problem.js';
import { Run } from '../../src/solver/core/run.js';
import { solveTotal } from '../../src/solver/core/total.js';
import { cycle } from '../../src/solver/methods/multilevel/cycle.js';
import { awkwardSystem, distance, randomVector, systemOf } from '../webgpu/systems.js';

const ALONE = { threadCount: 1 };
const TWO = { threadCount: 2, threadWork: 1 };
const LAYOUTS = {
  'one thread': ALONE,
  'two threads': TWO,
  'several memories': { ...ALONE, shardBytes: 2 ** 20 },
};

async function withPolicy(system, limits, use) {
  const session = await loadOnCpu(system, limits);
  try {
    await session.proof.certify({ typical: 1 });
    session.search.restart(1);
    session.search.fixPolicy();
    return await use(session);
  } finally {
    session.dispose();
  }
}

/** Solves to 1e-3, and notes which of the optional operations that took. */
function solveWith(model, limits, options = {}) {
  const problem = scaleModel(model);
  return withPolicy(problem.system, limits, async (session) => {
    const used = new Set();
    for (const [name, first] of Object.entries({ levels: 'build', settling: 'advance' })) {
      const part = session.search[name];
      const original = part?.[first].bind(part);
      if (part) part[first] = (...given) => (used.add(name), original(...given));
    }
    const run = new Run(options);
    const goal = { tolerance: { absolute: 1e-3, relative: 0, typical: 1 } };
    return { ...(await solveTotal(problem, session, run, goal)), sweeps: run.sweeps, used: [...used] };
  });
}

/** A walk that steps either way, and ends only beyond its first state. */
function walk(count, down) {
  const next = (state) => [[Math.min(count - 1, state + 1), 1 - down], ...(state ? [[state - 1, down]] : [])];
  return systemOf(Array.from({ length: count }, (_, state) => [{ reward: 1, next: next(state) }]));
}

test('the factor solves a chain outright, although its lifetime is 1e12', () =>
  withPolicy(walk(25, 0.25), ALONE, ({ search, machine }) => {
    machine.write(0, 1);
    search.precondition(0, 1);
    // The steps to get one state lower are 4 at the top, and 4 + 3 times those from one higher.
    expect(machine.read(1)[0] / (2 * (3 ** 25 - 1))).toBeCloseTo(1, 4);
  }));

test('the factor is that of the damped system, also where the policy never ends', () => {
  const swap = systemOf([1, 0].map((next) => [{ reward: 1, next: [[next, 1]] }]));
  return withPolicy(swap, ALONE, ({ search, machine }) => {
    machine.write(0, 1);
    search.precondition(0, 1, 1 / 64);
    expect(distance(machine.read(1), Float64Array.of(64, 64))).toBeLessThan(1e-3);
    search.precondition(0, 1);
    expect(machine.read(1).every(Number.isFinite)).toBe(true);
  });
});

test.each(Object.entries(LAYOUTS))(
  'with %s a cycle is linear, and is the same every time',
  async (_, limits) => {
    for (const system of [
      awkwardSystem(7, 2500, { longest: 12 }),
      scaleModel(tandemModel({ side: 70 })).system,
    ]) {
      await withPolicy(system, limits, async ({ search, machine }) => {
        const sizes = await search.levels.build();
        search.levels.update(ONE, 0);
        [0, 1].forEach((vector) => machine.write(vector, randomVector(vector + 1, system.stateCount)));
        search.combine(2, [0, ONE, 2], [1, ONE, -3]);
        for (const vector of [0, 1, 2]) cycle(search.levels, sizes, vector, vector + 3);
        search.combine(6, [3, ONE, 2], [4, ONE, -3]);
        cycle(search.levels, sizes, 0, 7);
        expect([sizes[0], sizes.length > 1]).toEqual([system.stateCount, true]);
        expect(distance(machine.read(5), machine.read(6))).toBeLessThan(1e-9);
        expect(machine.read(7)).toEqual(machine.read(3));
      });
    }
  },
);

test.each([ALONE, TWO])('cycles alone solve a diffusive system that sweeps barely touch, with %j', (limits) =>
  withPolicy(scaleModel(tandemModel({ side: 100 })).system, limits, async ({ search, machine }) => {
    const sizes = await search.levels.build();
    search.levels.update(ONE, 0);
    machine.write(0, 1);
    for (let n = 0; n < 20; n++) {
      search.multiply(1, 2);
      search.combine(2, [0, ONE, 1], [2, ONE, -1]);
      cycle(search.levels, sizes, 2, 3);
      search.combine(1, [1, ONE, 1], [3, ONE, 1]);
    }
    // A reward of 1 at discount 0.999 is worth 1,000.
    expect(distance(machine.read(1), new Float64Array(sizes[0]).fill(1000))).toBeLessThan(1);
  }),
);

test('auto takes levels where the process diffuses, and its work does not grow with the size', async () => {
  const [small, large] = [
    await solveWith(tandemModel({ side: 80 }), TWO),
    await solveWith(tandemModel({ side: 250 }), TWO),
  ];
  expect([large.status, large.used]).toEqual(['converged', ['levels']]);
  expect(large.lower[0] < 48252.56 && 48252.559 < large.upper[0]).toBe(true);
  expect(large.sweeps).toBeLessThan(1.5 * small.sweeps);
});

test('auto settles where the policy flows, and takes no levels', async () => {
  const { status, used, sweeps, lower, upper } = await solveWith(gridModel({ side: 256 }), TWO);
  expect([status, used]).toEqual(['converged', ['settling']]);
  expect(lower[0] < 1354.1857 && 1354.1856 < upper[0]).toBe(true);
  // The first release took 232.
  expect(sweeps).toBeLessThan(116);
});

test.each(Object.entries(LAYOUTS))(
  'with %s auto agrees with policy iteration on four queues',
  async (_, limits) => {
    const model = queuesModel({ side: 8 });
    const [auto, plain] = [
      await solveWith(model, limits),
      await solveWith(model, ALONE, { method: 'policy-iteration' }),
    ];
    expect([auto.status, distance(auto.values, plain.values) <= 1e-3]).toEqual(['converged', true]);
  },
);

test('settling keeps to a limit on sweeps', async () => {
  const model = gridModel({ side: 64 });
  for (let maxSweeps = 14; maxSweeps < 40; maxSweeps += 3)
    expect((await solveWith(model, TWO, { maxSweeps })).sweeps).toBeLessThanOrEqual(maxSweeps);
});

test('settling carries news along a whole path for less than the sweeps of a few states', () => {
  // The states lie in runs of 16, and the path takes the runs in a scrambled order.
  const runs = 101;
  const placeOf = (step) => 16 * ((37 * Math.floor(step / 16)) % runs) + (step % 16);
  const states = [];
  for (let step = 0; step < 16 * runs; step++)
    states[placeOf(step)] = [{ reward: step ? 0 : 1, next: step ? [[placeOf(step - 1), 1]] : [] }];
  return withPolicy(systemOf(states), ALONE, async ({ search, machine }) => {
    search.sweep(0, 1);
    expect(search.settling.begin(0, 1, 1e-3)).toBe(true);
    const { sweeps, isOver } = await search.settling.advance(10);
    expect([isOver, sweeps < 4, machine.read(0).every((value) => value === 1)]).toEqual([true, true, true]);
  });
});
