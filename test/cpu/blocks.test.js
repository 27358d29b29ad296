import { afterEach, expect, test, vi } from 'vitest';
import { loadOnCpu } from '../../src/backends/cpu/index.js';
import { platform } from '../../src/platform.js';
import { gridModel, randomModel } from '../../src/families/index.js';
import { solve } from '../../src/node/index.js';
import { scaleModel } from '../../src/solver/core/problem.js';
import { Run } from '../../src/solver/core/run.js';
import { solveTotal } from '../../src/solver/core/total.js';
import { METHODS } from '../solver/models.js';
import { awkwardSystem, randomVector } from '../webgpu/systems.js';

const LAYOUTS = {
  'many memories': { shardBytes: 2 ** 18, threadCount: 1 },
  'three threads': { threadCount: 3, threadWork: 1 },
  'both at once': { shardBytes: 2 ** 19, threadCount: 2, threadWork: 1 },
};
const LARGE = { states: 20_000 };

afterEach(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
});

async function withCpu(system, limits, use) {
  const session = await loadOnCpu(system, limits);
  try {
    return await use(session);
  } finally {
    session.dispose();
  }
}

test.each(Object.entries(LAYOUTS))(
  'with %s every pass gives the very numbers of one block',
  async (_, limits) => {
    const system = awkwardSystem(1, 499, { longest: 90 });
    const passes = async ({ proof, search }) => {
      proof.setValues(randomVector(2, 499));
      proof.setGauge(randomVector(3, 499, 0.01).map((x) => 2 + x));
      const certificate = await proof.certify({ typical: 1 });
      search.restart(1);
      search.sweep(0, 1);
      search.sweep(1, 0);
      search.fixPolicy();
      search.step(0, 1);
      search.multiply(1, 2);
      proof.fold('values', 2, 0.5, 100);
      return [
        certificate,
        await proof.advance(2, 100, 0),
        await proof.readValues(),
        await proof.readPolicy(),
      ];
    };
    const expected = await withCpu(system, { threadCount: 1 }, passes);
    await withCpu(system, limits, async (session) => {
      expect(session.machine.shards.flatMap((shard) => shard.records).length).toBeGreaterThan(2);
      expect(await passes(session)).toEqual(expected);
    });
  },
);

test.each(METHODS)('%s reaches the known value across blocks', async (method) => {
  const problem = scaleModel(gridModel({ side: 32 }));
  const goal = { tolerance: { absolute: 1e-6, relative: 0, typical: 1 } };
  const { status, values } = await withCpu(problem.system, LAYOUTS['many memories'], (session) =>
    solveTotal(problem, session, new Run({ method }), goal),
  );
  expect([status, values[0]]).toEqual(['converged', expect.closeTo(353.1238666, 5)]);
});

test('what cannot fit is refused before anything is allocated, with both sizes', async () => {
  const model = randomModel({ states: 1000 });
  vi.spyOn(platform, 'freeMemory').mockReturnValue(1000);
  await expect(solve(model, { backend: 'cpu' })).rejects.toMatchObject({
    code: 'too-large',
    message: expect.stringMatching(/needs \d{6} more bytes.* 1000 are free/),
  });
  await expect(loadOnCpu(scaleModel(model).system, { shardBytes: 20_000 })).rejects.toThrow(
    /needs \d+ .* 20000 are allowed/,
  );
});

test('a small model starts no thread, and a large one leaves none behind', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  const { startThread } = platform;
  const live = new Set();
  vi.spyOn(platform, 'threadCount').mockReturnValue(3);
  const started = vi.spyOn(platform, 'startThread').mockImplementation((handler) => {
    const thread = startThread(handler);
    live.add(thread);
    return { post: thread.post, terminate: () => (live.delete(thread), thread.terminate()) };
  });
  const small = randomModel({ states: 100 });
  for (let n = 0; n < 1000; n++) await solve(small, { backend: 'cpu', maxSweeps: 1 });
  expect(started).not.toHaveBeenCalled();

  const large = randomModel(LARGE);
  for (let n = 0; n < 3; n++) await solve(large, { backend: 'cpu' });
  expect(started).toHaveBeenCalledTimes(2);
  vi.runAllTimers();
  expect(live.size).toBe(0);
});

test('the answer is the same when no thread can start', async () => {
  const model = randomModel(LARGE);
  vi.spyOn(platform, 'threadCount').mockReturnValue(2);
  const threaded = await solve(model, { backend: 'cpu' });
  // A team of another size takes the place of the one that waits.
  (await loadOnCpu(scaleModel(model).system, { threadCount: 3 })).dispose();
  const refused = vi.spyOn(platform, 'startThread').mockImplementation(() => {
    throw new Error('refused by policy');
  });
  expect((await solve(model, { backend: 'cpu' })).lower).toEqual(threaded.lower);
  expect(refused).toHaveBeenCalled();
});
