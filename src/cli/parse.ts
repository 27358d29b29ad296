import { parseArgs } from 'node:util';
import { show } from '../check.js';
import { InputError } from '../errors.js';
import { flagOf } from '../formats/options.js';
import { FLAGS, FORMAT_FLAGS, MEANING_FLAGS, type FlagGroups, type FlagName, type Flags } from './flags.js';

const NAMES = new Map(Object.keys(FLAGS).map((name) => [flagOf(name), name as FlagName]));

/** Each flag, and those that make no sense beside it. */
const EXCLUDES: FlagGroups = {
  minimize: ['maximize'],
  steps: ['reward'],
  reach: ['until', 'average', 'terminalValues', 'discount', 'reward', 'steps'],
  until: ['average', 'horizon', 'discount'],
  average: ['horizon', 'discount'],
  horizon: ['checkpoint'],
  family: [...MEANING_FLAGS.filter((name) => name !== 'discount'), 'const', 'maxStates', ...FORMAT_FLAGS],
  normalize: ['fading'],
  from: ['distribution'],
  policy: ['checkpoint'],
};

/** Each flag, and those of which it needs one. */
const NEEDS: [FlagName, ...FlagName[]][] = [
  ['size', 'family'],
  ['avoid', 'reach'],
  ['terminalValues', 'horizon'],
  ['stagePolicies', 'horizon'],
  ['stagePolicies', 'out', 'json'],
  ['checkpointInterval', 'checkpoint'],
  ['from', 'occupancy', 'policy'],
  ['distribution', 'occupancy', 'policy'],
];

function checkTogether(flags: Flags): void {
  for (const [name, others] of Object.entries(EXCLUDES)) {
    const other = name in flags && others.find((flag) => flag in flags);
    if (other) throw new InputError(`${flagOf(other)} does not go with ${flagOf(name)}.`);
  }
  for (const [name, ...needed] of NEEDS) {
    if (name in flags && !needed.some((flag) => flag in flags)) {
      throw new InputError(`${flagOf(name)} needs ${needed.map(flagOf).join(' or ')}.`);
    }
  }
}

function valueOf(name: FlagName, given: string | undefined, isInline?: boolean): unknown {
  const { value, read } = FLAGS[name];
  const flag = flagOf(name);
  if (!value && given !== undefined) throw new InputError(`${flag} takes no value, found ${show(given)}.`);
  if (value && (!given || (!isInline && given.startsWith('--')))) {
    throw new InputError(`${flag} needs a value: ${flag} ${value}.`);
  }
  return read(given ?? '', flag);
}

/** Splits a command's arguments into files and flags. A flag that is unknown, repeated or out of place is an error. */
export function parseFlags(
  args: string[],
  command: string,
  groups: FlagGroups,
): { files: string[]; flags: Flags } {
  const options = Object.fromEntries(
    [...NAMES].map(([flag, name]) => [
      flag.slice(2),
      { type: FLAGS[name].value ? 'string' : 'boolean' } as const,
    ]),
  );
  // Not strict, because Node's own messages run over several lines and know nothing of the commands.
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true });
  const flags: Record<string, unknown> = {};
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const name = NAMES.get(token.rawName);
    if (!name || !Object.values(groups).flat().includes(name)) {
      throw new InputError(`${command} has no flag ${show(token.rawName)}. Try "wessels ${command} --help".`);
    }
    if (name in flags && !FLAGS[name].repeats) throw new InputError(`${token.rawName} is given twice.`);
    const value = valueOf(name, token.value, token.inlineValue);
    flags[name] = name in flags ? [flags[name], value].flat() : value;
  }
  checkTogether(flags);
  return { files: positionals, flags };
}
