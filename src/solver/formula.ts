// Decides whether a formula model is solved as it is, on WebGPU, or in its stored form.
import { platform } from '../platform.js';
import { checkKeys, show } from '../check.js';
import { InputError } from '../errors.js';
import { checkCapacity, isSolvable, type ModelSize } from '../model/builders/capacity.js';
import type { FormulaModel } from '../model/formula.js';
import type { Model } from '../model/model.js';
import { checkPlacement } from './check-options.js';
import type { Criterion, Device, Placement } from './options.js';

type Stored = Model<number, number>;

/** What a page, which is not told how much memory is free, may count on. */
const ASSUMED_MEMORY = 2 ** 31;

async function expand(
  model: FormulaModel,
  device: Device | undefined,
  accepts: (size: ModelSize) => boolean,
) {
  return (await import('../backends/webgpu/formula/expand.js')).expandFormula(model, device, accepts);
}

/** The stored form. `reason` says why it is needed, should it not fit. */
export async function requireStored(model: FormulaModel, device?: Device, reason?: string): Promise<Stored> {
  const stored = await expand(model, device, (size) => {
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
 * numbers: one that a state does not allow becomes a forbidden row.
 */
export async function toStoredModel(
  model: FormulaModel,
  options: Pick<Placement, 'device'> = {},
): Promise<Stored> {
  if (model?.kind !== 'formula') {
    throw new InputError(`Expected a model, as createFormulaModel makes one, found ${show(model)}.`);
  }
  checkKeys(options, ['device'], 'toStoredModel');
  checkPlacement(options);
  return requireStored(model, options.device);
}

/** What keeps the formula itself from being solved, as the subject of a sentence. */
async function obstacle(model: FormulaModel, options: Criterion & Placement): Promise<string | undefined> {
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

/** The form of the model to solve, with a notice if that is not the formula, and any reason for its backend. */
export async function chooseForm(
  model: FormulaModel,
  options: Criterion & Placement,
): Promise<{ form: FormulaModel | Stored; reason?: string }> {
  const { backend = 'auto', device } = options;
  const noted = (stored: Stored, why: string) => ({
    form: { ...stored, notices: [...stored.notices, `${why}, so the formula's transitions were stored.`] },
  });
  const blocked = await obstacle(model, options);
  if (blocked) return noted(await requireStored(model, device, blocked), `${blocked} needs a matrix`);
  if (backend !== 'auto' || device) return { form: model };

  const gpu = await (await import('../backends/webgpu/index.js')).openWebGpu();
  gpu.close();
  if (!gpu.software) return { form: model, reason: 'a hardware GPU is present, and the model is a formula' };
  const free = platform.freeMemory() < Infinity ? platform.freeMemory() : ASSUMED_MEMORY;
  const stored = await expand(model, undefined, (size) => isSolvable(size, free));
  return stored
    ? noted(stored, 'WebGPU has only a software adapter here, which is slower than the CPU')
    : { form: model, reason: 'the adapter is software, but the stored form would not fit in memory' };
}
