// A real WebGPU device that can answer late.
import { setTimeout as sleep } from 'node:timers/promises';

/** Dawn crashes if an entry point is collected while its device lives. */
const entryPoints = [];

export async function requestDevice() {
  const { create } = await import('webgpu');
  for (const flags of [[], ['backend=opengles']]) {
    const gpu = (entryPoints[entryPoints.length] = create(flags));
    const adapter =
      (await gpu.requestAdapter()) ?? (await gpu.requestAdapter({ featureLevel: 'compatibility' }));
    if (!adapter) continue;
    const { maxStorageBufferBindingSize, maxBufferSize } = adapter.limits;
    return adapter.requestDevice({ requiredLimits: { maxStorageBufferBindingSize, maxBufferSize } });
  }
  throw new Error('No WebGPU adapter.');
}

/** Shadows a method. The replacement gets the original, bound, before its arguments. */
export function intercept(object, name, replacement) {
  const original = object[name].bind(object);
  Object.defineProperty(object, name, { value: (...args) => replacement(original, ...args) });
  return object;
}

/** `settings.latencyMs` is added to every readback, every wait for the queue and every error scope. */
export async function lateDevice() {
  const device = await requestDevice();
  const settings = { latencyMs: 0 };
  const late = (call, ...args) =>
    call(...args).finally(() => settings.latencyMs && sleep(settings.latencyMs));
  // Dawn wraps the queue anew at every access.
  Object.defineProperty(device, 'queue', { value: intercept(device.queue, 'onSubmittedWorkDone', late) });
  intercept(device, 'popErrorScope', late);
  intercept(device, 'createBuffer', (create, descriptor) => intercept(create(descriptor), 'mapAsync', late));
  return { device, settings };
}
