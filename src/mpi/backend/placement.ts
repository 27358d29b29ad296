import { openCpu } from '../../backends/cpu/index.js';
import type { Placed } from '../../solver/placement.js';
import type { RanksOptions } from '../options.js';
import type { Share } from '../world/host.js';
import type { World } from '../world/world.js';

/** The rank's GPU: the one that it was given, else the host's hardware in turn. Undefined means the default one. */
export async function adapterOf(
  { localRank, localCount }: Share,
  given: RanksOptions['adapter'],
): Promise<RanksOptions['adapter']> {
  if (given !== undefined || localCount === 1) return given;
  const { findAdapters } = await import('../../backends/webgpu/adapters.js');
  const count = (await findAdapters()).filter(({ software }) => !software).length;
  return count > 1 ? localRank % count : undefined;
}

/** Opens each rank's backend, on its share of its host. All ranks get the same kind. */
export async function placeRank(
  world: World,
  { backend = 'auto', adapter, threads }: RanksOptions,
): Promise<Placed> {
  const { share } = world;
  const hasAdapter = world.max(Number(adapter !== undefined)) > 0;
  const unasked = hasAdapter ? 'an adapter was given' : 'ranks use a GPU only when asked to';
  const reason = backend === 'auto' ? unasked : 'asked for by name';
  if (backend !== 'webgpu' && !hasAdapter)
    return { backend: openCpu({ threadCount: Math.max(1, Math.floor(share.cores)), threads }), reason };
  const { openWebGpu } = await import('../../backends/webgpu/index.js');
  return { backend: await openWebGpu({ adapter: await adapterOf(share, adapter) }), reason };
}
