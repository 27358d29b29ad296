import type { ModelFile } from '../formats/io/source.js';
import type { Model } from '../model/model.js';
import type { PropertyOptions, PropertyReport } from './types.js';

export type { PropertyOptions, PropertyReport, PropertyResult } from './types.js';

/**
 * Answers properties such as `Pmax=? [ F "goal" ]`, each with proved bounds. It takes a model, or the files of one in
 * any format together with any properties files. The model is built once.
 */
export async function checkProperties(
  input: Model<unknown, unknown> | ModelFile | Iterable<ModelFile>,
  options: PropertyOptions = {},
): Promise<PropertyReport> {
  return (await import('./check.js')).check(input, options);
}
