import type { Backend, Session } from '../../backends/backend.js';
import type { StoredSystem } from '../../backends/system.js';
import type { Block } from '../blocks/block.js';
import { interiorOf } from '../blocks/numbering.js';
import { Overlap } from '../blocks/overlap.js';
import { lengthOf } from '../blocks/partition.js';
import type { World } from '../world/world.js';
import { Link } from './link.js';
import { RanksProof } from './proof.js';
import { RanksSearch } from './search.js';

/** One session over all ranks, from each one's block on its own backend. A rank with no states has no system. */
export async function loadAcross(
  world: World,
  block: Block,
  backend: Backend,
  system?: StoredSystem,
): Promise<Session> {
  const { halo } = block;
  const { exports, ghostCount } = halo;
  const overlap = block.overlaps ? new Overlap(world, block.starts) : undefined;
  let own: Session | undefined;
  const dispose = () => [own, overlap].forEach((held) => held?.dispose());
  try {
    if (system) {
      const border = { ghostCount, exports, interior: interiorOf(system) };
      own = await backend.load(Object.assign(system, { border }));
    }
    const link = new Link(world, halo, overlap, own);
    const search = new RanksSearch(link, own?.search, lengthOf(block) / block.size.states);
    return { search, proof: new RanksProof(link), dispose };
  } catch (error) {
    dispose();
    throw error;
  }
}
