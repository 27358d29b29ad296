// What gpu.js measures, each in a process of its own.
import { Session } from 'node:inspector/promises';
import { createModel, solve } from 'wessels';
import { lateDevice } from './gpu-device.js';
import { DEVICES, simulateGpu } from './gpu-simulator.js';
import { arraysOf, makeModel, TOLERANCE } from './models.js';

async function solved(model, options) {
  const result = await solve(model, { tolerance: TOLERANCE, ...options });
  if (result.status !== 'converged') throw new Error(`A solve ended as ${result.status}.`);
  return result;
}

async function fastest(count, run) {
  const results = [];
  for (let n = 0; n < count; n++) results.push(await run());
  return results.reduce((a, b) => (b.elapsedMs < a.elapsedMs ? b : a));
}

/** A solve as it is, and with 100 ms added to every wait. */
export async function withLatency({ name, parameters, repeats }) {
  const model = makeModel({ name, parameters });
  const { device, settings } = await lateDevice();
  const options = { device, backend: 'webgpu' };
  await solved(makeModel({ name, parameters: { side: 24 } }), options);
  const times = [[], []];
  for (let n = 0; n < 2 * repeats; n++) {
    settings.latencyMs = 100 * (n % 2);
    times[n % 2].push((await solved(model, options)).elapsedMs);
  }
  device.destroy();
  return times.map((ms) => Math.min(...ms));
}

/** The time that a sampling profiler finds in the package's own functions, and in collecting garbage. */
async function ownMs(work) {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.setSamplingInterval', { interval: 500 });
  await session.post('Profiler.start');
  await work();
  const { nodes, samples, timeDeltas } = (await session.post('Profiler.stop')).profile;
  session.disconnect();
  const isOwn = ({ url, functionName }) =>
    url.includes('/dist/chunks/') || functionName === '(garbage collector)';
  const own = new Set(nodes.filter(({ callFrame }) => isOwn(callFrame)).map(({ id }) => id));
  return samples.reduce((sum, id, n) => sum + (own.has(id) ? timeDeltas[n] : 0), 0) / 1000;
}

export async function hostWork({ name }) {
  const model = makeModel({ name });
  const whole = await fastest(6, async () => {
    const began = performance.now();
    const { elapsedMs } = await solved(createModel(arraysOf(model)), { backend: 'cpu' });
    return { elapsedMs: performance.now() - began, solveMs: elapsedMs };
  });
  const own = await fastest(3, async () => ({
    elapsedMs: await ownMs(() => solved(model, { backend: 'webgpu' })),
  }));
  return { ownMs: own.elapsedMs, cpuMs: whole.elapsedMs, cpuSolveMs: whole.solveMs };
}

/** The CPU, and then on each of these simulated devices WebGPU by name and, if asked for, `auto` twice. */
export async function simulated({ name, parameters, devices, withAuto }) {
  const gpu = await simulateGpu();
  const model = makeModel({ name, parameters });
  const brief = ({ elapsedMs, sweeps, backend }) => ({ ms: elapsedMs, sweeps, backend });
  const cpu = brief(await fastest(3, () => solved(model, { backend: 'cpu' })));
  const on = async (device, options, which = model) => {
    const counts = gpu.use(device, DEVICES[device]);
    const result = brief(await solved(which, options));
    await gpu.settle();
    return { ...result, ...counts };
  };
  // So that the host's own code is compiled, as the CPU's is.
  await on(devices[0], { backend: 'webgpu' }, makeModel({ name: 'grid', parameters: { side: 64 } }));
  const runs = [];
  for (const device of devices) {
    const webgpu = await on(device, { backend: 'webgpu' });
    runs.push({
      device,
      webgpu,
      ...(withAuto && { first: await on(device, {}), later: await on(device, {}) }),
    });
  }
  gpu.destroy();
  return { transitions: model.targets.length, cpu, runs };
}
