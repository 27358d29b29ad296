// Decides whether a formula model is solved as it is, on WebGPU, or in its stored form.
import { platform } from '../platform.js';
import { checkKeys, show } from '../check.js';
import { InputError } from '../errors.js';
import { checkCapacity, isSolvable, type ModelSize } from '../model/builders/capacity.js';
import type { FormulaModel } from '../model/formula.js';
import type { Model } from '../model/model.js';
import { checkPlacement, checkRunOptions } from './check-options.js';
import type { Run } from './core/run.js';
import type { Criterion, Placement, RunOptions } from './options.js';

type Stored = Model<number, number>;

/** What a page, which is not told how much memory is free, may count on. */
const ASSUMED_MEMORY = 2 ** 31;

/** A formula of at most this many events in all is validated and stored in moments, whatever the limits of a solve. */
const QUICK_EVENTS = 2 ** 20;

/** Thrown through work on a formula when its solve must stop. */
export class Stopped extends Error {}

/** What holds work on this formula to the signal and the time limit of a solve. */
export function limitsOf(model: FormulaModel, run?: Run): (() => void) | undefined {
  const events = model.stateCount * model.actionCount * model.distributions.longest;
  if (!run || events <= QUICK_EVENTS) return undefined;
  return () => {
    if (run.stopped(-Infinity)) throw new Stopped();
  };
}

type How = Pick<Placement, 'device' | 'adapter'> & { checkLimits?: () => void };

async function expand(model: FormulaModel, how: How, accepts: (size: ModelSize) => boolean) {
  return (await import('../backends/webgpu/formula/expand.js')).expandFormula(model, accepts, how);
}

/** The stored form. `reason` says why it is needed, should it not fit. */
export async function requireStored(model: FormulaModel, how: How, reason?: string): Promise<Stored> {
  const stored = await expand(model, how, (size) => {
    try {
      return checkCapacity(size) > 0;
    } catch (cause) {
      if (!reason) throw cause;
      const { message } = cause as InputError;
      throw new InputError(`${reason} needs the formula's stored form, which is too large. ${message}`, {
        cause,
      });
    }
  });
  return stored!;
}

/**
 * Computes a formula model's transitions on WebGPU, once, and returns them as a stored model. Actions keep their
 * numbers: one that a state does not allow becomes a forbidden row. When `signal` aborts it rejects with the signal's
 * reason, and after `timeLimitMs` with a DOMException named TimeoutError.
 */
export async function toStoredModel(
  model: FormulaModel,
  options: Pick<Placement, 'device' | 'adapter'> & Pick<RunOptions, 'signal' | 'timeLimitMs'> = {},
): Promise<Stored> {
  if (model?.kind !== 'formula') {
    throw new InputError(`Expected a model, as createFormulaModel makes one, found ${show(model)}.`);
  }
  checkKeys(options, ['device', 'adapter', 'signal', 'timeLimitMs'], 'toStoredModel');
  checkPlacement(options);
  checkRunOptions(options);
  const { device, adapter, signal, timeLimitMs = Infinity } = options;
  const deadline = performance.now() + timeLimitMs;
  const checkLimits = (): void => {
    signal?.throwIfAborted();
    if (performance.now() >= deadline) {
      throw new DOMException(
        "The time limit passed before the formula's transitions were stored.",
        'TimeoutError',
      );
    }
  };
  checkLimits();
  return requireStored(model, { device, adapter, checkLimits });
}

/** What keeps the formula itself from being solved, as the subject of a sentence. */
async function obstacle(
  model: FormulaModel,
  options: Criterion<unknown> & Placement,
): Promise<string | undefined> {
  const { backend, horizon } = options;
  if (backend === 'cpu' || backend === 'gpujs') return `The ${backend} backend`;
  const asked = (['reach', 'until', 'average'] as const).find((name) => (options[name] ?? false) !== false);
  if (asked) return `The graph analysis for ${asked}`;
  if (horizon !== undefined || model.weights) return undefined;
  const { contractionOf } = await import('../backends/webgpu/formula/survey.js');
  return contractionOf(model).rho < 1
    ? undefined
    : 'The graph analysis for a total without a discount or weights';
}

interface Form {
  form: FormulaModel | Stored;
  reason?: string;
}

/**
 * The form of the model to solve, with a notice if that is not the formula, and any reason for its backend. If the
 * solve must stop first, that is the formula, whose validation then stops too.
 */
export async function chooseForm(
  model: FormulaModel,
  options: Criterion<unknown> & Placement,
  run?: Run,
): Promise<Form> {
  try {
    return await bestForm(model, options, limitsOf(model, run));
  } catch (error) {
    if (!(error instanceof Stopped)) throw error;
    return { form: model, reason: "the solve stopped while the formula's transitions were being computed" };
  }
}

async function bestForm(
  model: FormulaModel,
  options: Criterion<unknown> & Placement,
  checkLimits?: () => void,
): Promise<Form> {
  const { backend = 'auto', device, adapter } = options;
  const how = { device, adapter, checkLimits };
  const noted = (stored: Stored, why: string) => ({
    form: { ...stored, notices: [...stored.notices, `${why}, so the formula's transitions were stored.`] },
  });
  const blocked = await obstacle(model, options);
  if (blocked) return noted(await requireStored(model, how, blocked), `${blocked} needs a matrix`);
  if (backend !== 'auto' || (device ?? adapter) !== undefined) return { form: model };

  const gpu = await (await import('../backends/webgpu/index.js')).openWebGpu();
  gpu.close();
  if (!gpu.software) return { form: model, reason: 'a hardware GPU is present, and the model is a formula' };
  const free = platform.freeMemory() < Infinity ? platform.freeMemory() : ASSUMED_MEMORY;
  const stored = await expand(model, how, (size) => isSolvable(size, free));
  return stored
    ? noted(stored, 'WebGPU has only a software adapter here, which is slower than the CPU')
    : { form: model, reason: 'the adapter is software, but the stored form would not fit in memory' };
}
