import type { Backend, Session } from '../backend.js';
import type { System } from '../system.js';
import { sharedGpu, summarize } from './adapters.js';
import { Gpu } from './gpu.js';
import { Machine } from './machine.js';
import { profileOf, type Profile } from './profile.js';
import { GpuProof } from './proof.js';
import { GpuSearch } from './search.js';
import { planStored, uploadStored } from './stored.js';

export { listAdapters, type AdapterSummary } from './adapters.js';

export interface WebGpuOptions {
  /** A device to borrow. It is never destroyed. */
  device?: GPUDevice;
  /** Replaces what the device reports, so that tests reach every path on one adapter. */
  limits?: Partial<Profile>;
}

async function load(gpu: Gpu, profile: Profile, system: System): Promise<Session> {
  const blocks = await planStored(system, profile);
  const machine = new Machine(gpu, profile, system.stateCount);
  const dispose = () => machine.buffers.dispose();
  try {
    const source = await uploadStored(system, blocks, machine);
    const units = { reward: 1, search: 1 };
    const [proof, search] = [new GpuProof(machine, source, units), new GpuSearch(machine, source, units)];
    // An idle round trip shows the latency, which the timing of later submits discounts.
    await search.read();
    return { proof, search, dispose };
  } catch (error) {
    dispose();
    throw error;
  }
}

/** Opens the WebGPU backend, on the caller's device or on one that all solves share. */
export async function openWebGpu({ device, limits }: WebGpuOptions = {}): Promise<Backend> {
  const gpu = device ? Gpu.of(device) : await sharedGpu();
  const { adapter, software } = summarize(gpu.device);
  return {
    name: 'webgpu',
    adapter,
    software,
    load: (system) => load(gpu, { ...profileOf(gpu.device), ...limits }, system),
    // Sessions own all the buffers, and the device outlives the backend either way.
    close() {},
  };
}
