import { InputError } from '../../errors.js';
import { flagOf } from '../../formats/options.js';
import { requireAlike, type Block } from '../../mpi/blocks/block.js';
import {
  checkRanksOptions,
  gainsFromOverlap,
  refuseGraphCriteria,
  type RanksOptions,
} from '../../mpi/options.js';
import { namesOf, streamResult, TABLE_FORMATS } from '../../mpi/output.js';
import { solveBlock } from '../../mpi/solve.js';
import type { World } from '../../mpi/world/world.js';
import { CheckpointFile } from '../checkpoint.js';
import { exitFor } from '../command.js';
import { MODEL_FLAGS, RUN_FLAGS, FORMAT_FLAGS, type FlagName, type Flags } from '../flags.js';
import { interruptible } from '../interrupt.js';
import { formatByExtension, planOutput, writeAtomically, type Output } from '../outputs.js';
import { milliseconds, runOptions } from '../running.js';
import { findModel } from '../source.js';
import { summaryOf } from '../summary.js';
import type { Terminal } from '../terminal.js';
import { SharedCheckpoint } from './checkpoint.js';
import { fingerprintAcross } from './fingerprint.js';
import { loadOwnBlock, readNumbers, refusePipes } from './inputs.js';
import { gatherFacts } from './summary.js';
import { openUnnamed } from './unnamed.js';

const QUESTION = ['horizon', 'stagePolicies', 'tolerance', 'relativeTolerance', 'valueFloor'] as const;
const HANDLED: FlagName[] = [
  ...MODEL_FLAGS,
  ...FORMAT_FLAGS,
  ...RUN_FLAGS,
  ...QUESTION,
  'terminalValues',
  'checkpoint',
  'checkpointInterval',
  'out',
  'json',
  'mpi',
];

function refuseFlags(flags: Flags): void {
  refuseGraphCriteria(flags, flagOf);
  const other = Object.keys(flags).find((name) => !HANDLED.includes(name as FlagName));
  if (other)
    throw new InputError(
      `${flagOf(other)} needs the whole model in one process, so it does not go with --mpi.`,
    );
}

async function openCheckpoint(
  world: World,
  block: Block,
  output: Output | undefined,
  flags: Flags,
  terminal: Terminal,
) {
  const digest = await fingerprintAcross(world, block, flags.family);
  const file =
    output && new CheckpointFile(output, digest!, (warning) => terminal.warn([`Warning: ${warning}`]));
  const saved = new SharedCheckpoint(world, block, file);
  const start = await saved.load();
  if (start) terminal.note([`Resuming from ${flags.checkpoint}.`]);
  return {
    start: start && (() => start),
    checkpoint: {
      intervalMs: milliseconds(flags.checkpointInterval),
      save: (own: Float64Array) => saved.save(own),
    },
  };
}

async function run(world: World, paths: string[], flags: Flags, terminal: Terminal, signal: AbortSignal) {
  const { out, checkpoint, terminalValues } = flags;
  refuseFlags(flags);
  requireAlike(world, {
    '--out': out,
    '--json': flags.json,
    '--checkpoint': checkpoint,
    '--weights': flags.weights,
  });
  const asked = {
    ...Object.fromEntries(QUESTION.map((name) => [name, flags[name]])),
    ...runOptions(flags, terminal),
    terminalValues:
      terminalValues === undefined ? undefined : () => readNumbers(terminalValues, block, flags),
    signal,
  } as RanksOptions;
  checkRanksOptions({ ...asked, checkpoint: checkpoint ? { save() {} } : undefined });
  await refusePipes([...paths, flags.weights, terminalValues]);
  const source = await findModel(paths, flags, terminal);
  const format = out && formatByExtension(out, [...TABLE_FORMATS]);
  const plan = async (name: string | undefined, others: (string | undefined)[]) =>
    name && world.rank === 0 ? { ...(await planOutput(name, others)), openUnnamed } : undefined;
  const saves = await plan(checkpoint, source.inputs);
  const output = await plan(out, [...source.inputs, checkpoint]);

  const block: Block = await loadOwnBlock(world, source, flags, gainsFromOverlap(asked));
  const saved = checkpoint ? await openCheckpoint(world, block, saves, flags, terminal) : undefined;
  const timeLimitMs = asked.timeLimitMs && world.poll([source.timeLeftMs()!]).min();
  const result = await solveBlock(world, block, { ...asked, ...saved, timeLimitMs });
  block.halo.dispose();
  terminal.note(result.notices);
  const layout = { starts: block.starts, names: namesOf(block) };
  let written: string | undefined;
  try {
    if (format) await streamResult(world, layout, result, format, (bytes) => writeAtomically(output!, bytes));
    written = out;
  } finally {
    // A file that cannot be written must not take the answer with it.
    if (result.status === 'converged') await saved?.checkpoint.save(result.values);
    if (flags.json) await streamResult(world, layout, result, 'json', (bytes) => terminal.send(bytes));
    else
      await terminal.print(
        summaryOf(gatherFacts(world, source.title, block, result), { ...flags, out: written }),
      );
  }
  return exitFor(result.status);
}

/** `wessels solve --mpi`, on every rank. A signal to any of them stops all, even one that comes while they read. */
export function solveOnRanks(
  world: World,
  paths: string[],
  flags: Flags,
  terminal: Terminal,
): Promise<number> {
  return interruptible((signal) => run(world, paths, flags, terminal, signal));
}
