import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'vite';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { RECORD_BYTES } from '../../src/backends/webgpu/record.js';
import { randomModel } from '../../src/families/index.js';
import { createModel, prepare, solve } from '../../src/node/index.js';
import { watchedDevice } from '../support/device.js';

const SUCCESSORS = 20;
const ACTIONS = 2;
const modelOf = (states) => randomModel({ states, actions: ACTIONS, successors: SUCCESSORS });

let device, seen;
beforeAll(async () => ({ device, seen } = await watchedDevice()));
afterAll(() => device.destroy());

/** What crossed the device during one solve. */
async function traffic(prepared) {
  const before = { ...seen, readbacks: seen.readbacks.length };
  expect((await prepared.solve({ tolerance: 1e-9 })).status).toBe('converged');
  return {
    up: seen.bytesUp - before.bytesUp,
    down: seen.readbacks.slice(before.readbacks),
    dispatches: seen.dispatches - before.dispatches,
  };
}

test.each([400, 4000])(
  'a model of %d states goes up once, and only records and the answer come back',
  async (states) => {
    const prepared = await prepare(modelOf(states), { device });
    const solves = [await traffic(prepared), await traffic(prepared)];
    prepared.dispose();
    const unpadded = states * (8 + ACTIONS * (20 + 12 * SUCCESSORS));
    const [first, second] = solves.map(({ up, dispatches }) => (up - 256 * dispatches) / unpadded);
    expect(first).toBeGreaterThan(0.95);
    expect(first).toBeLessThan(1.02);
    // Only a method's memory, for each search.
    expect(second * unpadded).toBeLessThan(4 * RECORD_BYTES);
    // The two planes of w, and the policy.
    for (const { down } of solves)
      expect(down.filter((bytes) => bytes !== RECORD_BYTES)).toEqual(Array(3).fill(4 * states));
  },
);

test('many solves leave no buffer or listener, and compile nothing anew', async () => {
  const model = createModel({
    stateOffsets: [0, 2, 3],
    rowOffsets: [0, 2, 3, 4],
    targets: [0, 1, 1, 1],
    probabilities: [0.5, 0.5, 1, 1],
    rewards: [5, 10, -1],
    discount: 0.95,
  });
  await solve(model, { device });
  const { pipelines, listeners } = seen;
  for (let n = 0; n < 100; n++) expect((await solve(model, { device })).values[1]).toBeCloseTo(-20, 3);
  expect(seen).toMatchObject({ pipelines, listeners, liveBytes: 0, openScopes: 0 });
});

test('Node exits by itself after a solve, with nothing on stdout but what was printed', async () => {
  // Inside the repository, so that the bundle finds its packages.
  mkdirSync('build', { recursive: true });
  const outDir = mkdtempSync(join('build', 'exit-'));
  try {
    await build({ logLevel: 'silent', build: { outDir } });
    const script = `
      import { createModel, solve } from '${pathToFileURL(join(outDir, 'node.js'))}';
      const model = createModel({
        stateOffsets: [0, 1], rowOffsets: [0, 1], targets: [0], probabilities: [1], rewards: [1], discount: 0.5,
      });
      const { backend, values } = await solve(model, { backend: 'webgpu' });
      console.log(backend, values[0].toFixed(3));`;
    const run = promisify(execFile)(process.execPath, ['--input-type=module', '-e', script], {
      timeout: 100_000,
    });
    expect((await run).stdout).toBe('webgpu 2.000\n');
  } finally {
    rmSync(outDir, { recursive: true });
  }
});
