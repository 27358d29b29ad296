// Races the CPU against the GPU on the built-in families, for a table that a GPU's owner can paste. It sends nothing.
import { BackendError } from '../errors.js';
import { gridModel, perishableModel, randomModel, tandemModel } from '../families/index.js';
import type { AnyModel } from '../model/model.js';
import type { Placement, RunOptions } from '../solver/options.js';
import { place } from '../solver/placement.js';
import { BYTES_PER_WORK, measureDelays, measureRates } from '../solver/placement/speeds.js';
import type { Result } from '../solver/result.js';
import { solve } from '../solver/solve.js';
import type { Lap, Race, RaceRow } from './table.js';

export { raceTable, type Race } from './table.js';

export interface RaceOptions extends Pick<Placement, 'adapter' | 'threads'>, Pick<RunOptions, 'signal'> {
  /** Of wessels. */
  version: string;
  /** For each solve. Default 20,000. */
  timeLimitMs?: number;
  /** Gets the race so far, after the device is measured and after each model. */
  onRow?(race: Race): void;
}

const TOLERANCE = 1e-3;

interface Course {
  /** The work of the system whose sweeps give the bandwidth. */
  probeWork: number;
  models: Record<string, () => AnyModel>;
}

/** The probe is larger than a GPU's caches. */
const ON_HARDWARE: Course = {
  probeWork: 2 ** 24,
  models: {
    random: () => randomModel(),
    perishable: () => perishableModel(),
    tandem: () => tandemModel(),
    grid: () => gridModel(),
    'grid, side 1024': () => gridModel({ side: 1024 }),
  },
};

/** An adapter that emulates a GPU would take minutes on those. */
const ON_SOFTWARE: Course = {
  probeWork: 2 ** 17,
  models: {
    'random, 1000 states': () => randomModel({ states: 1000 }),
    'tandem, side 16': () => tandemModel({ side: 16 }),
    'grid, side 24': () => gridModel({ side: 24 }),
  },
};

interface Host {
  versions?: Record<string, string | undefined>;
  platform: string;
  arch: string;
}

function runtime(): string {
  const { process, navigator } = globalThis as { process?: Host; navigator?: Navigator };
  if (!process?.versions) return navigator?.userAgent ?? 'an unknown runtime';
  const { deno, bun, node } = process.versions;
  return `${deno ? `Deno ${deno}` : bun ? `Bun ${bun}` : `Node ${node}`} on ${process.platform} ${process.arch}`;
}

/** Solves twice, since the first solve also compiles, unless that one is cut short. */
async function lapOf(
  model: AnyModel,
  options: Placement & RunOptions,
): Promise<[Lap, Result<unknown, unknown>]> {
  const first = await solve(model, options);
  const result = first.status === 'converged' ? await solve(model, options) : first;
  const { status, sweeps, elapsedMs } = result;
  return [{ status, sweeps, ms: elapsedMs, firstMs: first.elapsedMs }, result];
}

async function rowOf(name: string, model: AnyModel, options: RaceOptions): Promise<RaceRow> {
  const { adapter, threads, signal, timeLimitMs = 20_000 } = options;
  const shared = { tolerance: TOLERANCE, signal, timeLimitMs };
  const [cpu, a] = await lapOf(model, { ...shared, backend: 'cpu', threads });
  const row = { model: name, transitions: model.targets.length, cpu };
  try {
    const [gpu, b] = await lapOf(model, { ...shared, backend: 'webgpu', adapter });
    const agree = a.lower.every(
      (lower, state) => lower <= b.upper[state] && b.lower[state] <= a.upper[state],
    );
    return { ...row, gpu, agree };
  } catch (error) {
    if (!(error instanceof BackendError)) throw error;
    return { ...row, failure: error.message };
  }
}

/** Rejects with a BackendError where there is no WebGPU. After an abort it returns the rows so far. */
export async function race(options: RaceOptions): Promise<Race> {
  const { version, adapter, threads, signal, onRow } = options;
  const { backend: gpu } = await place({ backend: 'webgpu', adapter });
  const { backend: cpu } = await place({ backend: 'cpu', threads });
  const { probeWork, models } = gpu.software ? ON_SOFTWARE : ON_HARDWARE;
  const delays = await measureDelays(gpu);
  const rates = await measureRates(gpu, delays, probeWork);
  const found: Race = {
    version,
    runtime: runtime(),
    cpu: cpu.adapter,
    adapter: gpu.adapter,
    software: gpu.software,
    sweepGigabytesPerSecond: BYTES_PER_WORK / rates.sweep / 1e6,
    loadNanoseconds: 1e6 * rates.load,
    latencyMs: delays.latencyMs,
    dispatchMicroseconds: 1e3 * delays.dispatchMs,
    tolerance: TOLERANCE,
    rows: [],
  };
  onRow?.(found);
  for (const [name, make] of Object.entries(models)) {
    if (signal?.aborted) break;
    found.rows.push(await rowOf(name, make(), options));
    onRow?.(found);
  }
  return found;
}
