import { checkChoice } from '../check.js';
import { InputError } from '../errors.js';
import type { Model } from '../model/model.js';
import type { ModelFile } from './io/source.js';
import { checkOptions, type ReadOptions } from './options.js';
import { fromContent, fromModel, type Exported } from './output/exported.js';
import { readContent } from './read.js';
import { checkSums, chooseReward, forbiddenByAll, stepReward } from './rewards.js';
import { located, settle, validate } from './to-model.js';

/** The formats in which a model can be written. */
export type ModelFormat = 'umb' | 'drn' | 'csv';

/** A model as the bytes of a file. */
export interface WrittenModel {
  /** The bytes, made as they are read. */
  stream: ReadableStream<Uint8Array>;
  /** What the format cannot hold, and what was adjusted, in sentences. */
  notices: string[];
}

/** The interface of every writer's module. It adds its notices before it returns. */
interface Writer {
  write(model: Exported, notices: string[]): ReadableStream<Uint8Array>;
}

const WRITERS: Record<ModelFormat, () => Promise<Writer>> = {
  umb: () => import('./umb/write.js'),
  drn: () => import('./drn/write.js'),
  csv: () => import('./csv/write.js'),
};

function checkFormat(format: ModelFormat): void {
  checkChoice('The format', format ?? null, Object.keys(WRITERS));
}

async function write(model: Exported, format: ModelFormat): Promise<WrittenModel> {
  const notices = [...model.notices];
  return { stream: (await WRITERS[format]()).write(model, notices), notices };
}

/** Writes a model with stored transitions. */
export async function writeModel(model: Model<unknown, unknown>, format: ModelFormat): Promise<WrittenModel> {
  checkFormat(format);
  if (model?.kind !== 'stored') throw new InputError('writeModel needs a model with stored transitions.');
  return write(fromModel(model), format);
}

/**
 * Reads and validates a model, and writes it in another format. Unlike `readModel` followed by `writeModel`, this
 * keeps every reward, unless `reward` or `steps` selects one.
 */
export async function convertModel(
  files: ModelFile | Iterable<ModelFile>,
  format: ModelFormat,
  options: Omit<ReadOptions, 'needsReward'> = {},
): Promise<WrittenModel> {
  checkFormat(format);
  checkOptions(options, 'convertModel');
  if ((options as ReadOptions).needsReward !== undefined) {
    throw new InputError('needsReward does not apply to convertModel, which never needs one.');
  }
  const reading = { ...options, needsReward: false };
  const content = await readContent(files, reading);
  const chosen = chooseReward(content.file, content.rewards, reading);
  const reward = options.steps ? stepReward(content, chosen) : chosen;
  const settled = settle({ ...content, rewards: reward ? [reward] : content.rewards }, reward, options);
  const { rewards } = settled;
  const model = validate(
    settled,
    rewards.length === 1 ? rewards[0] : { rows: forbiddenByAll(settled) },
    options,
  );
  for (const each of rewards) located(settled, options, () => checkSums(settled, each));
  const unread = [...(content.unread ?? []), ...(content.durations ? ['the durations'] : [])];
  return write(fromContent({ ...settled, unread }, model), format);
}
