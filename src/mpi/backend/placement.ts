import { openCpu } from '../../backends/cpu/index.js';
import type { Placed } from '../../solver/placement.js';
import type { RanksOptions } from '../options.js';
import type { World } from '../world/world.js';

/** Opens each rank's backend, on its share of its host. All ranks get the same kind. */
export async function placeRank(
  { share }: World,
  { backend = 'auto', threads }: RanksOptions,
): Promise<Placed> {
  const asked = 'asked for by name';
  if (backend === 'webgpu') {
    const { openWebGpu } = await import('../../backends/webgpu/index.js');
    return { backend: await openWebGpu(), reason: asked };
  }
  const threadCount = Math.max(1, Math.floor(share.cores));
  return {
    backend: openCpu({ threadCount, threads }),
    reason: backend === 'cpu' ? asked : 'ranks use a GPU when asked to',
  };
}
