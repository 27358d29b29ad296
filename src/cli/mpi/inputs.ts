import { open, stat, type FileHandle } from 'node:fs/promises';
import { InputError } from '../../errors.js';
import type { RandomFile } from '../../formats/ranges/file.js';
import { openRanges } from '../../formats/ranges/index.js';
import { readStateValues } from '../../formats/state-values.js';
import { loadBlock, weigh, type Block } from '../../mpi/blocks/block.js';
import { familySource } from '../../mpi/sources/family.js';
import { fileSource } from '../../mpi/sources/files.js';
import type { World } from '../../mpi/world/world.js';
import { FAMILIES } from '../families.js';
import { reasonOf } from '../file-errors.js';
import type { Flags } from '../flags.js';
import { openFile } from '../inputs.js';
import { readOptions, type ModelSource } from '../source.js';

/** Node reads less than 2 GiB a call. */
const MOST_BYTES = 2 ** 30;

/** One rank would drain a pipe, and leave the others waiting. */
export async function refusePipes(names: (string | undefined)[]): Promise<void> {
  for (const name of names) {
    if (name && (await stat(name).catch(() => undefined))?.isFIFO())
      throw new InputError(`${name}: every rank must be able to read it, so it cannot be a pipe.`);
  }
}

async function randomFile(name: string, handle: FileHandle): Promise<RandomFile> {
  return {
    name,
    size: (await handle.stat()).size,
    async read(at, into) {
      try {
        for (let done = 0; done < into.length;) {
          const { bytesRead } = await handle.read(
            into,
            done,
            Math.min(MOST_BYTES, into.length - done),
            at + done,
          );
          if (!bytesRead) throw new Error('it became shorter while it was being read');
          done += bytesRead;
        }
      } catch (cause) {
        throw new InputError(`${name}: ${reasonOf(cause)}.`, { cause });
      }
    },
  };
}

async function readBlock(world: World, names: string[], flags: Flags, overlaps: boolean): Promise<Block> {
  const handles: FileHandle[] = [];
  try {
    for (const name of names) handles.push(await open(name));
    const files = await Promise.all(names.map((name, n) => randomFile(name, handles[n])));
    const options = readOptions(flags);
    return await loadBlock(world, fileSource(world, await openRanges(files, options), options), { overlaps });
  } finally {
    await Promise.all(handles.map((handle) => handle.close()));
  }
}

/** The numbers of the states that a rank holds, from a file that has one for every state. */
export async function readNumbers(path: string, block: Block, flags: Flags): Promise<Float64Array> {
  const {
    held: { first, last },
    model,
    numbers,
    size,
  } = block;
  if (!model) return new Float64Array(0);
  const { encoding, decimalMark, sizeLimit } = readOptions(flags);
  const own = { stateCount: last - first, states: model.states === numbers ? undefined : model.states };
  return readStateValues(
    await openFile(path),
    own,
    { encoding, decimalMark, sizeLimit },
    { first, total: size.states },
  );
}

/** This rank's block of the family or the files, with its weights. */
export async function loadOwnBlock(
  world: World,
  { files }: ModelSource,
  flags: Flags,
  overlaps: boolean,
): Promise<Block> {
  const { family, size, discount, weights } = flags;
  const block = await (family
    ? loadBlock(world, familySource(FAMILIES[family].rows(size, discount)), { overlaps })
    : readBlock(
        world,
        files.map(({ name }) => name),
        flags,
        overlaps,
      ));
  return weights === undefined ? block : weigh(world, block, await readNumbers(weights, block, flags));
}
