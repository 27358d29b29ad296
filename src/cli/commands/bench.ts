import { createRequire } from 'node:module';
import { show } from '../../check.js';
import { InputError } from '../../errors.js';
import { EXIT, type Command } from '../command.js';
import type { Flags } from '../flags.js';
import { interruptible } from '../interrupt.js';
import { milliseconds } from '../running.js';
import type { Terminal } from '../terminal.js';

async function run(paths: string[], flags: Flags, terminal: Terminal): Promise<number> {
  if (paths.length) throw new InputError(`bench takes no file, found ${show(paths[0])}.`);
  const { race, raceTable } = await import('../../race/index.js');
  const found = await interruptible((signal) =>
    race({
      version: createRequire(import.meta.url)('wessels/package.json').version,
      adapter: flags.adapter,
      threads: flags.threads,
      timeLimitMs: milliseconds(flags.timeLimit),
      signal,
      onRow({ rows }) {
        if (terminal.isLive)
          terminal.status(`Racing model ${rows.length + 1}. Ctrl-C prints the table so far.`);
      },
    }),
  );
  await terminal.print(flags.json ? [JSON.stringify(found)] : raceTable(found).split('\n'));
  return found.rows.every(({ agree }) => agree) ? EXIT.done : EXIT.failure;
}

export const bench: Command = {
  usage: '',
  purpose: 'Race the CPU against the GPU, and print a table to paste. Nothing is sent.',
  flags: { Running: ['adapter', 'threads', 'timeLimit'], Output: ['json'] },
  examples: ['bench'],
  run,
};
