import { InputError } from '../errors.js';
import { openSource } from '../formats/io/open.js';
import type { ModelFile } from '../formats/io/source.js';
import { wholeText } from '../formats/io/text.js';
import { flagOf, FORMAT_OPTIONS, type ReadOptions } from '../formats/options.js';
import { readContent } from '../formats/read.js';
import { toModel } from '../formats/to-model.js';
import { GivenConstants } from '../languages/form/declarations.js';
import type { Property, Vocabulary } from '../languages/form/types.js';
import type { SourceText } from '../languages/place.js';
import { translateModel } from '../languages/translate.js';
import type { AnyModel, Model } from '../model/model.js';
import { checkModel } from '../solver/solve.js';
import { explicitSubject, type StoredReward } from './explicit.js';
import { exploredSubject } from './explored.js';
import type { Needs } from './needs.js';
import { recognise } from './recognise.js';
import type { Subject } from './subject.js';
import type { PropertyOptions } from './types.js';

/** A model whose names are known, so that its properties can be read before any long work. */
export interface Input {
  readonly vocabulary: Vocabulary;
  /** Those of the model's own file. */
  readonly properties: readonly Property[];
  readonly propertyFiles: readonly SourceText[];
  /** `deadline` is a time by `performance.now()`. */
  build(needs: Needs, deadline: number): Promise<Subject>;
}

/** The options that say how an explicit file is to be read. */
export const READING_KEYS = [...FORMAT_OPTIONS, 'normalize', 'zeroRows', 'sizeLimit'] as const;
const SOURCE_KEYS = ['constants', 'maxStates', 'encoding', 'sizeLimit'];

function explicitInput(model: Model, rewards: StoredReward[], propertyFiles: SourceText[]): Input {
  const { vocabulary, subject } = explicitSubject(model, rewards);
  return { vocabulary, properties: [], propertyFiles, build: async () => subject };
}

async function readExplicit(
  files: ModelFile[],
  texts: SourceText[],
  options: PropertyOptions,
): Promise<Input> {
  const given = Object.fromEntries(READING_KEYS.map((key) => [key, options[key]]));
  const { signal, timeLimitMs } = options;
  const reading: ReadOptions = { ...given, constants: undefined, needsReward: false, signal, timeLimitMs };
  const content = await readContent(files, reading);
  const rewards = content.rewards.map((reward) => ({
    name: reward.name,
    states: reward.states,
    model: () => toModel(content, reward, { ...reading, needsReward: true }),
  }));
  // A sole reward may forbid actions, for every question.
  const model = toModel(content, rewards.length === 1 ? content.rewards[0] : undefined, {
    ...reading,
    needsReward: true,
  });
  return explicitInput(
    { ...model, notices: model.notices.filter((notice) => !/--m(in|ax)imize/.test(notice)) },
    rewards,
    texts,
  );
}

async function readSource(
  texts: SourceText[],
  given: GivenConstants,
  options: PropertyOptions,
): Promise<Input> {
  const unused = READING_KEYS.find((key) => options[key] !== undefined && !SOURCE_KEYS.includes(key));
  if (unused) throw new InputError(`${flagOf(unused)} does not apply to a PRISM or JANI source.`);
  const { system, vocabulary, properties, others } = await translateModel(texts, given);
  return {
    vocabulary,
    properties,
    propertyFiles: others,
    build: (needs, deadline) => exploredSubject(system, needs, options, deadline),
  };
}

export async function openInput(
  input: AnyModel | ModelFile | Iterable<ModelFile>,
  given: GivenConstants,
  options: PropertyOptions,
  notices: string[],
): Promise<Input> {
  if (typeof input === 'object' && input !== null && 'kind' in input) {
    checkModel(input);
    return explicitInput(input as Model, [{ model: () => input as Model }], []);
  }
  const list = typeof input === 'object' && input !== null && Symbol.iterator in input ? [...input] : [input];
  const { encoding, sizeLimit } = options;
  const [explicit, texts]: [ModelFile[], SourceText[]] = [[], []];
  let modelName: string | undefined;
  for (const file of list) {
    const { source, language } = await recognise(file, { encoding, sizeLimit });
    if (language === 'prism' || language === 'jani') modelName = source.name;
    if (language) texts.push({ name: source.name, text: await wholeText(source, notices) });
    else explicit.push(file);
  }
  if (modelName === undefined && (explicit.length || !texts.length))
    return readExplicit(explicit, texts, options);
  // Beside a source, any other file can only hold properties.
  for (const file of explicit) {
    texts.push({
      name: file.name,
      text: await wholeText(await openSource(file, { encoding, sizeLimit }), notices),
    });
  }
  return readSource(texts, given, options);
}
