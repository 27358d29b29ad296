import type { Backend, Session, Vector } from '../backend.js';
import { loadOnCpu } from '../cpu/index.js';
import type { Machine } from '../cpu/machine.js';
import { CpuProof } from '../cpu/proof.js';
import { isSoftware } from '../software.js';
import type { StoredSystem } from '../system.js';
import { Context } from './context.js';
import { TextureSearch } from './search.js';
import { Tables, type SearchRewards } from './tables.js';

/** The CPU's proof, of what the textures propose. */
class HostProof extends CpuProof {
  constructor(
    private readonly host: Machine,
    relativeError: number,
    private readonly proposer: TextureSearch,
  ) {
    super(host, relativeError, proposer);
  }

  override fold(into: 'values' | 'gauge', vector: Vector, shift: number, reach: number): void {
    this.host.write(vector, this.proposer.readVector(vector));
    super.fold(into, vector, shift, reach);
  }
}

/** What the CPU's last exact pass stored. */
function searchRewards(system: StoredSystem, { shards }: Machine): SearchRewards {
  return shards.map((shard) => ({
    ...shard.span,
    ofRows: shard.floats(system, 'searchRewards'),
    ofStates: shard.floats(system, 'packedRewards'),
  }));
}

async function load(context: Context, system: StoredSystem, threads?: number): Promise<Session> {
  const tables = new Tables(context, system);
  const cpu = await loadOnCpu(system, { threads });
  const search = new TextureSearch(context, system, tables, () => ({
    rewards: searchRewards(system, cpu.machine),
    policy: cpu.machine.readPolicy(),
  }));
  const dispose = (): void => {
    for (const part of [search, tables, cpu]) part.dispose();
    context.trim();
  };
  try {
    tables.upload();
    search.allocate();
    context.check();
  } catch (error) {
    dispose();
    throw error;
  }
  return { search, proof: new HostProof(cpu.machine, system.relativeError, search), dispose };
}

/** gpu.js searches in f32 on WebGL2, and the CPU proves. */
export async function openGpuJs(threads?: number): Promise<Backend> {
  const context = await Context.open();
  return {
    name: 'gpujs',
    adapter: context.adapter,
    software: isSoftware(context.adapter),
    load: (system) => load(context, system, threads),
    // Sessions own all the textures, and the context serves the next solve.
    close() {},
  };
}
