import { InputError } from '../errors.js';
import type { Model } from '../model/model.js';
import type { Content } from './content.js';
import { formatsOf } from './detect.js';
import { withoutIdleEnds } from './idle-ends.js';
import { openSource } from './io/open.js';
import { refusal, type ModelFile, type Source } from './io/source.js';
import { Watch } from './io/watch.js';
import { checkOptions, flagOf, FORMAT_OPTIONS, type ReadOptions } from './options.js';
import { chooseReward, simplifyReward, stepReward } from './rewards.js';
import { toModel } from './to-model.js';
import { transposed } from './transpose.js';

export type Files = ModelFile | Iterable<ModelFile>;

async function openAll(files: Files, options: ReadOptions, watch: Watch): Promise<Source[]> {
  const list = typeof files === 'object' && files !== null && Symbol.iterator in files ? [...files] : [files];
  if (!list.length) throw new InputError('A model needs at least one file.');
  const sources: Source[] = [];
  // One at a time: the xz library decodes a single stream at once.
  for (const file of list) sources.push(await openSource(file, options, watch));
  return sources;
}

async function readSources(sources: Source[], options: ReadOptions): Promise<Content & { file: string }> {
  const file = sources[0].name;
  const [format, ...others] = formatsOf(sources);
  const stranger = others.findIndex((other) => other.load !== format.load);
  if (stranger >= 0) {
    throw refusal(
      sources[stranger + 1].name,
      `it is ${others[stranger].title}, but ${file} is ${format.title}`,
    );
  }
  const unused = FORMAT_OPTIONS.find(
    (key) => options[key] !== undefined && ![format, ...others].some((each) => each.options.includes(key)),
  );
  if (unused) throw refusal(file, `${flagOf(unused)} does not apply, as the file is ${format.title}`);
  const reader = await format.load();
  const given = await reader.read(sources, options).catch((error) => {
    // Engines throw this when an array or a map cannot be as large as asked.
    throw error instanceof RangeError ? refusal(file, 'the model is too large for the memory', error) : error;
  });
  sources[0].checkStop();
  const content = options.transpose ? transposed(file, given) : given;
  const rewards = content.rewards.map((reward) => simplifyReward(content, reward, options.fading));
  const simplified = { ...content, rewards };
  // Counted steps would go on after the end, even in a state that earns nothing.
  return { ...(options.steps ? simplified : withoutIdleEnds(simplified)), file };
}

/** Everything in the files, and the name by which messages call them. */
export function readContent(files: Files, options: ReadOptions): Promise<Content & { file: string }> {
  const watch = new Watch(options);
  const onProgress: ReadOptions['onProgress'] = (progress) => {
    watch.progress = `${progress.states} states had been found.`;
    options.onProgress?.(progress);
  };
  return watch.race(async () =>
    readSources(await openAll(files, options, watch), { ...options, onProgress }),
  );
}

/**
 * Reads a model from one file, or from all the files that make it up. The format is recognised by content.
 * Bad input is an InputError that names the file, the line and the reason.
 */
export async function readModel(
  files: ModelFile | Iterable<ModelFile>,
  options: ReadOptions = {},
): Promise<Model> {
  checkOptions(options, 'readModel');
  const content = await readContent(files, options);
  const reward = chooseReward(content.file, content.rewards, options);
  return toModel(content, options.steps ? stepReward(content, reward) : reward, options);
}
