// `wessels solve`, when the questions are properties.
import { InputError } from '../errors.js';
import { writeResult, type ModelFile } from '../formats/index.js';
import { wholeText } from '../formats/io/text.js';
import { flagOf } from '../formats/options.js';
import { explicitName } from '../formats/siblings.js';
import { counted, lowerText, provedText, UNKNOWN, upperText } from '../presentation/numbers.js';
import type { PropertyOptions, PropertyReport, PropertyResult } from '../properties/index.js';
import { recognise } from '../properties/recognise.js';
import { EXIT } from './command.js';
import { FORMAT_FLAGS, RUN_FLAGS, type FlagName, type Flags } from './flags.js';
import { openModelFiles } from './inputs.js';
import { interruptible } from './interrupt.js';
import { formatByExtension, planOutput, writeAtomically } from './outputs.js';
import { runOptions } from './running.js';
import { readOptions, type ModelSource } from './source.js';
import type { Terminal } from './terminal.js';

/** With any of these, a source is a model like any other. */
const QUESTIONS: FlagName[] = [
  'reach',
  'until',
  'average',
  'horizon',
  'discount',
  'reward',
  'steps',
  'policy',
];
const READING = [...FORMAT_FLAGS, 'normalize', 'zeroRows', 'maxStates'] as const;
const ALLOWED = [
  ...READING,
  ...RUN_FLAGS,
  'property',
  'const',
  'family',
  'size',
  'tolerance',
  'relativeTolerance',
  'out',
  'json',
];

/** Whether --property is given, or else the files hold properties and no flag asks another question. */
export async function asksProperties({ files }: ModelSource, flags: Flags): Promise<boolean> {
  if (flags.property) return true;
  if (QUESTIONS.some((name) => flags[name] !== undefined)) return false;
  const languages = [];
  for (const file of files) {
    const { source, language } = await recognise(file, readOptions(flags));
    if (language === 'jani' && /"properties"\s*:\s*\[\s*\{/.test(await wholeText(source, []))) return true;
    languages.push(language);
  }
  return files.length > 1 && languages.some((language) => language !== undefined);
}

/** An explicit model that is named beside its properties finds its other files, as it does alone. */
async function withSiblings(files: ModelFile[]): Promise<ModelFile[]> {
  const explicit = files.filter(({ name }) => explicitName(name));
  if (explicit.length !== 1 || files.length === 1) return files;
  return [...(await openModelFiles([explicit[0].name])), ...files.filter((file) => file !== explicit[0])];
}

function answerText({ status, value, lower, upper, reason }: PropertyResult): string {
  if (status === 'unsupported') return `not solved. ${reason}`;
  const range = `between ${lowerText(lower)} and ${upperText(upper)}`;
  const ending = status === 'converged' ? '' : ` (${status})`;
  if (typeof value === 'boolean') return String(value);
  if (value === null) return `${reason ? '' : 'undecided, '}${range}${ending}${reason ? `. ${reason}` : ''}`;
  const digits = provedText(lower, upper);
  return lower === upper ? digits : `${digits === UNKNOWN ? '' : `${digits}, `}${range}${ending}`;
}

/** JSON has no infinities, so they are strings. Terminals act on some characters that JSON would leave bare. */
function json({ properties, ...rest }: PropertyReport): string {
  const plain = properties.map(({ name, status, value, lower, upper, reason }) => ({
    name,
    status,
    value,
    lower,
    upper,
    reason,
  }));
  const text = JSON.stringify({ ...rest, properties: plain }, (_, x) =>
    typeof x === 'number' && !Number.isFinite(x) ? String(x) : x,
  );
  return `${text.replace(/[\x7f-\x9f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`)}\n`;
}

export async function solveProperties(
  source: ModelSource,
  flags: Flags,
  terminal: Terminal,
): Promise<number> {
  const stray = (Object.keys(flags) as FlagName[]).find(
    (name) => flags[name] !== undefined && !ALLOWED.includes(name),
  );
  if (stray) {
    const other = flags.property
      ? ''
      : ' To ask another question, give --reach, --until, --average, --horizon or --discount.';
    throw new InputError(
      `${flagOf(stray)} does not go with properties, which say all that they ask.${other}`,
    );
  }
  const files = await withSiblings(source.files);
  const { out, tolerance, relativeTolerance } = flags;
  const output = out && {
    format: formatByExtension(out, ['csv', 'json', 'npz', 'html']),
    file: await planOutput(out, [...source.inputs, ...files.map(({ name }) => name)]),
  };
  const input = flags.family ? await source.load(true) : files;
  const reading = readOptions(flags);
  terminal.status(`Reading ${source.title}`);
  return interruptible(async (signal) => {
    const options: PropertyOptions = {
      ...Object.fromEntries([...READING, 'constants' as const].map((key) => [key, reading[key]])),
      ...runOptions(flags, terminal),
      tolerance,
      relativeTolerance,
      signal,
      properties: flags.property,
      policies: Boolean(output),
      onExplore: ({ states, explored }) =>
        terminal.status(
          `Exploring: ${counted(states, 'state')} found, ${explored.toLocaleString('en')} done`,
        ),
      onAnswer: (answer) =>
        void (flags.json || terminal.print([`${answer.name}: ${answerText(answer)}`]).catch(() => {})),
    };
    const { check } = await import('../properties/check.js');
    const report = await check(input, options, Boolean(output));
    const { properties, stateCount, transitionCount } = report;
    const refused = properties.filter(({ status }) => status === 'unsupported');
    if (flags.json) await terminal.send([json(report)]);
    else if (stateCount)
      await terminal.print([
        '',
        `${source.title}: ${counted(stateCount, 'state')}, ${counted(transitionCount, 'transition')}`,
      ]);
    terminal.note([
      ...report.notices,
      ...(flags.json ? refused.map(({ name, reason }) => `${name} was not solved. ${reason}`) : []),
    ]);
    const [{ name, model, result }] = properties;
    if (output && model && result)
      await writeAtomically(
        output.file,
        writeResult(model, result, output.format, { title: source.title, question: name }),
      );
    else if (output) terminal.note([`${out} was not written, as no policy was computed.`]);
    if (refused.length === properties.length) return EXIT.badInput;
    return properties.every((one) => one.status === 'converged') ? EXIT.done : EXIT.unconverged;
  });
}
