import type { Backend } from '../backends/backend.js';
import { BackendError } from '../errors.js';
import type { Placement } from './options.js';

export interface Placed {
  backend: Backend;
  reason: string;
}

export async function openCpu({ threads }: Placement, reason: string): Promise<Placed> {
  return { backend: (await import('../backends/cpu/index.js')).openCpu({ threads }), reason };
}

async function openGpu(
  name: 'webgpu' | 'gpujs',
  placement: Placement,
  wantsHardware = false,
): Promise<Backend> {
  const { device, adapter, threads } = placement;
  if (name === 'gpujs') return (await import('../backends/gpujs/index.js')).openGpuJs(threads);
  return (await import('../backends/webgpu/index.js')).openWebGpu({ device, adapter, wantsHardware });
}

/** Whether the solver may choose, and change, the backend. */
export const isOpenChoice = ({ backend = 'auto', device, adapter }: Placement): boolean =>
  backend === 'auto' && device === undefined && adapter === undefined;

/** The backend to start on, and why. */
export async function place(placement: Placement): Promise<Placed> {
  const { backend = 'auto', device } = placement;
  if (isOpenChoice(placement)) return openCpu(placement, 'the work was too small to gain from a GPU');
  if (backend === 'cpu') return openCpu(placement, 'asked for by name');
  if (backend !== 'auto') return { backend: await openGpu(backend, placement), reason: 'asked for by name' };
  return {
    backend: await openGpu('webgpu', placement),
    reason: `${device ? 'a device' : 'an adapter'} was given`,
  };
}

/** A backend on a hardware GPU, or why there is none. */
export async function findHardware(placement: Placement): Promise<Backend | string> {
  const passed: string[] = [];
  for (const name of ['webgpu', 'gpujs'] as const) {
    try {
      const gpu = await openGpu(name, placement, true);
      if (!gpu.software) return gpu;
      gpu.close();
      passed.push(`${name} has only a software adapter`);
    } catch (error) {
      if (!(error instanceof BackendError)) throw error;
      passed.push(`${name} found none`);
    }
  }
  return `no hardware GPU: ${passed.join(', ')}`;
}
