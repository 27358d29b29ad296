import type { Backend, Session } from '../../backends/backend.js';
import type { StoredSystem } from '../../backends/system.js';
import type { Halo } from '../blocks/halo.js';
import { interiorOf } from '../blocks/numbering.js';
import type { World } from '../world/world.js';
import { Link } from './link.js';
import { RanksProof } from './proof.js';
import { RanksSearch } from './search.js';

/** One session over all ranks, from each one's block on its own backend. A rank with no states has no system. */
export async function loadAcross(
  world: World,
  halo: Halo,
  backend: Backend,
  system?: StoredSystem,
): Promise<Session> {
  const { exports, ghostCount } = halo;
  const own =
    system &&
    (await backend.load({ ...system, border: { ghostCount, exports, interior: interiorOf(system) } }));
  const dispose = () => own?.dispose();
  try {
    const stateCount = system?.stateCount ?? 0;
    const link = new Link(world, halo, own);
    return {
      search: new RanksSearch(link, own?.search, stateCount / world.sum(stateCount)),
      proof: new RanksProof(link),
      dispose,
    };
  } catch (error) {
    dispose();
    throw error;
  }
}
