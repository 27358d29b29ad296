import { constants } from 'node:fs';
import { open } from 'node:fs/promises';
import { getSystemErrorName } from 'node:util';
import type { Output } from '../outputs.js';

// Linux's numbers, which Node does not list.
const O_TMPFILE = 0o20000000 | constants.O_DIRECTORY;
const [AT_FDCWD, AT_SYMLINK_FOLLOW] = [-100, 0x400];

/** When one rank dies the launcher kills rank 0 wherever it is, so its drafts get a name only once they are whole. */
export const openUnnamed: NonNullable<Output['openUnnamed']> = async (folder, mode) => {
  if (process.platform !== 'linux') return undefined;
  const { default: koffi } = await import('koffi');
  const linkat = koffi.load(null).func('linkat', 'int', ['int', 'str', 'int', 'str', 'int']);
  // Most network file systems refuse this.
  const file = await open(folder, O_TMPFILE | constants.O_WRONLY, mode).catch(() => undefined);
  return (
    file && {
      file,
      name(path) {
        if (linkat(AT_FDCWD, `/proc/self/fd/${file.fd}`, AT_FDCWD, path, AT_SYMLINK_FOLLOW) !== 0)
          throw new Error(getSystemErrorName(-koffi.errno()));
      },
    }
  );
};
