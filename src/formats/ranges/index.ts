import { hasMagic, isTar, refusal } from '../io/source.js';
import { checkOptions, flagOf, FORMAT_OPTIONS, type ReadOptions } from '../options.js';
import { bytesAt, type RandomFile, type RangeReader } from './file.js';
import { openPetsc } from './petsc.js';
import { openUmb } from './umb.js';

/** A tar's first header. */
const HEAD_BYTES = 512;
const PETSC_MATRIX = '\x00\x12\x7b\x50';
const COMPRESSIONS = { gzip: '\x1f\x8b', xz: '\xfd7zXZ' };

async function kindOf(file: RandomFile): Promise<'umb' | 'petsc'> {
  const head = await bytesAt(file, 0, Math.min(HEAD_BYTES, file.size));
  if (isTar({ name: file.name, head })) return 'umb';
  if (hasMagic(head, PETSC_MATRIX) || hasMagic(head, `\0\0\0\0${PETSC_MATRIX}`)) return 'petsc';
  const [tool] = Object.entries(COMPRESSIONS).find(([, magic]) => hasMagic(head, magic)) ?? [];
  const remedy = tool
    ? `this one is compressed; unpack it with "${tool} -dc < FILE > NEW"`
    : 'make one with "wessels convert FILE --out model.umb"';
  throw refusal(
    file.name,
    `each rank reads only its own states, which needs an uncompressed UMB or PETSc file: ${remedy}`,
  );
}

/** Opens a model in one of the formats whose states can be found by their position. */
export async function openRanges(files: RandomFile[], options: ReadOptions): Promise<RangeReader> {
  checkOptions(options, 'Reading across ranks');
  const kinds = await Promise.all(files.map(kindOf));
  const unused = FORMAT_OPTIONS.find((key) => options[key] !== undefined);
  if (unused) throw refusal(files[0].name, `${flagOf(unused)} does not apply across ranks`);
  if (!kinds.includes('umb')) return openPetsc(files, options);
  const whole = files[kinds.indexOf('umb')];
  const other = files.find((file) => file !== whole);
  if (other) throw refusal(other.name, `${whole.name} is a whole model already`);
  return openUmb(whole);
}
