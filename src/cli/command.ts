import type { Status } from '../node/index.js';
import type { FlagGroups, Flags } from './flags.js';
import type { Terminal } from './terminal.js';

export const EXIT = { done: 0, failure: 1, badInput: 2, unconverged: 3 };

export function exitFor(status: Status): number {
  return status === 'converged' ? EXIT.done : EXIT.unconverged;
}

/** One subcommand. Its help is made from the same fields that the parser reads. */
export interface Command {
  /** What follows its name on the command line. */
  usage: string;
  purpose: string;
  flags: FlagGroups;
  examples: string[];
  /** Returns the exit status. */
  run(files: string[], flags: Flags, terminal: Terminal): Promise<number>;
}
