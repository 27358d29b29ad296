import type { Annotations } from '../model/model.js';
import type { Block } from './csv/state-values.js';
import { openSource } from './io/open.js';
import type { ModelFile } from './io/source.js';
import { checkOptions, type ReadOptions } from './options.js';

/**
 * Reads one number for each state of a model, such as weights or starting values. The file has one number a line,
 * in the order of the states; or lines of `state,value` in any order, as a result's CSV has. A header is skipped.
 */
export async function readStateValues(
  file: ModelFile,
  model: { readonly stateCount: number } & Pick<Annotations<unknown, unknown>, 'states'>,
  options: Pick<ReadOptions, 'encoding' | 'decimalMark' | 'sizeLimit'> = {},
  block?: Block,
): Promise<Float64Array> {
  checkOptions(options, 'readStateValues', ['encoding', 'decimalMark', 'sizeLimit']);
  const { readVector } = await import('./csv/state-values.js');
  return readVector(await openSource(file, options), model, options.decimalMark, block);
}
