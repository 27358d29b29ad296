// Rows that are shared, kept or lent must all give the same numbers.
import { afterEach, expect, test, vi } from 'vitest';
import { loadOnCpu } from '../../src/backends/cpu/index.js';
import { gridModel, randomModel } from '../../src/families/index.js';
import { createModel, solve } from '../../src/node/index.js';
import { platform } from '../../src/platform.js';
import { scaleModel } from '../../src/solver/core/problem.js';
import { big, enclose, expectSound } from '../webgpu/exact.js';
import { awkwardSystem, randomVector, systemOf } from '../webgpu/systems.js';

/** Chunks so small that all but the first few rows are lent. */
const LENT = { chunkWork: 64 };
const THREE = { threadCount: 3, threadWork: 1 };

afterEach(() => vi.restoreAllMocks());

async function withCpu(system, limits, use) {
  const session = await loadOnCpu(system, limits);
  try {
    return await use(session);
  } finally {
    session.dispose();
  }
}

/** Every operation that reads rows, with enough sweeps for the rows that can still be best to become few. */
async function passes({ proof, search, machine }) {
  const seen = [];
  proof.setValues(randomVector(2, machine.system.stateCount));
  seen.push(await proof.certify({ typical: 1 }));
  search.restart(1);
  for (let n = 0; n < 6; n++) {
    search.sweep(0, 1);
    search.fixPolicy();
    search.step(1, 0);
    seen.push(machine.read(0), machine.readPolicy());
  }
  search.multiply(0, 2);
  proof.fold('values', 2, 0.5, 100);
  return [...seen, await proof.advance(2, 100, 0), await proof.readValues(), await proof.readPolicy()];
}

const SYSTEMS = {
  'awkward rows': () => awkwardSystem(1, 299, { longest: 90 }),
  'long rows': () =>
    scaleModel(randomModel({ states: 300, actions: 8, successors: 9, discount: 0.5 })).system,
};

test.each(Object.keys(SYSTEMS))('%s give the very same numbers lent as kept', async (name) => {
  const system = SYSTEMS[name]();
  const expected = await withCpu(system, {}, (session) => {
    expect(session.machine.isWhole).toBe(true);
    return passes(session);
  });
  for (const limits of [LENT, { ...LENT, ...THREE }, { ...LENT, keepsPolicy: false }]) {
    await withCpu(system, limits, async (session) => {
      expect(await passes(session)).toEqual(expected);
      expect(session.machine.isWhole).toBe(false);
    });
  }
});

test('rows that are lent again and again come to be kept, between two steps of one policy too', async () => {
  const steps = async ({ proof, search, machine }) => {
    await proof.certify({ typical: 1 });
    search.restart(1);
    search.fixPolicy();
    for (let n = 0; n < 60; n++) search.step(n % 2, 1 - (n % 2));
    return [machine.isWhole, machine.read(0)];
  };
  const system = SYSTEMS['awkward rows']();
  const limits = { ...LENT, keepsPolicy: false };
  expect(await withCpu(system, limits, steps)).toEqual(await withCpu(system, {}, steps));
});

test('the exact pass is sound on lent rows', () => {
  const system = awkwardSystem(3, 60, { longest: 90 });
  const [values, gauge] = [randomVector(4, 60), randomVector(5, 60, 0.01).map((x) => 2 + x)];
  return withCpu(system, { ...LENT, ...THREE }, async ({ proof, machine }) => {
    proof.setValues(values);
    proof.setGauge(gauge);
    const certificate = await proof.certify({ typical: 1 });
    expect(machine.isWhole).toBe(false);
    expectSound(certificate, await proof.readPolicy(), enclose(system, values, gauge));
  });
});

test('the first pass, which reads no transition, holds for the discount that was meant', () => {
  const { stateOffsets, rowOffsets, targets, probabilities, rewards } = randomModel({ states: 50 });
  const ones = { stateOffsets, rowOffsets, targets, probabilities, rewards: rewards.map(() => 1) };
  const { system } = scaleModel(createModel({ ...ones, discount: 0.999 }));
  return withCpu(system, LENT, async ({ proof, machine }) => {
    const lend = vi.spyOn(machine.rows[0], 'run');
    const { lower, upper } = await proof.certify({ typical: 1 });
    expect(lend).not.toHaveBeenCalled();
    // In f64, 1/(1 − 0.999) is not 1,000.
    expect([big(lower) < big(1000), big(1000) < big(upper), upper - lower < 1e-7]).toEqual([
      true,
      true,
      true,
    ]);
  });
});

test('a model whose rows fade has them read in the first pass too', () => {
  const { stateOffsets, rowOffsets, targets, probabilities, rewards } = randomModel({ states: 50 });
  const halved = { stateOffsets, rowOffsets, targets, probabilities: probabilities.map((p) => p / 2) };
  const { system } = scaleModel(
    createModel({ ...halved, rewards: rewards.map(() => 1), fading: true, discount: 0.5 }),
  );
  return withCpu(system, LENT, async ({ proof }) => {
    expect(await proof.certify({ typical: 1 })).toMatchObject({ lower: expect.closeTo(4 / 3, 12) });
  });
});

test('the rows of a grid share a few records', () =>
  withCpu(scaleModel(gridModel({ side: 40 })).system, LENT, ({ machine }) => {
    const [{ layout, system }] = machine.shards;
    const words = machine.shards[0].words(layout.arrays.rowRecords, 2 * (system.rowOffsets.length - 1));
    expect(machine.isWhole).toBe(true);
    expect(new Set(words.filter((_, n) => n % 2 === 0)).size).toBeLessThan(60);
  }));

test('rows that differ in one bit, or only in which target is their own state, share no record', () => {
  const row = (p) => [
    {
      reward: 1,
      next: [
        [0, p],
        [1, 0.25],
      ],
    },
  ];
  const system = systemOf([row(0.5), row(0.5), row(0.5), row(0.5 + 2 ** -53)]);
  return withCpu(system, {}, async ({ proof, search, machine }) => {
    await proof.certify({ typical: 1 });
    search.restart(1);
    search.relax(0, 1, true);
    expect(Array.from(machine.read(1))).toEqual([(1 + 0.25 * (1 / 0.75)) * 2, 1 / 0.75, 1, 1]);
    machine.write(0, Float64Array.of(2 ** 53, 0, 0, 0));
    search.sweep(0, 1);
    expect(machine.read(1)[3] - machine.read(1)[2]).toBe(1);
  });
});

test('where memory cannot keep the rows, Gauss-Seidel still gives the answer', async () => {
  const model = randomModel({ states: 2000, discount: 0.5 });
  const expected = await solve(model, { backend: 'cpu' });
  vi.spyOn(platform, 'freeMemory').mockReturnValue(12 * model.targets.length);
  const { status, values } = await solve(model, { backend: 'cpu', method: 'gauss-seidel' });
  expect([status, values[0]]).toEqual(['converged', expect.closeTo(expected.values[0], 5)]);
});

test('a lent row that was skipped for its poor reward is read once it can be best', async () => {
  const { stateOffsets, rowOffsets, targets, probabilities, rewards } = randomModel({
    states: 4000,
    discount: 0.9,
  });
  // State 0 is rich, and only one poor row leads there for certain.
  const arrays = {
    stateOffsets,
    rowOffsets,
    probabilities,
    targets: targets.map((state) => state || 1),
    rewards: rewards.slice(),
  };
  arrays.rewards.fill(50, 0, 5).fill(-5, 10, 11);
  arrays.targets.fill(0, rowOffsets[10], rowOffsets[11]);
  const { status, policy } = await solve(createModel({ ...arrays, discount: 0.9 }), { backend: 'cpu' });
  expect([status, policy[2]]).toEqual(['converged', 0]);
});
