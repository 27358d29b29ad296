import { InputError } from '../errors.js';
import { languageOf } from './detect.js';
import type { GivenConstants } from './form/declarations.js';
import type { Property, Translation, Vocabulary } from './form/types.js';
import type { SourceText } from './place.js';

const HEAD_LENGTH = 2 ** 16;

/** A long list of constants may hide from the start of a file whether it is a model. */
export function languageOfText({ name, text }: SourceText) {
  const language = languageOf(name, text.slice(0, HEAD_LENGTH));
  return language === 'properties' && /^(?![ \t]*\/\/).*\bendmodule\b/m.test(text) ? 'prism' : language;
}

/** Reads texts in PRISM's syntax for properties, one after another. Later ones may use what earlier ones declare. */
export async function propertyReader(
  vocabulary: Vocabulary,
  given: GivenConstants,
): Promise<(text: SourceText) => Property[]> {
  const reader = new (await import('./prism/properties.js')).PropertyReader(vocabulary, given);
  return (text) => reader.read(text);
}

/** Translates the one model among the texts. The others are its properties files. */
export async function translateModel(
  texts: SourceText[],
  given: GivenConstants,
): Promise<Translation & { others: SourceText[] }> {
  const languages = texts.map(languageOfText);
  const [model, second] = texts.filter((_, i) => languages[i] === 'prism' || languages[i] === 'jani');
  if (!model)
    throw new InputError(
      `${texts[0].name}: it has no module, so it is not a model. A properties file needs its model beside it.`,
    );
  if (second) throw new InputError(`${second.name}: ${model.name} is a whole model already.`);
  const isJani = languages[texts.indexOf(model)] === 'jani';
  const read = isJani
    ? (await import('./jani/model.js')).readJani
    : (await import('./prism/model.js')).readPrism;
  return { ...read(model, given), others: texts.filter((text) => text !== model) };
}
