import { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { findLaunch } from '../../mpi/world/launcher.js';
import { World } from '../../mpi/world/world.js';
import type { Command } from '../command.js';
import { Terminal, type Streams } from '../terminal.js';
import { solveOnRanks } from './solve.js';

/** A launcher ends the job at the first rank that fails, so a silent one lets the one that speaks go first. */
const SPEAKING_MS = 2000;

function silence(): Streams {
  const sink = () => new Writable({ write: (_chunk, _encoding, next) => next() });
  return { stdout: sink(), stderr: sink() };
}

/** How the command does its work, and how it turns an error into a message and an exit status. */
interface Main {
  dispatch(terminal: Terminal, solve: Command['run']): Promise<number>;
  report(error: unknown, terminal: Terminal): number;
}

/** Runs the command as one rank of a job. Rank 0 alone prints, and all end with the same status. */
export async function runOnRanks(streams: Streams, { dispatch, report }: Main): Promise<number> {
  const terminalFor = (speaks: boolean) => new Terminal(speaks ? streams : silence());
  let speaks = true;
  let world: World;
  try {
    speaks = findLaunch().speaks;
    world = await World.open();
  } catch (error) {
    if (!speaks) await sleep(SPEAKING_MS);
    return report(error, terminalFor(speaks));
  }
  const terminal = terminalFor(world.rank === 0);
  const status = await world
    .jointly(() => dispatch(terminal, (paths, flags) => solveOnRanks(world, paths, flags, terminal)))
    .catch((error) => report(error, terminal));
  // No rank may end before rank 0's last words have left it.
  if (world.rank === 0) await new Promise((resolve) => streams.stderr.write('', resolve));
  world.poll();
  world.library.close();
  return status;
}
