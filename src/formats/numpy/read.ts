import { show } from '../../check.js';
import { assemble } from '../arrays/assemble.js';
import type { Tensor } from '../arrays/tensor.js';
import { listed, type Content } from '../content.js';
import { hasMagic, refusal, type Source } from '../io/source.js';
import type { ReadOptions } from '../options.js';
import { openArray, type DenseArray } from './npy.js';
import { SPARSE_MEMBERS, sparseTensor } from './sparse.js';

/** The arrays of one file. A file that is one array, dense or sparse, lends it its name. */
async function arraysIn(source: Source, notices: string[]): Promise<Tensor[]> {
  const stem = source.name.replace(/^.*[\\/]|\.np[yz](\.gz|\.xz)?$/gi, '');
  if (!hasMagic(source.head, 'PK')) return [await openArray(stem, source.name, source.chunks)];
  const members = await (await import('../io/zip.js')).zipMembers(source);
  const arrays = new Map<string, DenseArray>();
  for (const member of members) {
    const name = member.name.replace(/\.npy$/, '');
    if (arrays.has(name)) throw refusal(source.name, `it has two arrays called ${show(name)}`);
    if (name !== member.name)
      arrays.set(name, await openArray(name, `${source.name}, array ${show(name)}`, member.chunks));
  }
  if (!arrays.size) {
    const isWorkbook = members.some(({ name }) => name === '[Content_Types].xml' || name === 'mimetype');
    throw refusal(
      source.name,
      isWorkbook
        ? 'this is a workbook; save it as .xlsx or CSV'
        : 'this zip archive has no NumPy array; unpack it and give its files',
    );
  }
  const others = members.map(({ name }) => name).filter((name) => !name.endsWith('.npy'));
  if (others.length) notices.push(`Ignored what is no array in ${source.name}: ${listed(others)}.`);
  const sparse = await sparseTensor(stem, source.name, arrays);
  const dense = [...arrays.values()];
  return sparse ? [sparse, ...dense.filter(({ name }) => !SPARSE_MEMBERS.includes(name))] : dense;
}

export async function read(sources: Source[], options: ReadOptions): Promise<Content> {
  const [tensors, notices]: [Tensor[], string[]] = [[], []];
  for (const source of sources) tensors.push(...(await arraysIn(source, notices)));
  return assemble(sources, tensors, options, notices);
}
