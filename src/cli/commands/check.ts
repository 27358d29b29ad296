import { InputError } from '../../errors.js';
import { findWeights, solve, type FoundWeights, type Model } from '../../node/index.js';
import { counted, lowerText, upperText } from '../../presentation/numbers.js';
import { ENDINGS } from '../../presentation/words.js';
import { exitFor, type Command } from '../command.js';
import { FORMAT_FLAGS, MODEL_FLAGS, RUN_FLAGS, type Flags } from '../flags.js';
import { interruptible } from '../interrupt.js';
import { formatByExtension, planOutput, writeAtomically } from '../outputs.js';
import { runOptions } from '../running.js';
import { findModel } from '../source.js';
import { nameText, SHOWN_STATES, sizeLine } from '../summary.js';
import { printable, type Terminal } from '../terminal.js';

/** Enough lines to make one write worth its call. */
const LINES_A_PIECE = 2 ** 14;

function* weightLines(weights: Float64Array): Generator<string> {
  yield 'weight\n';
  for (let at = 0; at < weights.length; at += LINES_A_PIECE) {
    yield `${weights.subarray(at, at + LINES_A_PIECE).join('\n')}\n`;
  }
}

/** ρ under the model's own weights. A solve refuses those that fail assumption 2, naming the state and action. */
async function givenRho(model: Model): Promise<number | undefined> {
  return model.weights && (await solve(model, { backend: 'cpu', maxSweeps: 0 })).rho;
}

const shrinking = (rho: number) => `ρ ≤ ${upperText(rho)}: the most of an error that is left after one step`;

function firstOf<Item>(items: Item[], text: (item: Item) => string): string[] {
  const hidden = items.length - SHOWN_STATES;
  return [...items.slice(0, SHOWN_STATES).map(text), ...(hidden > 0 ? [`… and ${hidden} more`] : [])];
}

function endlessLines(endless: FoundWeights['endless']): string[] {
  const lines = firstOf(
    endless,
    ({ state, actions }) => `${nameText(state)}: ${firstOf(actions, nameText).join(', ')}`,
  );
  return [
    `No weights exist: a policy can go on for ever in ${counted(endless.length, 'state')}, by these actions.`,
    ...lines.map((line) => `  ${line}`),
    '"wessels solve" needs no weights. Where the total is infinite, use --discount or --average.',
  ];
}

function findings({ status, lifetime, rho, endless }: FoundWeights): string[] {
  if (endless.length) return endlessLines(endless);
  return [
    'Every policy ends.',
    `The longest expected lifetime is from ${lowerText(lifetime.lower)} to ${upperText(lifetime.upper)} steps.`,
    rho === undefined ? 'No weights could be proved.' : `Weights were found, with ${shrinking(rho)}.`,
    ...(status === 'converged' ? [] : [`${ENDINGS[status]}.`]),
  ];
}

function json(model: Model, { weights: _weights, ...found }: FoundWeights, rhoGiven?: number): string {
  const size = {
    stateCount: model.stateCount,
    actionCount: model.rewards.length,
    transitionCount: model.targets.length,
  };
  const spelt = (_key: string, value: unknown) => (value === Infinity ? 'Infinity' : value);
  // The escapes of `printable` are JSON's too.
  return printable(JSON.stringify({ ...size, ...found, givenRho: rhoGiven, notices: model.notices }, spelt));
}

async function run(paths: string[], flags: Flags, terminal: Terminal): Promise<number> {
  const source = await findModel(paths, flags, terminal);
  if (flags.out) formatByExtension(flags.out, ['csv']);
  const output = flags.out ? await planOutput(flags.out, source.inputs) : undefined;
  const model = await source.load(false);
  terminal.note(model.notices);
  const rho = await givenRho(model);
  return interruptible(async (signal) => {
    const found = await findWeights(model, {
      ...runOptions(flags, terminal),
      timeLimitMs: source.timeLeftMs(),
      signal,
    });
    if (output && found.weights) await writeAtomically(output, weightLines(found.weights));
    const given = rho === undefined ? [] : [`The given weights have ${shrinking(rho)}.`];
    await terminal.print(
      flags.json
        ? [json(model, found, rho)]
        : [sizeLine(source.title, model), 'The model is valid.', ...given, ...findings(found)],
    );
    if (output && !found.weights) throw new InputError(`There are no weights to write to ${output.name}.`);
    return exitFor(found.status);
  });
}

export const check: Command = {
  usage: 'FILE...',
  purpose: 'Validate a model, and find its longest lifetime and weights, or what goes on for ever.',
  flags: {
    Model: MODEL_FLAGS,
    Searching: RUN_FLAGS,
    'Output. FILE ends in .csv, and gets the weights': ['out', 'json'],
    Reading: FORMAT_FLAGS,
  },
  examples: ['check model.csv', 'check model.csv --out weights.csv'],
  run,
};
