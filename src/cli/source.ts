import { basename } from 'node:path';
import { runInNewContext } from 'node:vm';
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
  /** What --time-limit leaves, in milliseconds, counted from when the model was found. */
  timeLeftMs(): number | undefined;
}

/** Reading may always take this long, so that a limit of 0 still gives a small model's first bounds. */
const LEAST_READING_MS = 2000;

export function readingLimitMs({ timeLimit }: Flags): number | undefined {
  return timeLimit === undefined ? undefined : Math.max(LEAST_READING_MS, 1000 * timeLimit);
}

/** A family is built in one call that never waits, so only the engine can stop it. */
function buildWithin(limitMs: number | undefined, build: () => Model): Model {
  // The engine's timer holds 32 bits.
  if (limitMs === undefined || limitMs >= 2 ** 31) return build();
  try {
    return runInNewContext('build()', { build }, { timeout: Math.ceil(limitMs) });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    throw new DOMException('The time limit passed before the model was built.', 'TimeoutError');
  }
}

export function readOptions(flags: Flags, terminal?: Terminal): ReadOptions {
  const shared = [
    'discount',
    'reward',
    'steps',
    'fading',
    'normalize',
    'zeroRows',
    'maxStates',
    ...FORMAT_FLAGS,
  ] as const;
  return {
    ...Object.fromEntries(shared.map((name) => [name, flags[name]])),
    minimize: flags.maximize ? false : flags.minimize,
    constants: flags.const?.join(),
    timeLimitMs: readingLimitMs(flags),
    onProgress: terminal && (({ states }) => terminal.status(`Exploring: ${states} states`)),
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
  const started = performance.now();
  const files = await openModelFiles(paths);
  const names = files.map(({ name }) => name);
  const title = family ?? names.map((name, index) => (index ? basename(name) : name)).join(', ');
  return {
    title,
    files,
    inputs: [...names, flags.weights, flags.terminalValues, flags.policy, flags.distribution],
    timeLeftMs: () =>
      flags.timeLimit === undefined
        ? undefined
        : Math.max(0, 1000 * flags.timeLimit - (performance.now() - started)),
    async load(needsReward) {
      terminal.status(`${family ? 'Building' : 'Reading'} ${title}`);
      const model = family
        ? buildWithin(readingLimitMs(flags), () => FAMILIES[family].stored(size, discount))
        : await readModel(files, { ...readOptions(flags, terminal), needsReward });
      return withWeights(model, flags);
    },
  };
}
