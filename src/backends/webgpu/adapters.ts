import { show } from '../../check.js';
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
  // wgpu gives numbers for these, and the name as the description.
  const named = [info.vendor, info.device || info.architecture].filter((part) => /\D/.test(part ?? ''));
  const name = named.join(' ').replace(/-$/, '');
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

/** The way to one adapter. The adapter itself is asked for anew each time, since it gives only one device. */
interface Route {
  readonly entry: GPU;
  readonly powerPreference: GPUPowerPreference;
}

async function requestAdapter({ entry, powerPreference }: Route): Promise<GPUAdapter | null> {
  return (
    (await entry.requestAdapter({ powerPreference })) ??
    entry.requestAdapter({ powerPreference, featureLevel: 'compatibility' })
  );
}

/** The adapters that `adapter` numbers: the default one first, but software last. Those of one name count as one. */
export async function findAdapters(): Promise<(Route & AdapterSummary)[]> {
  const found = new Map<string, Route & AdapterSummary>();
  for await (const entry of platform.gpus('every')) {
    for (const powerPreference of ['high-performance', 'low-power'] as const) {
      const adapter = await requestAdapter({ entry, powerPreference });
      if (!adapter) break;
      const summary = summarize(adapter);
      if (!found.has(summary.adapter)) found.set(summary.adapter, { entry, powerPreference, ...summary });
    }
  }
  return [...found.values()].sort((a, b) => Number(a.software) - Number(b.software));
}

async function chooseAdapter(choice: number | string): Promise<Route> {
  const all = await findAdapters();
  const matches = ({ adapter }: AdapterSummary, index: number) =>
    typeof choice === 'number' ? index === choice : adapter.toLowerCase().includes(choice.toLowerCase());
  const chosen = all.find(matches);
  if (chosen) return chosen;
  if (all.length === 0) throw noAdapter();
  const known = all.map(({ adapter }, index) => `${index}: ${adapter}`).join('; ');
  throw new BackendError('unavailable', `WebGPU has no adapter ${show(choice)} here. It has ${known}.`);
}

async function requestGpu(route: Route): Promise<Gpu | undefined> {
  const adapter = await requestAdapter(route);
  if (!adapter) return undefined;
  const { maxStorageBufferBindingSize, maxBufferSize } = adapter.limits;
  const device = await adapter.requestDevice({
    requiredFeatures: adapter.features.has('subgroups') ? ['subgroups'] : [],
    requiredLimits: { maxStorageBufferBindingSize, maxBufferSize },
  });
  return Gpu.of(device);
}

/**
 * Our device of each route. It is kept for the next solve, with its pipelines; between solves it holds no buffer, and
 * it does not keep Node alive.
 */
const owned = new WeakMap<GPU, Partial<Record<GPUPowerPreference, Promise<Gpu | undefined>>>>();

async function ownedGpu(route: Route): Promise<Gpu | undefined> {
  const { entry, powerPreference } = route;
  const devices = owned.get(entry) ?? {};
  owned.set(entry, devices);
  const known = devices[powerPreference];
  const gpu = known && (await known.catch(() => undefined));
  if (gpu && !gpu.loss) return gpu;
  // A concurrent solve may have asked for the replacement already.
  if (devices[powerPreference] === known) devices[powerPreference] = requestGpu(route);
  return devices[powerPreference];
}

function noAdapter(cause?: unknown): BackendError {
  return new BackendError(
    'unavailable',
    `${cause instanceof Error ? `WebGPU gave no device (${cause.message})` : 'WebGPU has no adapter here'}. ` +
      'In a browser it needs https or localhost, and hardware acceleration; in Node, a Vulkan, Metal, Direct3D 12 ' +
      "or OpenGL ES driver. The backend 'cpu' works without one, for any model but a formula.",
    { cause },
  );
}

/** Which device to use. */
export interface GpuChoice {
  /** One to borrow. It is never destroyed. */
  device?: GPUDevice;
  /** A place in `findAdapters`, or a part of a name there. */
  adapter?: number | string;
  /** Whether a software adapter is of no use, so that none need be looked for. */
  wantsHardware?: boolean;
}

/** Entry points that gave no device. They are not asked again while another does, since each asking prints warnings. */
let barren = new WeakSet<GPU>();

async function* routesFor({ adapter, wantsHardware }: GpuChoice): AsyncIterable<Route> {
  if (adapter !== undefined) return yield await chooseAdapter(adapter);
  for await (const entry of platform.gpus(wantsHardware ? 'hardware' : undefined)) {
    if (!barren.has(entry)) yield { entry, powerPreference: 'high-performance' };
  }
}

/** The caller's device, or one that all solves share. A lost one of those is replaced. */
export async function gpuFor(choice: GpuChoice = {}): Promise<Gpu> {
  if (choice.device) return Gpu.of(choice.device);
  let cause: unknown;
  for await (const route of routesFor(choice)) {
    const gpu = await ownedGpu(route).catch((error) => void (cause = error));
    if (gpu) return gpu;
    barren.add(route.entry);
  }
  // An adapter may turn up later, as after a driver's restart.
  barren = new WeakSet();
  throw noAdapter(cause);
}
