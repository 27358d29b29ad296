// Measures a backend through its own operations, on two made-up systems. *Work* is rows plus transitions.
import type { Backend, Session } from '../../backends/backend.js';
import type { System } from '../../backends/system.js';
import { UNIT } from '../../rounding.js';

/** The costs that do not depend on a model's size, in milliseconds. */
export interface Delays {
  /** One round trip. */
  latencyMs: number;
  /** One sweep over next to nothing. */
  dispatchMs: number;
  /** What loading, proving and sweeping took the first time, beyond their round trips: mostly compiling. */
  firstUseMs: number;
}

/** The costs that do, in milliseconds for each unit of work. */
export interface Rates {
  load: number;
  sweep: number;
}

const [ACTIONS, SUCCESSORS] = [2, 7];
const STATE_WORK = ACTIONS * (1 + SUCCESSORS);
/** What a sweep of the made-up system reads and writes on a GPU: 8 bytes a transition, 12 a row and 20 a state. */
export const BYTES_PER_WORK = (ACTIONS * (8 * SUCCESSORS + 12) + 20) / STATE_WORK;
/** Loading this takes some tens of milliseconds, and a sweep of it is longer than a dispatch on any GPU. */
const USUAL_WORK = 2 ** 21;
/** A timing lasts at least this long, and half a round trip. */
const LEAST_MS = 4;
/** A device that seems to take no time at all is not asked for more sweeps than this. */
const MOST_SWEEPS = 2 ** 12;

/** A ring of states with successors near and far, as a lattice has them. */
function madeUpSystem(stateCount: number): System {
  const rowCount = ACTIONS * stateCount;
  const offsets = (count: number, step: number) => new Uint32Array(count + 1).map((_, n) => n * step);
  const targets = new Uint32Array(rowCount * SUCCESSORS);
  for (let state = 0, t = 0; state < stateCount; state++) {
    for (let n = 1; n <= ACTIONS * SUCCESSORS; n++) targets[t++] = (state + n * n * n) & (stateCount - 1);
  }
  return {
    kind: 'stored',
    stateCount,
    stateOffsets: offsets(stateCount, ACTIONS),
    rowOffsets: offsets(rowCount, SUCCESSORS),
    targets,
    probabilities: new Float64Array(targets.length).fill(1 / SUCCESSORS),
    rowFactors: new Float64Array(rowCount).fill(0.5),
    rewards: new Float64Array(rowCount).fill(1),
    relativeError: UNIT,
    rewardScale: 1,
  };
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

function timeSweeps({ search }: Session, count: number): Promise<number> {
  return timed(() => {
    for (let n = 0; n < count; n++) search.sweep(n % 2, 1 - (n % 2));
    return search.read();
  });
}

/** The time of one sweep, from enough of them to show beside the round trip. */
async function sweepMs(session: Session, latencyMs: number, count: number): Promise<number> {
  const wantedMs = Math.max(LEAST_MS, latencyMs / 2);
  for (;;) {
    const busyMs = Math.max(0, (await timeSweeps(session, count)) - latencyMs);
    if (busyMs >= wantedMs || count >= MOST_SWEEPS) return busyMs / count;
    count = Math.min(MOST_SWEEPS, Math.ceil(count * Math.min(16, (1.5 * wantedMs) / busyMs)));
  }
}

async function withSystem<T>(
  backend: Backend,
  system: System,
  use: (session: Session, loadMs: number) => Promise<T>,
) {
  const began = performance.now();
  const session = await backend.load(system);
  try {
    const loadMs = performance.now() - began;
    await session.proof.certify({ typical: 1 });
    session.search.restart(1);
    return await use(session, loadMs);
  } finally {
    session.dispose();
  }
}

export function measureDelays(backend: Backend): Promise<Delays> {
  const began = performance.now();
  return withSystem(backend, madeUpSystem(64), async (session) => {
    await timeSweeps(session, 1);
    const firstMs = performance.now() - began;
    const latencyMs = await timeSweeps(session, 1);
    const firstUseMs = Math.max(0, firstMs - 3 * latencyMs);
    return { latencyMs, firstUseMs, dispatchMs: await sweepMs(session, latencyMs, 256) };
  });
}

/** `work` is a power of two. */
export function measureRates(backend: Backend, { latencyMs }: Delays, work = USUAL_WORK): Promise<Rates> {
  return withSystem(backend, madeUpSystem(work / STATE_WORK), async (session, loadMs) => ({
    load: Math.max(0, loadMs - latencyMs) / work,
    sweep: (await sweepMs(session, latencyMs, 4)) / work,
  }));
}
