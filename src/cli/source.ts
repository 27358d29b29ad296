import { basename } from 'node:path';
import { InputError } from '../errors.js';
import { readModel, type ModelFile, type ReadOptions } from '../formats/index.js';
import { readStateValues } from '../formats/state-values.js';
import { checkWeights } from '../model/create.js';
import { annotationsOf } from '../model/names.js';
import type { FormulaModel, Model } from '../node/index.js';
import { FAMILIES } from './families.js';
import { FORMAT_FLAGS, type Flags } from './flags.js';
import { openFile, openModelFiles } from './inputs.js';
import type { Terminal } from './terminal.js';

/** A model that has been found but not yet read, so that the outputs can be checked first. */
export interface ModelSource {
  title: string;
  /** Its own files; a family has none. */
  files: ModelFile[];
  /** Every file that the command reads. */
  inputs: (string | undefined)[];
  load(needsReward: boolean): Promise<Model>;
}

export function readOptions(flags: Flags): ReadOptions {
  const shared = ['discount', 'reward', 'steps', 'fading', ...FORMAT_FLAGS] as const;
  return {
    ...Object.fromEntries(shared.map((name) => [name, flags[name]])),
    minimize: flags.maximize ? false : flags.minimize,
  };
}

/** One number for each state, from a file. */
export async function readNumbers(
  path: string,
  model: Model | FormulaModel,
  flags: Flags,
): Promise<Float64Array> {
  const { encoding, decimalMark, sizeLimit } = readOptions(flags);
  return readStateValues(await openFile(path), model, { encoding, decimalMark, sizeLimit });
}

export async function withWeights<Form extends Model | FormulaModel>(
  model: Form,
  flags: Flags,
): Promise<Form> {
  if (flags.weights === undefined) return model;
  const weights = await readNumbers(flags.weights, model, flags);
  try {
    return { ...model, weights: checkWeights(weights, model.stateCount, annotationsOf(model)) };
  } catch (cause) {
    throw new InputError(`${flags.weights}: ${(cause as Error).message}`, { cause });
  }
}

export async function findModel(paths: string[], flags: Flags, terminal: Terminal): Promise<ModelSource> {
  const { family, size, discount } = flags;
  if (!family === !paths.length) {
    throw new InputError(
      family ? 'Give files or --family, not both.' : 'Give a model file, or --family NAME.',
    );
  }
  const files = await openModelFiles(paths);
  const names = files.map(({ name }) => name);
  const title = family ?? names.map((name, index) => (index ? basename(name) : name)).join(', ');
  return {
    title,
    files,
    inputs: [...names, flags.weights, flags.terminalValues],
    async load(needsReward) {
      terminal.status(`${family ? 'Building' : 'Reading'} ${title}`);
      const model = family
        ? FAMILIES[family].stored(size, discount)
        : await readModel(files, { ...readOptions(flags), needsReward });
      return withWeights(model, flags);
    },
  };
}
