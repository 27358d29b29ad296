import { afterEach, expect, test, vi } from 'vitest';
import { platform } from '../../src/platform.js';
import { gridModel, randomModel } from '../../src/families/index.js';
import { BackendError, prepare, solve } from '../../src/node/index.js';
import { watchedDevice } from '../support/device.js';

/** What the devices that the library opens for itself claim to be, and what measuring them gives. */
const pretence = vi.hoisted(() => ({ opened: 0, measured: 0 }));
vi.mock('../../src/backends/webgpu/index.js', async (original) => {
  const { openWebGpu } = await original();
  return {
    async openWebGpu({ device, adapter }) {
      pretence.opened++;
      return { ...(await openWebGpu({ device: device ?? pretence.device, adapter })), ...pretence.backend };
    },
  };
});
vi.mock('../../src/solver/placement/speeds.js', () => ({
  measureDelays: async () => ({ latencyMs: pretence.latencyMs, dispatchMs: 0, firstUseMs: 0 }),
  measureRates: async () => (pretence.measured++, { load: 0, sweep: pretence.sweep }),
}));

const grid = gridModel({ side: 32 });
/** Large enough to be watched, and slow enough under this method to be still going when a GPU has been found. */
const slow = randomModel({ states: 1400, discount: 0.9 });
const SLOWLY = { method: 'gauss-seidel', tolerance: 1e-6 };

afterEach(() => {
  vi.restoreAllMocks();
  Object.assign(pretence, { opened: 0, measured: 0, backend: undefined, device: undefined });
});

/** Makes this adapter hardware of these speeds, and every sweep on the CPU seem to take over a second. */
async function pretend(adapter, speeds) {
  // Opened beforehand, so that finding it takes no longer than a sweep.
  for (const backend of ['webgpu', 'gpujs']) await solve(gridModel({ side: 1 }), { backend }).catch(() => {});
  Object.assign(pretence, { backend: { adapter, software: !speeds }, latencyMs: 0, sweep: 0, ...speeds });
  const now = performance.now.bind(performance);
  let skipped = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => now() + skipped);
  return { onProgress: () => void (skipped += 1e4) };
}

function expectSameAnswer(result, expected) {
  expect([result.status, expected.status]).toEqual(['converged', 'converged']);
  const apart = result.lower.some((low, i) => low > expected.upper[i] || result.upper[i] < expected.lower[i]);
  expect(apart).toBe(false);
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
});

test('a short solve stays on the CPU, and opens no GPU', async () => {
  for (const model of [grid, slow]) {
    expect(await solve(model)).toMatchObject({
      backend: 'cpu',
      backendReason: expect.stringMatching(/too small/),
    });
  }
  expect(pretence.opened).toBe(0);
});

test('a long solve passes over a software adapter, with the very sweeps of the CPU', async () => {
  const options = { ...SLOWLY, ...(await pretend('software')) };
  const result = await solve(slow, options);
  expect(result.backendReason).toBe('no hardware GPU: webgpu has only a software adapter, gpujs found none');
  expect(result.sweeps).toBe((await solve(slow, { ...options, backend: 'cpu' })).sweeps);
});

test.each([
  ['slow', { sweep: 1e3 }, 1],
  ['far away', { latencyMs: 1e9 }, 0],
])(
  'a GPU that is too %s is measured no more than needed, and left alone',
  async (adapter, speeds, measured) => {
    const options = { ...SLOWLY, ...(await pretend(adapter, speeds)) };
    for (let n = 0; n < 2; n++) {
      expect(await solve(slow, options)).toMatchObject({
        status: 'converged',
        backend: 'cpu',
        backendReason: expect.stringMatching(`^a GPU would not repay: .* s on the CPU, .* on ${adapter}$`),
      });
    }
    expect(pretence.measured).toBe(measured);
  },
);

test('work moves to a fast GPU with what the CPU had found, and a prepared model stays there', async () => {
  const { onProgress } = await pretend('fast', {});
  const weights = Float64Array.from({ length: slow.stateCount }, (_, i) => 1 + (i % 3) / 100);
  const model = { ...slow, minimize: true, weights };
  const prepared = await prepare(model);
  const proofs = [];
  const result = await prepared.solve({
    ...SLOWLY,
    onProgress: ({ proved, supNorm }) => (onProgress(), proved && proofs.push(Math.abs(supNorm))),
  });
  expect(result).toMatchObject({ backend: 'webgpu', adapter: 'fast', notices: [] });
  expect(result.backendReason).toMatch(/^moved from the CPU after \d+ sweeps/);
  // The second exact pass is the GPU's first.
  expect(proofs[1]).toBeLessThan(proofs[0] / 2);
  expectSameAnswer(result, await solve(model, { backend: 'cpu' }));
  expect((await prepared.solve({ tolerance: 1 })).backend).toBe('webgpu');
  prepared.dispose();
});

test('a finite horizon moves too, and begins again', async () => {
  const options = { horizon: 40, ...(await pretend('fast', {})) };
  const { mock } = performance.now;
  const now = performance.now.getMockImplementation();
  // Exact steps are timed by themselves, so here every look at the clock takes a second.
  performance.now.mockImplementation(() => now() + 1e3 * mock.calls.length * (pretence.measured === 0));
  const result = await solve(slow, options);
  expect(result.backend).toBe('webgpu');
  expectSameAnswer(result, await solve(slow, { horizon: 40, backend: 'cpu' }));
});

test('work that moved comes back when the GPU fails', async () => {
  const options = { ...SLOWLY, ...(await pretend('fast', {})) };
  await withDevice({ skipSubmit: (submit) => submit >= 6 }, async ({ device, seen }) => {
    pretence.device = device;
    const result = await solve(slow, options);
    expect(result).toMatchObject({ backend: 'cpu', backendReason: 'webgpu failed (skipped-work)' });
    expectSameAnswer(result, await solve(slow, { backend: 'cpu' }));
    expect(seen.liveBuffers.size).toBe(0);
  });
});

test('a model that the CPU cannot hold goes to a GPU at once', async () => {
  await pretend('fast', {});
  vi.spyOn(platform, 'freeMemory').mockReturnValueOnce(0);
  expect(await solve(slow)).toMatchObject({ status: 'converged', backend: 'webgpu' });
});

test('an adapter is used whatever the size of the model', async () => {
  expect(await solve(grid, { adapter: 0, tolerance: 100 })).toMatchObject({
    backend: 'webgpu',
    backendReason: 'an adapter was given',
  });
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
