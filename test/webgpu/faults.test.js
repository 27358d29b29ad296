import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { findAdapters, gpuFor } from '../../src/backends/webgpu/adapters.js';
import { openWebGpu } from '../../src/backends/webgpu/index.js';
import { platform } from '../../src/platform.js';
import { watchedDevice } from '../support/device.js';
import { awkwardSystem, randomVector, systemOf, withSession } from './systems.js';

const system = awkwardSystem(8, 300, { longest: 30 });
const start = randomVector(9, 300);

/** Uploads, runs kernels of each shape and downloads. */
async function exercise({ proof, search }) {
  proof.setValues(start);
  search.restart(1);
  search.sweep(0, 1);
  search.range(1, 1);
  return [await search.read(), await proof.readValues(), await proof.readPolicy()];
}

let watched;
const attempt = (limits) => withSession(system, { device: watched.device, limits }, exercise);

afterEach(() => {
  if (!watched) return;
  const { device, seen } = watched;
  watched = undefined;
  device.destroy();
  expect([seen.liveBuffers.size, seen.openScopes]).toEqual([0, 0]);
});

test.each([
  ['skipDispatch', 'dispatches', 'skipped-work'],
  ['skipWrite', 'writes', 'skipped-work'],
  ['skipCopy', 'copies', 'skipped-work'],
  ['skipSubmit', 'submits', 'skipped-work'],
  ['shortenDispatch', 'dispatches', 'skipped-work'],
  ['failAllocation', 'allocations', 'out-of-memory'],
])('%s at any point is noticed or harmless, and frees every buffer', async (fault, counter, code) => {
  watched = await watchedDevice();
  const { seen, faults } = watched;
  const right = await attempt();
  const events = seen[counter];
  let noticed = 0;
  for (let event = 1; event <= events; event++) {
    const victim = seen[counter] + event;
    faults[fault] = (number) => number === victim;
    const outcome = await attempt().catch((error) => (noticed++, error));
    if (outcome instanceof Error) expect(outcome).toMatchObject({ name: 'BackendError', code });
    else expect(outcome).toEqual(right);
    expect(seen.liveBuffers.size).toBe(0);
  }
  expect(noticed).toBeGreaterThan(0);
});

test.each([1, 3, 4])('a device lost at submit %d rejects with device-lost', async (victim) => {
  watched = await watchedDevice({ loseDevice: (number) => number === victim });
  await expect(attempt()).rejects.toMatchObject({ code: 'device-lost' });
});

test('a session that failed stays failed', async () => {
  watched = await watchedDevice();
  await withSession(system, { device: watched.device }, async (session) => {
    const victim = watched.seen.dispatches + 1;
    watched.faults.skipDispatch = (number) => number === victim;
    await expect(exercise(session)).rejects.toMatchObject({ code: 'skipped-work' });
    await expect(session.proof.readPolicy()).rejects.toMatchObject({ code: 'skipped-work' });
  });
});

test("concurrent sessions keep their own answers and errors, and leave the owner's scope clean", async () => {
  watched = await watchedDevice();
  const right = await attempt();
  const doomed = awkwardSystem(8, 5000, { longest: 30 });
  watched.faults.failAllocation = (_, bytes) => bytes === 4 * 5000;
  watched.device.pushErrorScope('validation');
  const failing = withSession(doomed, { device: watched.device }, ({ proof }) => proof.readValues());
  const outcomes = await Promise.all([attempt(), failing.catch((error) => error.code), attempt()]);
  expect(outcomes).toEqual([right, 'out-of-memory', right]);
  expect(await watched.device.popErrorScope()).toBeNull();
});

test('readings that are not awaited one by one still take effect in order', () =>
  withSession(system, {}, async ({ proof }) => {
    proof.setValues(new Float64Array(300).fill(1));
    const first = proof.readValues();
    proof.setValues(new Float64Array(300).fill(1e9));
    const both = await Promise.all([first, proof.readValues()]);
    expect(both.map((values) => values[299])).toEqual([1, 1e9]);
  }));

test('a sweep that takes longer than a submit should is cut into several, with the same result', async () => {
  watched = await watchedDevice();
  const large = awkwardSystem(10, 10_000, { longest: 30 });
  const measure = (limits) =>
    withSession(large, { device: watched.device, limits }, async ({ proof }) => {
      await proof.certify({ typical: 1 });
      const before = watched.seen.submits;
      return { certificate: await proof.certify({ typical: 1 }), submits: watched.seen.submits - before };
    });
  const [patient, hurried] = [
    await measure({ submitMs: 1e9 }),
    await measure({ submitMs: 1e-3, firstWork: 1 }),
  ];
  expect(patient.submits).toBe(1);
  expect(hurried.submits).toBeGreaterThan(10);
  expect(hurried.certificate).toEqual(patient.certificate);
});

test.each([
  [{ bindingBytes: 1024 }, /One vector over 300 states needs 1,200 bytes .* at most 1,024 bytes/],
  [{ bindingBytes: 1200 }, /The state with index \d+ alone needs [\d,]+ bytes .* at most 1,200 bytes/],
  [{ memoryBytes: 1e5 }, /The model needs [\d,]+ bytes .* at most 100,000 bytes/],
])('what exceeds %o is refused before anything is allocated', async (limits, message) => {
  watched = await watchedDevice();
  const wide = awkwardSystem(8, 300);
  const backend = await openWebGpu({ device: watched.device, limits });
  await expect(backend.load(wide)).rejects.toMatchObject({
    code: 'too-large',
    message: expect.stringMatching(message),
  });
  expect(watched.seen.allocations).toBe(0);
});

test('a row too long for the driver is right or refused, never cut short', async () => {
  // 64 lanes of 70,000 turns each, which is past llvmpipe's limit.
  const length = 64 * 70_000;
  const long = {
    ...systemOf([[{ reward: 1, next: [] }]]),
    rowOffsets: Uint32Array.of(0, length),
    targets: new Uint32Array(length),
    probabilities: new Float64Array(length).fill(1 / length),
  };
  const outcome = await withSession(long, {}, ({ proof }) => proof.certify({ typical: 1 })).catch(
    (error) => error,
  );
  if (outcome instanceof Error) expect(outcome.message).toMatch(/cut a loop short/);
  else expect(outcome.upper).toBeCloseTo(2, 4);
});

test('solves share one device, and a lost one is replaced', async () => {
  const first = await gpuFor();
  expect(await gpuFor()).toBe(first);
  first.device.destroy();
  await first.device.lost;
  const [second, third] = await Promise.all([gpuFor(), gpuFor()]);
  expect(second).not.toBe(first);
  expect(third).toBe(second);
  expect(await withSession(system, {}, exercise)).toHaveLength(3);
});

test('the adapter in use is listed, and is called software when it is', async () => {
  const [listed] = await findAdapters();
  const { adapter, software } = await openWebGpu();
  expect(listed).toMatchObject({ adapter, software });
  expect(software).toBe(/swiftshader|llvmpipe|lavapipe|basic.render/i.test(adapter));
  expect(listed.maxBindingBytes).toBeGreaterThanOrEqual(2 ** 27);
});

test('an adapter is chosen by its number or by a part of its name, and a wrong choice lists them', async () => {
  const [{ adapter }] = await findAdapters();
  for (const choice of [0, adapter.slice(2, 9).toUpperCase()])
    expect(await gpuFor({ adapter: choice })).toBe(await gpuFor());
  for (const choice of [99, 'no such GPU']) {
    await expect(gpuFor({ adapter: choice })).rejects.toMatchObject({
      code: 'unavailable',
      message: expect.stringContaining(`It has 0: ${adapter}`),
    });
  }
});

test('adapters are numbered with software last, and each gets a device of its own', async () => {
  const limits = { maxStorageBufferBindingSize: 1, maxBufferSize: 1 };
  const adapterOf = (vendor) => ({
    info: { vendor },
    limits,
    features: new Set(),
    requestDevice: async () => ({ label: vendor, lost: new Promise(() => {}) }),
  });
  const laptop = {
    requestAdapter: async (how) => adapterOf(how.powerPreference === 'low-power' ? 'small' : 'big'),
  };
  const spy = vi.spyOn(platform, 'gpus').mockImplementation(async function* () {
    yield* [{ requestAdapter: async () => adapterOf('llvmpipe') }, laptop];
  });
  onTestFinished(() => spy.mockRestore());
  expect((await findAdapters()).map(({ adapter }) => adapter)).toEqual(['big', 'small', 'llvmpipe']);
  const chosen = await Promise.all([1, 'BIG', 2].map((adapter) => gpuFor({ adapter })));
  expect(chosen.map(({ device }) => device.label)).toEqual(['small', 'big', 'llvmpipe']);
});

test('without an adapter the error says what to do', async () => {
  const { gpus } = platform;
  platform.gpus = async function* () {
    yield { requestAdapter: async () => null };
  };
  try {
    expect(await findAdapters()).toEqual([]);
    await expect(openWebGpu()).rejects.toMatchObject({
      code: 'unavailable',
      message: expect.stringMatching(/driver/),
    });
  } finally {
    platform.gpus = gpus;
  }
});
