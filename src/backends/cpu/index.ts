import { BackendError } from '../../errors.js';
import { platform } from '../../platform.js';
import type { Backend, Ghosts, Session } from '../backend.js';
import type { StoredSystem } from '../system.js';
import { planChunks, planShards, workIn } from './blocks.js';
import { layOut, MAX_PARTS, policyShare } from './layout.js';
import { Machine } from './machine.js';
import { CpuProof } from './proof.js';
import { ShardRows } from './rows.js';
import { CpuSearch } from './search.js';
import { Shard } from './shard.js';
import { hireTeam, prepareTeam, releaseTeam, type Team } from './team.js';

export interface CpuLimits {
  /** The size of one WebAssembly memory. */
  shardBytes: number;
  /** The least work that earns a thread. */
  threadWork: number;
  /** The most work of a chunk that is lent to the kernels. */
  chunkWork: number;
  /** Whether a policy's rows are kept from the start. */
  keepsPolicy: boolean;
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

/** A chunk of this much work stays in a core's own cache. */
const CHUNK_WORK = 2 ** 14;
/** A memory holds at least this many chunks, at about these bytes for a unit of work, or the slots for them would crowd out the states. */
const LEAST_CHUNKS = 16;
const BYTES_A_WORK = 64;

/** A policy's rows are kept where they are at most this share of all rows, or have fewer transitions than this. */
const KEPT_SHARE = 1 / 3;
const KEPT_TRANSITIONS = 2 ** 24;

/** The bytes that a solve is likely to touch: vectors and factors, the rows' rewards, and one policy's rows. */
const TOUCHED = { state: 200, row: 33, policyTransition: 20 };

export interface CpuSession extends Session {
  readonly machine: Machine;
}

type Named = Parameters<Ghosts['put']>[0];

function checkMemory(system: StoredSystem, shardCount: number): void {
  const needed = Math.ceil(
    (TOUCHED.state + 8 * (shardCount > 1 ? shardCount : 0)) * system.stateCount +
      TOUCHED.row * system.rowOffsets.length +
      TOUCHED.policyTransition * policyShare(system) * system.targets.length,
  );
  const allowed = platform.freeMemory();
  if (needed > allowed) {
    throw new BackendError(
      'too-large',
      `The model needs ${needed} more bytes on the CPU; ${allowed} are free.`,
    );
  }
}

/** The system's arrays must stay as they are until the session is disposed of. */
export async function loadOnCpu(system: StoredSystem, limits: Partial<CpuLimits> = {}): Promise<CpuSession> {
  const { threadWork = THREAD_WORK, shardBytes = SHARD_BYTES, chunkWork = CHUNK_WORK } = limits;
  const share = policyShare(system);
  const { keepsPolicy = share <= KEPT_SHARE || share * system.targets.length < KEPT_TRANSITIONS } = limits;
  const work = workIn(system, 0, system.stateCount);
  const threads = work < 2 * threadWork ? 1 : Math.min(usableThreads(limits), Math.floor(work / threadWork));
  const chunks = planChunks(system, Math.min(chunkWork, Math.ceil(shardBytes / LEAST_CHUNKS / BYTES_A_WORK)));
  const spans = planShards(system, chunks, threads, shardBytes);
  if (work > CHUNK_WORK) checkMemory(system, spans.length);
  const teams: Team[] = [];
  const rows: ShardRows[] = [];
  const dispose = (): void => teams.splice(0).forEach(releaseTeam);
  try {
    for (const span of spans) {
      const layout = layOut(system, chunks, span, threads);
      const team = await hireTeam(layout.bytes, threads);
      teams.push(team);
      rows.push(new ShardRows(new Shard(system, span, layout, team), chunks));
    }
  } catch (error) {
    dispose();
    throw error;
  }
  const machine = new Machine(system, rows);
  const search = new CpuSearch(machine, keepsPolicy);
  const proof = new CpuProof(machine, system.relativeError, search);
  const ghosts = system.border && {
    take: (vector: Named, into: Float64Array) => (
      machine.pick(proof.vectorOf(vector), system.border!.exports, into),
      1
    ),
    put: (vector: Named, arrive: () => Float64Array) =>
      void machine.arriving.set(proof.vectorOf(vector), arrive),
    view: (vector: Named, first: number, last: number) => machine.view(proof.vectorOf(vector), first, last),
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

/** Gets ready for a system of unknown size. One more thread is started: it is the first that is slow to come. */
export function prepareCpu(limits: Partial<CpuLimits>): void {
  prepareTeam(Math.min(2, usableThreads(limits)));
}
