import { randomUUID } from 'node:crypto';
import {
  lstat,
  open,
  readlink,
  realpath,
  rename,
  rm,
  stat,
  writeFile,
  type FileHandle,
} from 'node:fs/promises';
import { basename, dirname, extname, join, resolve, sep } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../errors.js';
import { ifAbsent, reasonOf } from './file-errors.js';

/** A file that may be written. */
export interface Output {
  /** As the user spelt it. */
  name: string;
  /** With every link followed, so that a link stays a link. */
  path: string;
  /** The permissions of the file that it replaces. */
  mode?: number;
  /** Opens a file that has no name until it is whole, so that a killed process leaves nothing. Undefined where it cannot. */
  openUnnamed?(
    folder: string,
    mode?: number,
  ): Promise<{ file: FileHandle; name(path: string): void } | undefined>;
}

export function formatByExtension<Format extends string>(name: string, formats: Format[]): Format {
  const format = formats.find((known) => extname(name).toLowerCase() === `.${known}`);
  if (format) return format;
  throw new InputError(`${name}: the name of the output must end in .${formats.join(' or .')}.`);
}

/** Unlike `realpath`, it also follows a link to a file that is not there yet. */
async function destinationOf(name: string): Promise<string> {
  const existing = await realpath(name).catch(ifAbsent);
  if (existing) return existing;
  const folder = await realpath(dirname(name));
  const isLink = (await lstat(name).catch(ifAbsent))?.isSymbolicLink();
  return isLink ? destinationOf(resolve(folder, await readlink(name))) : join(folder, basename(name));
}

/** The same for all names of one file, hard links and other letter cases included. */
async function identityOf(name: string): Promise<string> {
  const stats = await stat(name, { bigint: true }).catch(ifAbsent);
  return stats ? `${stats.dev}:${stats.ino}` : destinationOf(name);
}

/** Beside the destination, because a rename is atomic only within one file system. */
const draftFor = (path: string) => join(dirname(path), `.wessels-${randomUUID()}.tmp`);

/** How Windows says that another program, such as a virus scanner, has a file open. */
const BUSY = new Set(['EPERM', 'EACCES', 'EBUSY']);
/** The pauses between tries: about three seconds in all. */
const PAUSES_MS = [10, 20, 50, 100, 200, 400, 800, 1600];

async function patiently<T>(attempt: () => Promise<T>, busy = BUSY): Promise<T> {
  for (const pause of PAUSES_MS) {
    try {
      return await attempt();
    } catch (error) {
      if (!busy.has((error as NodeJS.ErrnoException).code!)) throw error;
      await sleep(pause);
    }
  }
  return attempt();
}

/** A draft that cannot be removed is litter, which must not hide the real outcome. */
export async function discard(draft: string): Promise<void> {
  await patiently(() => rm(draft, { force: true })).catch(() => {});
}

/** The bytes were written whole, but could not take the place of the file. */
export class UnplacedError extends Error {
  /** The file that holds them. */
  readonly draft: string;

  constructor(name: string, draft: string, cause: unknown) {
    super(`Cannot replace ${name}: ${reasonOf(cause)}. All that was to go there is in ${draft}.`, { cause });
    this.draft = draft;
  }
}

/** Makes sure, before any long work, that a file can be written and is none of the others that the command uses. */
export async function planOutput(name: string, others: (string | undefined)[]): Promise<Output> {
  try {
    const path = await destinationOf(name);
    const stats = await stat(path).catch(ifAbsent);
    if (name.endsWith(sep) || stats?.isFile() === false) throw new Error('it is not an ordinary file');
    for (const other of others) {
      if (other !== undefined && (await identityOf(other)) === (await identityOf(path))) {
        throw new Error(`that would overwrite ${other}, which this command uses`);
      }
    }
    // Only trying shows what permissions, mounts and quotas allow.
    if (stats) await (await patiently(() => open(path, 'r+'), new Set(['EBUSY']))).close();
    const draft = draftFor(path);
    await writeFile(draft, '', { flag: 'wx' });
    await discard(draft);
    return { name, path, mode: stats?.mode };
  } catch (cause) {
    throw new InputError(`Cannot write ${name}: ${reasonOf(cause)}.`, { cause });
  }
}

/** Whatever happens, a crash included, the file holds either all of these bytes or what it held before. */
export async function writeAtomically(
  { name, path, mode, openUnnamed }: Output,
  chunks: Iterable<string | Uint8Array> | AsyncIterable<Uint8Array>,
  signal?: AbortSignal,
): Promise<void> {
  const draft = draftFor(path);
  try {
    const unnamed = await openUnnamed?.(dirname(path), mode);
    const file = unnamed?.file ?? (await open(draft, 'wx', mode));
    try {
      await writeFile(file, chunks, { signal });
      await file.sync();
      unnamed?.name(draft);
    } finally {
      await file.close();
    }
  } catch (cause) {
    await discard(draft);
    if (cause instanceof InputError || (cause as Error)?.name === 'TimeoutError') throw cause;
    throw new Error(`Cannot write ${name}: ${signal?.aborted ? 'interrupted' : reasonOf(cause)}.`, { cause });
  }
  await patiently(() => rename(draft, path)).catch((cause) => {
    throw new UnplacedError(name, draft, cause);
  });
}
