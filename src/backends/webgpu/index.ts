import type { FormulaModel } from '../../model/formula.js';
import type { Backend, Session } from '../backend.js';
import type { Border, System } from '../system.js';
import { gpuFor, summarize, type GpuChoice } from './adapters.js';
import { requireFormulaRoom, uploadFormula } from './formula/source.js';
import { checkCode } from './formula/text.js';
import { GpuGhosts } from './ghosts.js';
import type { Gpu } from './gpu.js';
import { Machine } from './machine.js';
import { profileOf, type Profile } from './profile.js';
import { GpuProof } from './proof.js';
import { GpuSearch } from './search.js';
import type { RowSource } from './source.js';
import { planStored, uploadStored } from './stored/source.js';

export interface WebGpuOptions extends GpuChoice {
  /** Replaces what the device reports, so that tests reach every path on one adapter. */
  limits?: Partial<Profile>;
}

/** A session on the rows that `upload` puts on the machine. */
async function startSession<Source extends RowSource>(
  machine: Machine,
  upload: () => Promise<Source>,
  border?: Border,
) {
  const dispose = () => machine.buffers.dispose();
  try {
    const source = await upload();
    const units = { reward: 1, search: 1 };
    const [proof, search] = [new GpuProof(machine, source, units), new GpuSearch(machine, source, units)];
    const ghosts = border && new GpuGhosts(machine, proof, border);
    return { session: { proof, search, ghosts, dispose } satisfies Session, source };
  } catch (error) {
    dispose();
    throw error;
  }
}

async function load(gpu: Gpu, profile: Profile, system: System): Promise<Session> {
  const blocks = await planStored(system, profile);
  const machine = new Machine(gpu, profile, system.stateCount, { ghostCount: system.border?.ghostCount });
  return (await startSession(machine, () => uploadStored(system, blocks, machine), system.border)).session;
}

async function loadFormula(gpu: Gpu, profile: Profile, model: FormulaModel, checkLimits?: () => void) {
  requireFormulaRoom(model, profile);
  await checkCode(gpu, model);
  const machine = new Machine(gpu, profile, model.stateCount);
  machine.queue.checkLimits = checkLimits;
  const { session, source } = await startSession(machine, () => uploadFormula(model, machine));
  machine.queue.checkLimits = undefined;
  return { session, survey: source.survey };
}

/** Opens the WebGPU backend, on the caller's device or on one that all solves share. */
export async function openWebGpu({ limits, ...choice }: WebGpuOptions = {}): Promise<Backend> {
  const gpu = await gpuFor(choice);
  const { adapter, software } = summarize(gpu.device);
  const profile = () => ({ ...profileOf(gpu.device), ...limits });
  return {
    name: 'webgpu',
    adapter,
    software,
    load: (system) => load(gpu, profile(), system),
    loadFormula: (model, checkLimits) => loadFormula(gpu, profile(), model, checkLimits),
    // Sessions own all the buffers, and the device outlives the backend either way.
    close() {},
  };
}
