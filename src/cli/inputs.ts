import { constants, createReadStream } from 'node:fs';
import { access, readdir, readFile, stat } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { InputError } from '../errors.js';
import { findSiblings, type ModelFile } from '../formats/index.js';
import { reasonOf } from './file-errors.js';

/** Larger reads are no faster, and the readers look at the start of a file several times. */
const CHUNK_BYTES = 2 ** 20;

export async function openFile(name: string): Promise<ModelFile> {
  try {
    const stats = await stat(name);
    if (stats.isDirectory()) throw new Error('it is a folder; name a file in it');
    await access(name, constants.R_OK);
    if (stats.isFile()) {
      return { name, size: stats.size, stream: () => createReadStream(name, { highWaterMark: CHUNK_BYTES }) };
    }
    if (!stats.isFIFO()) throw new Error('it is neither a file nor a pipe');
    // Readers go over a file more than once, and a pipe cannot be wound back.
    return new File([await readFile(name)], name);
  } catch (cause) {
    throw new InputError(`${name}: ${reasonOf(cause)}.`, { cause });
  }
}

async function withSiblings(path: string): Promise<string[]> {
  const name = basename(path);
  // A folder that cannot be listed may still let its files be read.
  const folder = await readdir(dirname(path)).catch(() => []);
  return findSiblings(name, folder).map((sibling) => path.slice(0, path.lastIndexOf(name)) + sibling);
}

/** The files of one model: all those named or, where just one is, that one with its siblings. */
export async function openModelFiles(paths: string[]): Promise<ModelFile[]> {
  const named = await Promise.all(paths.map(openFile));
  if (paths.length !== 1) return named;
  const family = await withSiblings(paths[0]);
  return family.length === 1 ? named : Promise.all(family.map(openFile));
}
