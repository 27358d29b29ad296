import type { Backend } from '../backends/backend.js';
import { BackendError } from '../errors.js';
import type { Placement } from './options.js';

export interface Placed {
  backend: Backend;
  reason: string;
}

/**
 * Below this many transitions a CPU sweep takes about a millisecond, so a whole solve is over before a GPU has
 * compiled its shaders and received the model.
 */
const GPU_GAINS_FROM = 2_000_000;

export async function openCpu(reason: string): Promise<Placed> {
  return { backend: (await import('../backends/cpu/index.js')).openCpu(), reason };
}

async function openGpu(name: 'webgpu' | 'gpujs', device?: GPUDevice): Promise<Backend> {
  if (name === 'gpujs') return (await import('../backends/gpujs/index.js')).openGpuJs();
  return (await import('../backends/webgpu/index.js')).openWebGpu({ device });
}

/** The backend that was asked for, or the best one for a model of this size, and why. */
export async function place(
  { backend = 'auto', device }: Placement,
  transitionCount: number,
): Promise<Placed> {
  if (backend === 'cpu') return openCpu('asked for by name');
  if (backend !== 'auto') return { backend: await openGpu(backend, device), reason: 'asked for by name' };
  if (device) return { backend: await openGpu('webgpu', device), reason: 'a device was given' };
  if (transitionCount < GPU_GAINS_FROM) return openCpu('the model is too small to gain from a GPU');
  const passed: string[] = [];
  for (const name of ['webgpu', 'gpujs'] as const) {
    try {
      const gpu = await openGpu(name);
      if (!gpu.software) return { backend: gpu, reason: 'a hardware GPU is present, and the model is large' };
      gpu.close();
      passed.push(`${name} has only a software adapter`);
    } catch (error) {
      if (!(error instanceof BackendError)) throw error;
      passed.push(`${name} is not available`);
    }
  }
  return openCpu(`no hardware GPU: ${passed.join(', ')}`);
}
