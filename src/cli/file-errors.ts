import { getSystemErrorMap } from 'node:util';

/** A failed system call in the system's words, without Node's code and path. */
export function reasonOf(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? message;
}

/** For `catch`: a file that is not there gives undefined, and any other failure stands. */
export function ifAbsent(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT') throw error;
}
