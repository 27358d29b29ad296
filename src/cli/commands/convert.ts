import { InputError } from '../../errors.js';
import { convertModel, writeModel, type ModelFormat, type WrittenModel } from '../../formats/index.js';
import { chainOf } from '../analysis.js';
import { EXIT, type Command } from '../command.js';
import { FORMAT_FLAGS, MEANING_FLAGS, type Flags } from '../flags.js';
import { interruptible } from '../interrupt.js';
import { formatByExtension, planOutput, writeAtomically } from '../outputs.js';
import { findModel, readingLimitMs, readOptions, type ModelSource } from '../source.js';
import type { Terminal } from '../terminal.js';

async function written(
  source: ModelSource,
  format: ModelFormat,
  flags: Flags,
  terminal: Terminal,
): Promise<WrittenModel> {
  if (!flags.family && !flags.policy) return convertModel(source.files, format, readOptions(flags, terminal));
  const model = await source.load(false);
  const { stream, notices } = await writeModel(flags.policy ? await chainOf(model, flags) : model, format);
  const isUnpaid = flags.policy && model.rewards.every((reward) => reward === 0);
  const unpaid =
    'The chain earns nothing. If the model has several rewards, choose the one to keep with --reward.';
  return { stream, notices: [...model.notices, ...(isUnpaid ? [unpaid] : []), ...notices] };
}

/** Writing counts against --time-limit, as reading does. */
async function* until(deadline: number, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    if (performance.now() > deadline)
      throw new DOMException('The time limit passed before the model was written.', 'TimeoutError');
    yield chunk;
  }
}

async function run(paths: string[], flags: Flags, terminal: Terminal): Promise<number> {
  const { out } = flags;
  if (!out) throw new InputError('convert needs --out FILE, with a name that ends in .umb, .drn or .csv.');
  const format = formatByExtension(out, ['umb', 'drn', 'csv']);
  const deadline = performance.now() + (readingLimitMs(flags) ?? Infinity);
  const source = await findModel(paths, flags, terminal);
  const output = await planOutput(out, source.inputs);
  terminal.status(`Converting ${source.title}`);
  const { stream, notices } = await written(source, format, flags, terminal);
  await interruptible((signal) => writeAtomically(output, until(deadline, stream), signal));
  terminal.note(notices);
  await terminal.print([`Wrote ${out} from ${source.title}.`]);
  return EXIT.done;
}

export const convert: Command = {
  usage: 'FILE... --out FILE',
  purpose: 'Write a model as UMB, DRN or CSV, and say what that format cannot hold.',
  flags: {
    'Output. FILE ends in .umb, .drn or .csv': ['out', 'policy'],
    Model: [...MEANING_FLAGS, 'family', 'size', 'const', 'maxStates', 'timeLimit'],
    Reading: FORMAT_FLAGS,
  },
  examples: [
    'convert robot.tra --out robot.umb',
    'convert model.csv --policy policy.csv --out chain.drn',
    'convert --family tandem --size 30 --out tandem.csv',
  ],
  run,
};
