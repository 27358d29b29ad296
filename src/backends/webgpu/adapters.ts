import { BackendError } from '../../errors.js';
import { platform } from '../../platform.js';
import { isSoftware } from '../software.js';
import { Gpu } from './gpu.js';

/** What an adapter is and offers. */
export interface AdapterSummary {
  /** The hardware, in words. */
  adapter: string;
  /** Whether it only emulates a GPU on the CPU. */
  software: boolean;
  /** The largest storage binding, in bytes. A vector over the states must fit in one. */
  maxBindingBytes: number;
  /** The largest buffer, in bytes. */
  maxBufferBytes: number;
  /** Whether it has subgroup operations. */
  subgroups: boolean;
}

export function summarize(source: GPUAdapter | GPUDevice): AdapterSummary {
  // Early implementations give a device no `adapterInfo`.
  const info: Partial<GPUAdapterInfo> = ('info' in source ? source.info : source.adapterInfo) ?? {};
  const name = [info.vendor, info.device || info.architecture].filter(Boolean).join(' ').replace(/-$/, '');
  const words = [name, info.architecture, info.description].join(' ');
  return {
    adapter:
      (name && info.description ? `${name} (${info.description})` : name || info.description) ||
      'unnamed GPU',
    software: info.isFallbackAdapter === true || isSoftware(words),
    maxBindingBytes: source.limits.maxStorageBufferBindingSize,
    maxBufferBytes: source.limits.maxBufferSize,
    subgroups: source.features.has('subgroups'),
  };
}

async function requestAdapter(entry: GPU): Promise<GPUAdapter | null> {
  const powerPreference = 'high-performance';
  return (
    (await entry.requestAdapter({ powerPreference })) ??
    entry.requestAdapter({ powerPreference, featureLevel: 'compatibility' })
  );
}

/** The adapters that WebGPU offers here. A solve takes the first. */
export async function listAdapters(): Promise<AdapterSummary[]> {
  const found: AdapterSummary[] = [];
  for await (const entry of platform.gpus()) {
    const adapter = await requestAdapter(entry);
    if (adapter) found.push(summarize(adapter));
  }
  return found;
}

async function requestGpu(entry: GPU): Promise<Gpu | undefined> {
  const adapter = await requestAdapter(entry);
  if (!adapter) return undefined;
  const { maxStorageBufferBindingSize, maxBufferSize } = adapter.limits;
  const device = await adapter.requestDevice({
    requiredFeatures: adapter.features.has('subgroups') ? ['subgroups'] : [],
    requiredLimits: { maxStorageBufferBindingSize, maxBufferSize },
  });
  return Gpu.of(device);
}

/**
 * Our device of each entry point. It is kept for the next solve, with its pipelines; between solves it holds no
 * buffer, and it does not keep Node alive.
 */
let owned = new WeakMap<GPU, Promise<Gpu | undefined>>();

async function ownedGpu(entry: GPU): Promise<Gpu | undefined> {
  const known = owned.get(entry);
  if (known) {
    const gpu = await known;
    if (!gpu?.loss) return gpu;
  }
  // A concurrent solve may have asked for the replacement already.
  if (owned.get(entry) === known) owned.set(entry, requestGpu(entry));
  return owned.get(entry);
}

/** The device that solves share when the caller lends none. A lost one is replaced. */
export async function sharedGpu(): Promise<Gpu> {
  let cause: unknown;
  for await (const entry of platform.gpus()) {
    try {
      const gpu = await ownedGpu(entry);
      if (gpu) return gpu;
    } catch (error) {
      cause = error;
      owned.delete(entry);
    }
  }
  // An adapter may turn up later, as after a driver's restart.
  owned = new WeakMap();
  throw new BackendError(
    'unavailable',
    `${cause instanceof Error ? `WebGPU gave no device (${cause.message})` : 'WebGPU has no adapter here'}. ` +
      'In a browser it needs https or localhost, and hardware acceleration; in Node, a Vulkan, Metal, Direct3D 12 ' +
      "or OpenGL ES driver. The backend 'cpu' works everywhere.",
    { cause },
  );
}
