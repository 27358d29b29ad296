import { afterEach, expect, test, vi } from 'vitest';
import { platform } from '../../src/platform.js';
import { gridModel, randomModel } from '../../src/families/index.js';
import { BackendError, prepare, solve } from '../../src/node/index.js';
import { place } from '../../src/solver/placement.js';
import { watchedDevice } from '../support/device.js';

/** What the next devices that the library opens for itself claim to be. */
const adapters = vi.hoisted(() => ({ software: true }));
vi.mock('../../src/backends/webgpu/index.js', async (original) => {
  const { openWebGpu } = await original();
  return { openWebGpu: async (options) => ({ ...(await openWebGpu(options)), software: adapters.software }) };
});

const LARGE = 1e8;
const grid = gridModel({ side: 32 });

afterEach(() => {
  vi.restoreAllMocks();
  adapters.software = true;
});

async function chosen(transitions) {
  const { backend, reason } = await place({}, transitions);
  backend.close();
  return `${backend.name}: ${reason}`;
}

async function withDevice(faults, use) {
  const watched = await watchedDevice(faults);
  try {
    return await use(watched);
  } finally {
    watched.device.destroy();
  }
}

test('a backend that is not there says how to get it', async () => {
  vi.spyOn(platform, 'gpus').mockImplementation(async function* () {});
  for (const backend of ['webgpu', 'gpujs']) {
    const error = await solve(grid, { backend }).catch((caught) => caught);
    expect(error).toBeInstanceOf(BackendError);
    expect(error).toMatchObject({ code: 'unavailable', message: expect.stringMatching(/cpu/i) });
  }
  expect(await chosen(LARGE)).toMatch(/^cpu: .*webgpu is not available, gpujs is not available/);
});

test('auto takes a GPU only when it is hardware and the model is large', async () => {
  expect(await chosen(LARGE)).toMatch(/^cpu: .*only a software adapter/);
  adapters.software = false;
  expect(await chosen(1000)).toMatch(/^cpu: .*too small/);
  expect(await chosen(LARGE)).toMatch(/^webgpu: a hardware GPU/);
});

const FAULTS = {
  'device-lost': { loseDevice: (submit) => submit === 4 },
  'skipped-work': { skipSubmit: (submit) => submit >= 4 },
  'out-of-memory': { failAllocation: (allocation) => allocation === 3 },
};

test.each(Object.entries(FAULTS))(
  'after %s auto goes on and says so, and a named backend rejects',
  async (code, faults) => {
    const result = await withDevice(faults, ({ device }) => solve(grid, { device, tolerance: 1e-6 }));
    expect(result).toMatchObject({
      status: 'converged',
      backend: 'cpu',
      backendReason: `webgpu failed (${code})`,
    });
    expect(result.notices).toEqual([expect.stringContaining('The solve went on with the CPU.')]);
    expect(result.values[0]).toBeCloseTo(353.1238666, 5);
    await withDevice(faults, async ({ device, seen }) => {
      await expect(solve(grid, { device, backend: 'webgpu' })).rejects.toMatchObject({
        name: 'BackendError',
        code,
      });
      expect(seen.liveBuffers.size).toBe(0);
    });
  },
);

test('a prepared model is uploaded once', () =>
  withDevice({}, async ({ device, seen }) => {
    const model = randomModel({ states: 2000 });
    const prepared = await prepare(model, { device });
    await prepared.solve({ tolerance: 1e-2 });
    const first = seen.bytesUp;
    expect((await prepared.solve({ tolerance: 1e-8 })).status).toBe('converged');
    prepared.dispose();
    expect(first).toBeGreaterThan(12 * model.targets.length);
    expect(seen.bytesUp - first).toBeLessThan(first / 10);
  }));
