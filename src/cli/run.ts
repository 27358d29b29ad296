import { createRequire } from 'node:module';
import { show } from '../check.js';
import { InputError } from '../node/index.js';
import { EXIT, type Command } from './command.js';
import { bench } from './commands/bench.js';
import { check } from './commands/check.js';
import { convert } from './commands/convert.js';
import { devices } from './commands/devices.js';
import { solve } from './commands/solve.js';
import { commandHelp, overview } from './help.js';
import { parseFlags } from './parse.js';
import { Terminal, type Streams } from './terminal.js';

const COMMANDS = new Map<string, Command>(Object.entries({ solve, check, convert, devices, bench }));

function commandNamed(name: string): Command {
  const command = COMMANDS.get(name);
  if (command) return command;
  const names = [...COMMANDS.keys()].join(', ');
  throw new InputError(`Expected a command (${names}), found ${show(name)}. Try "wessels --help".`);
}

/** The text that the arguments ask for instead of any work. */
function textAskedFor([first, ...rest]: string[]): string[] | undefined {
  const isHelp = (word: string) => word === '--help' || word === '-h';
  if (first === '--version') return [createRequire(import.meta.url)('wessels/package.json').version];
  if (first === 'help' && rest.length) return commandHelp(rest[0], commandNamed(rest[0]));
  if (first === 'help' || isHelp(first)) return overview(COMMANDS);
  return rest.some(isHelp) ? commandHelp(first, commandNamed(first)) : undefined;
}

async function dispatch(args: string[], terminal: Terminal, solveOnRanks?: Command['run']): Promise<number> {
  if (!args.length) {
    terminal.warn(overview(COMMANDS));
    return EXIT.badInput;
  }
  const text = textAskedFor(args);
  if (text) {
    await terminal.print(text);
    return EXIT.done;
  }
  const [name, ...rest] = args;
  const command = commandNamed(name);
  const { files, flags } = parseFlags(rest, name, command.flags);
  return (flags.mpi && solveOnRanks ? solveOnRanks : command.run)(files, flags, terminal);
}

/** Says what went wrong, and returns the exit status. */
function report(error: unknown, terminal: Terminal): number {
  terminal.warn([`wessels: ${error instanceof Error ? error.message : String(error)}`]);
  // The time limit passed while the model was being read or built.
  if (error instanceof Error && error.name === 'TimeoutError') return EXIT.unconverged;
  return error instanceof InputError ? EXIT.badInput : EXIT.failure;
}

/** Runs the command with these arguments, and returns its exit status. It never rejects. */
export async function run(args: string[], streams: Streams): Promise<number> {
  if (args[0] === 'solve' && args.includes('--mpi') && !textAskedFor(args)) {
    const { runOnRanks } = await import('./mpi/run.js');
    return runOnRanks(streams, { dispatch: (terminal, solve) => dispatch(args, terminal, solve), report });
  }
  const terminal = new Terminal(streams);
  return dispatch(args, terminal).catch((error: unknown) => report(error, terminal));
}
