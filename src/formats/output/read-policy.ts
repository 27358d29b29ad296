import { checkKeys, checkNumber, show } from '../../check.js';
import { InputError } from '../../errors.js';
import type { Model } from '../../model/model.js';
import { openSource } from '../io/open.js';
import type { ModelFile } from '../io/source.js';
import { checkOptions, type ReadOptions } from '../options.js';

/**
 * Reads a policy for a model: `state,action` rows, or a result as `writeResult` wrote it. With a `horizon`, a result
 * that has a policy for each stage gives the list of those.
 */
export async function readPolicy(
  file: ModelFile,
  model: Model<unknown, unknown>,
  options: Pick<ReadOptions, 'encoding' | 'sizeLimit'> & { horizon?: number } = {},
): Promise<Int32Array | Int32Array[]> {
  if (model?.kind !== 'stored')
    throw new InputError(`readPolicy needs a stored model, found ${show(model)}.`);
  checkKeys(options, ['encoding', 'sizeLimit', 'horizon'], 'readPolicy');
  const { horizon, ...reading } = options;
  checkOptions(reading, 'readPolicy');
  checkNumber('horizon', horizon, 'a whole number, at least 1', (x) => Number.isSafeInteger(x) && x >= 1);
  const { readStages } = await import('./policy-files.js');
  const stages = await readStages(await openSource(file, reading), model, horizon);
  return stages.length > 1 ? stages : stages[0];
}
