import { BackendError } from '../../errors.js';
import type { Backend, Session, Vector } from '../backend.js';
import { platform } from '../../platform.js';
import type { StoredSystem } from '../system.js';
import { MAX_PARTS, planShards, residentBytes, shardBytes, workIn } from './layout.js';
import { Machine } from './machine.js';
import { CpuProof } from './proof.js';
import { CpuSearch } from './search.js';
import { Shard } from './shard.js';
import { hireTeam, releaseTeam } from './team.js';

export interface CpuLimits {
  /** The size of one WebAssembly memory. */
  shardBytes: number;
  /** The least work that earns a thread. */
  threadWork: number;
  /** The threads that the machine can run, in place of the platform's count. */
  threadCount: number;
  /** The user's cap on them. */
  threads: number;
}

function usableThreads({
  threadCount = platform.threadCount(),
  threads = Infinity,
}: Partial<CpuLimits>): number {
  return Math.min(threadCount, threads, MAX_PARTS);
}

/** One page under WebAssembly's 4 GiB, so that every address past an array's end still fits 32 bits. */
const SHARD_BYTES = 2 ** 32 - 2 ** 16;
/** A sweep of this many transitions takes about 0.1 ms, well above the cost of handing it to a thread. */
const THREAD_WORK = 150_000;

export interface CpuSession extends Session {
  readonly machine: Machine;
  readonly ghosts: {
    take(vector: Vector | 'values' | 'gauge', into: Float64Array): number;
    put(vector: Vector | 'values' | 'gauge', arrive: () => Float64Array): void;
  };
}

export async function loadOnCpu(system: StoredSystem, limits: Partial<CpuLimits> = {}): Promise<CpuSession> {
  const { threadWork = THREAD_WORK } = limits;
  const threadCount = usableThreads(limits);
  const spans = planShards(system, limits.shardBytes ?? SHARD_BYTES);
  const needed = residentBytes(system, spans);
  const allowed = platform.freeMemory();
  if (needed > allowed) {
    throw new BackendError(
      'too-large',
      `The model needs ${needed} more bytes on the CPU; ${allowed} are free.`,
    );
  }
  const shards: Shard[] = [];
  const dispose = (): void => shards.splice(0).forEach((shard) => releaseTeam(shard.team));
  try {
    for (const span of spans) {
      const threads = Math.max(1, Math.min(threadCount, Math.floor(workIn(system, span) / threadWork)));
      shards.push(new Shard(system, span, await hireTeam(shardBytes(system, span), threads)));
    }
  } catch (error) {
    dispose();
    throw error;
  }
  const machine = new Machine(shards);
  const search = new CpuSearch(machine, system);
  const proof = new CpuProof(machine, system.relativeError, search);
  const ghosts: CpuSession['ghosts'] = {
    take: (vector, into) => (machine.pick(proof.vectorOf(vector), system.border!.exports, into), 1),
    put: (vector, arrive) => void machine.ghosts.set(proof.vectorOf(vector), arrive().slice()),
  };
  return { machine, search, proof, ghosts, dispose };
}

/** WebAssembly with SIMD, in f64, on as many threads as the model earns. */
export function openCpu(limits: Partial<CpuLimits> = {}): Backend {
  const threads = usableThreads(limits);
  return {
    name: 'cpu',
    adapter: `WebAssembly, ${threads === 1 ? '1 thread' : `up to ${threads} threads`}`,
    software: false,
    load: (system) => loadOnCpu(system, limits),
    close() {},
  };
}
