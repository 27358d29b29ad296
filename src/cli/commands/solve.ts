import { writeResult } from '../../formats/index.js';
import type { FormulaModel, Model, SolveOptions } from '../../node/index.js';
import { answer, captionOf, needsRows } from '../analysis.js';
import { CheckpointFile } from '../checkpoint.js';
import { exitFor, type Command } from '../command.js';
import { formulaToSolve } from '../families.js';
import { fingerprint } from '../fingerprint.js';
import { FORMAT_FLAGS, MODEL_FLAGS, RUN_FLAGS, type Flags } from '../flags.js';
import { interruptible } from '../interrupt.js';
import { formatByExtension, planOutput, writeAtomically } from '../outputs.js';
import { asksProperties, solveProperties } from '../properties.js';
import { milliseconds, runOptions } from '../running.js';
import { findModel, readNumbers, withWeights } from '../source.js';
import { summary } from '../summary.js';
import type { Terminal } from '../terminal.js';
import { warmCpu } from '../warm.js';

async function question(model: Model | FormulaModel, flags: Flags): Promise<SolveOptions> {
  const { reach, avoid, until, average, horizon, stagePolicies, tolerance, relativeTolerance } = flags;
  const terminalValues = flags.terminalValues
    ? await readNumbers(flags.terminalValues, model, flags)
    : undefined;
  return {
    reach,
    avoid,
    until,
    average,
    horizon,
    terminalValues,
    stagePolicies,
    tolerance,
    relativeTolerance,
    valueFloor: flags.valueFloor,
    focus: flags.focus,
  };
}

async function resuming(
  file: CheckpointFile,
  model: Model | FormulaModel,
  flags: Flags,
  terminal: Terminal,
): Promise<SolveOptions> {
  const start = await file.load(model.stateCount);
  if (start) terminal.note([`Resuming from ${flags.checkpoint}.`]);
  const intervalMs = milliseconds(flags.checkpointInterval);
  return { start, checkpoint: { intervalMs, save: (values) => file.save(values) } };
}

/** A bare Markov chain has no reward, and neither a probability nor its occupancy needs one. */
function needsReward({ reach, occupancy, policy, actionValues }: Flags): boolean {
  return reach === undefined && (!occupancy || policy !== undefined || actionValues === true);
}

async function run(paths: string[], flags: Flags, terminal: Terminal): Promise<number> {
  const { out, checkpoint } = flags;
  const source = await findModel(paths, flags, terminal);
  if (await asksProperties(source, flags)) return solveProperties(source, flags, terminal);
  const saves = checkpoint ? await planOutput(checkpoint, source.inputs) : undefined;
  const output = out && {
    format: formatByExtension(out, ['csv', 'json', 'npz', 'html']),
    file: await planOutput(out, [...source.inputs, checkpoint]),
  };
  if ((flags.backend ?? 'auto') === 'auto' || flags.backend === 'cpu') void warmCpu(flags.threads);
  const formula = needsRows(flags) ? undefined : formulaToSolve(flags);
  const model = formula ? await withWeights(formula, flags) : await source.load(needsReward(flags));
  const saved =
    saves &&
    new CheckpointFile(saves, fingerprint(model, flags), (warning) => terminal.warn([`Warning: ${warning}`]));
  const options = {
    ...(await question(model, flags)),
    ...runOptions(flags, terminal),
    timeLimitMs: source.timeLeftMs(),
    ...(saved && (await resuming(saved, model, flags, terminal))),
  };
  return interruptible(async (signal) => {
    const result = await answer(model, { ...options, signal }, flags);
    terminal.note(result.notices);
    let written: string | undefined;
    try {
      const caption = captionOf(source.title, model, flags);
      if (output) await writeAtomically(output.file, writeResult(model, result, output.format, caption));
      written = out;
    } finally {
      // A file that cannot be written must not take the answer with it.
      if (result.status === 'converged') await saved?.save(result.relativeValues ?? result.values);
      if (flags.json) await terminal.send(writeResult(model, result, 'json'));
      else await terminal.print(summary(source.title, model, result, { ...flags, out: written }));
    }
    return exitFor(result.status);
  });
}

export const solve: Command = {
  usage: 'FILE...',
  purpose: 'Find a policy, with proved bounds on the value of every state.',
  flags: {
    Model: MODEL_FLAGS,
    'Question, if not the total reward. EXPR is labels, t>0 or state=7, joined by & | ! ( )': [
      'property',
      'reach',
      'avoid',
      'until',
      'average',
      'horizon',
      'terminalValues',
      'stagePolicies',
    ],
    'After the solve': ['policy', 'actionValues', 'occupancy', 'from', 'distribution'],
    Solving: [
      'tolerance',
      'relativeTolerance',
      'valueFloor',
      'focus',
      ...RUN_FLAGS,
      'checkpoint',
      'checkpointInterval',
      'mpi',
    ],
    'Output. FILE ends in .csv, .json, .npz or .html': ['out', 'json'],
    Reading: FORMAT_FLAGS,
  },
  examples: [
    'solve model.csv --discount 0.95 --out policy.csv',
    'solve robot.tra --reach "goal & x>2" --avoid hazard',
    'solve consensus.prism consensus.props --const K=4',
    'solve maze.drn --until goal --steps --minimize --json',
    'solve --mpi model.umb --discount 0.99 --out policy.npz',
    'solve --family grid --size 512 --time-limit 60 --checkpoint grid.checkpoint',
  ],
  run,
};
