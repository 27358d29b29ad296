import { show } from '../check.js';
import { InputError } from '../errors.js';
import type { Method } from '../node/index.js';
import { METHODS } from '../solver/methods/index.js';
import { FAMILIES } from './families.js';

/** A flag without `value` is a switch. */
interface Flag<Value> {
  value?: string;
  help: string;
  /** It may be given many times, and reads as a list. */
  repeats?: true;
  read(given: string, name: string): Value;
}

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

const toggle = (help: string): Flag<true> => ({ help, read: () => true });
const text = (value: string, help: string): Flag<string> => ({ value, help, read: (given) => given });
const texts = (value: string, help: string): Flag<string[]> => ({
  value,
  help,
  repeats: true,
  read: (given) => [given],
});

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
  normalize: toggle('Scale every row of probabilities to sum to 1'),
  zeroRows: choice('MEANING', 'What a row of zeros does to its action', ['forbid', 'end']),
  weights: text('FILE', 'A weight for each state'),
  family: choice('NAME', 'A built-in model instead of files', Object.keys(FAMILIES)),
  size: size(
    'N',
    "The family's side (grid, tandem, queues), largest order (perishable), capacity (inventory) or states (random)",
  ),

  transitions: text('NAME', 'NumPy, MATLAB: the array of transition probabilities'),
  axes: choice('ORDER', 'NumPy, MATLAB: the order of state, action and target', ['sat', 'ast', 'sta']),
  transpose: toggle('Matrices: each column, not each row, sums to 1'),
  sheet: text('NAMES', 'Workbooks: the sheets to read, separated by commas'),
  columns: text('LIST', 'Tables: what each column is, as in state,action,next,probability,reward'),
  decimalMark: text('MARK', 'Tables: "." or ",", where a number could be read in two ways'),
  outcome: text('ID', 'Tables: which model to take from an idoutcome column'),
  encoding: text('NAME', 'Text: the encoding, such as windows-1251'),
  sizeLimit: size('BYTES', 'The most that a compressed file may expand to'),
  const: texts('LIST', 'PRISM, JANI: the values of constants, as in N=6,p=0.3'),
  maxStates: size('N', 'PRISM, JANI: stop exploring beyond this many states'),

  property: texts('TEXT', `A property by name, or as text, such as 'Pmax=? [ F "goal" ]'`),
  reach: text('EXPR', 'The probability of reaching these states'),
  avoid: text('EXPR', 'With --reach: without passing through these'),
  until: text('EXPR', 'The reward until one of these states is reached'),
  average: toggle('The long-run reward per step'),
  horizon: size('N', 'The reward of N steps; with --reach, the probability within them'),
  terminalValues: text('FILE', 'With --horizon: the value of each state after the last step'),
  stagePolicies: toggle('With --horizon: put the policy of every stage in --out or --json'),

  policy: text(
    'FILE',
    'Evaluate this policy (state,action rows, or an earlier --out), and say what it loses',
  ),
  actionValues: toggle("Add each action's bounds, and whether it is proved best, proved worse or tied"),
  occupancy: toggle('Add the visits to each state; with --average, its share of time'),
  from: text('STATE', 'Where the occupancy starts: a name or an EXPR. Default: the initial states'),
  distribution: text('FILE', 'Or a starting probability for each state'),

  tolerance: amount('T', 'Stop when the bounds of every state are at most T apart'),
  relativeTolerance: amount('T', 'Or at most T times the value. Default 1e-6'),
  valueFloor: amount('V', 'A value nearer to 0 counts as V in that. Default: a typical reward'),
  focus: text('EXPR', 'Ask for the tolerance only at these states'),
  backend: choice('NAME', 'Where to run', ['auto', 'webgpu', 'gpujs', 'cpu']),
  adapter: {
    value: 'N|NAME',
    help: 'Which GPU: its number in "wessels devices", or a part of its name',
    read: (given) => (/^\d+$/.test(given) ? Number(given) : given),
  } as Flag<number | string>,
  threads: size('N', 'The most threads for the CPU. Default: the cores that the process may use'),
  mpi: toggle('Solve across the ranks that mpirun or srun started'),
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

export const MEANING_FLAGS = [
  'discount',
  'minimize',
  'maximize',
  'reward',
  'steps',
  'fading',
  'normalize',
  'zeroRows',
] as const;
export const FORMAT_FLAGS = [
  'transitions',
  'axes',
  'transpose',
  'sheet',
  'columns',
  'decimalMark',
  'outcome',
  'encoding',
  'sizeLimit',
] as const;
export const MODEL_FLAGS = [...MEANING_FLAGS, 'weights', 'family', 'size', 'const', 'maxStates'] as const;
export const RUN_FLAGS = ['backend', 'adapter', 'threads', 'method', 'timeLimit', 'maxSweeps'] as const;
