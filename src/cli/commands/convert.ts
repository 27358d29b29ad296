import { InputError } from '../../errors.js';
import { convertModel, writeModel } from '../../formats/index.js';
import { EXIT, type Command } from '../command.js';
import { FORMAT_FLAGS, MEANING_FLAGS, type Flags } from '../flags.js';
import { interruptible } from '../interrupt.js';
import { formatByExtension, planOutput, writeAtomically } from '../outputs.js';
import { findModel, readOptions } from '../source.js';
import type { Terminal } from '../terminal.js';

async function run(paths: string[], flags: Flags, terminal: Terminal): Promise<number> {
  const { out } = flags;
  if (!out) throw new InputError('convert needs --out FILE, with a name that ends in .umb, .drn or .csv.');
  const format = formatByExtension(out, ['umb', 'drn', 'csv']);
  const source = await findModel(paths, flags, terminal);
  const output = await planOutput(out, source.inputs);
  terminal.status(`Converting ${source.title}`);
  const { stream, notices } = flags.family
    ? await writeModel(await source.load(true), format)
    : await convertModel(source.files, format, readOptions(flags, terminal));
  await interruptible((signal) => writeAtomically(output, stream, signal));
  terminal.note(notices);
  await terminal.print([`Wrote ${out} from ${source.title}.`]);
  return EXIT.done;
}

export const convert: Command = {
  usage: 'FILE... --out FILE',
  purpose: 'Write a model as UMB, DRN or CSV, and say what that format cannot hold.',
  flags: {
    'Output. FILE ends in .umb, .drn or .csv': ['out'],
    Model: [...MEANING_FLAGS, 'family', 'size', 'const', 'maxStates', 'timeLimit'],
    Reading: FORMAT_FLAGS,
  },
  examples: ['convert robot.tra --out robot.umb', 'convert --family tandem --size 30 --out tandem.csv'],
  run,
};
