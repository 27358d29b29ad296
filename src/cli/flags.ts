import { show } from '../check.js';
import { InputError } from '../errors.js';
import type { Method } from '../node/index.js';
import { METHODS } from '../solver/methods/index.js';
import { FAMILIES } from './families.js';

/** A flag without `value` is a switch. */
interface Flag<Value> {
  value?: string;
  help: string;
  read(given: string, name: string): Value;
}

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

const toggle = (help: string): Flag<true> => ({ help, read: () => true });
const text = (value: string, help: string): Flag<string> => ({ value, help, read: (given) => given });

function choice<Choice extends string>(value: string, help: string, choices: Choice[]): Flag<Choice> {
  const listed = choices.join(', ');
  return {
    value,
    help: `${help}: ${listed}`,
    read(given, name) {
      if (choices.includes(given as Choice)) return given as Choice;
      throw new InputError(`${name} must be one of ${listed}, found ${show(given)}.`);
    },
  };
}

const numberThatIs =
  (expected: string, accepts: (x: number) => boolean) =>
  (value: string, help: string): Flag<number> => ({
    value,
    help,
    read(given, name) {
      if (DECIMAL.test(given) && accepts(Number(given))) return Number(given);
      throw new InputError(`${name} must be ${expected}, found ${show(given)}.`);
    },
  });

const fraction = numberThatIs('a number from 0 to 1', (x) => x >= 0 && x <= 1);
const amount = numberThatIs('a number, at least 0', (x) => x >= 0 && x < Infinity);
const count = numberThatIs('a whole number, at least 0', (x) => Number.isSafeInteger(x) && x >= 0);
const size = numberThatIs('a whole number, at least 1', (x) => Number.isSafeInteger(x) && x >= 1);

/** Every flag of every command. `timeLimit` is spelt `--time-limit`. */
export const FLAGS = {
  discount: fraction('B', "The discount factor. Default: the file's own, else 1"),
  minimize: toggle('Rewards are costs; with --reach, the least probability'),
  maximize: toggle('The default, unless the file says otherwise'),
  reward: text('NAME', 'Which reward, column or array to use'),
  steps: toggle("Make every step's reward 1"),
  fading: toggle('Rows may sum to less than 1: the process ends with the rest'),
  weights: text('FILE', 'A weight μ for each state'),
  family: choice('NAME', 'A built-in model instead of files', Object.keys(FAMILIES)),
  size: size('N', "The family's side (grid, tandem), largest order (perishable) or states (random)"),

  transitions: text('NAME', 'NumPy: the array of transition probabilities'),
  axes: choice('ORDER', 'NumPy: the order of state, action and target', ['sat', 'ast', 'sta']),
  columns: text('LIST', 'CSV: what each column is, as in state,action,next,probability,reward'),
  decimalMark: text('MARK', 'CSV: "." or ",", where a number could be read in two ways'),
  outcome: text('ID', 'CSV: which model to take from an idoutcome column'),
  encoding: text('NAME', 'Text: the encoding, such as windows-1251'),
  sizeLimit: size('BYTES', 'The most that a compressed file may expand to'),

  reach: text('EXPR', 'The probability of reaching these states'),
  avoid: text('EXPR', 'With --reach: without passing through these'),
  until: text('EXPR', 'The reward until one of these states is reached'),
  average: toggle('The long-run reward per step'),
  horizon: size('N', 'The reward of N steps'),
  terminalValues: text('FILE', 'With --horizon: the value of each state after the last step'),
  stagePolicies: toggle('With --horizon: put the policy of every stage in --out or --json'),

  tolerance: amount('T', 'Stop when μ·(upper − lower) is at most T in every state'),
  relativeTolerance: amount('T', 'Or at most T times the value. Default 1e-6'),
  backend: choice('NAME', 'Where to run', ['auto', 'webgpu', 'gpujs', 'cpu']),
  method: choice('NAME', 'How to search', Object.keys(METHODS) as Method[]),
  timeLimit: amount('SECONDS', 'Stop after this long, with the bounds so far'),
  maxSweeps: count('N', 'Stop after this much work, with the bounds so far'),
  checkpoint: text('FILE', 'Save the work here now and then, and resume from it'),
  checkpointInterval: amount('SECONDS', 'The time between saves. Default 60'),

  out: text('FILE', 'Write the answer for every state to this file'),
  json: toggle('Print one JSON object instead of the summary'),
};

export type FlagName = keyof typeof FLAGS;
export type Flags = { [Name in FlagName]?: ReturnType<(typeof FLAGS)[Name]['read']> };
/** A command's flags, under the headings of its help. */
export type FlagGroups = Record<string, readonly FlagName[]>;

export const MEANING_FLAGS = ['discount', 'minimize', 'maximize', 'reward', 'steps', 'fading'] as const;
export const FORMAT_FLAGS = [
  'transitions',
  'axes',
  'columns',
  'decimalMark',
  'outcome',
  'encoding',
  'sizeLimit',
] as const;
export const MODEL_FLAGS = [...MEANING_FLAGS, 'weights', 'family', 'size'] as const;
export const RUN_FLAGS = ['backend', 'method', 'timeLimit', 'maxSweeps'] as const;
