import { checkChoice, checkKeys, checkNumber, checkType, show } from '../check.js';
import { InputError } from '../errors.js';
import { checkSettings } from '../model/create.js';

/** How to read a model. Messages call each option by the command's flag: `decimalMark` is `--decimal-mark`. */
export interface ReadOptions {
  /** The discount factor, from 0 to 1. Default: the file's own, else 1. */
  discount?: number;
  /** Treat rewards as costs. Default: the file's own direction, else false. */
  minimize?: boolean;
  /** Let rows sum to less than 1: with the missing probability the process ends. Default false. */
  fading?: boolean;
  /** Which reward to use: its name, CSV column or NumPy array, or its position from 1. */
  reward?: string;
  /** Make every step's reward 1. */
  steps?: boolean;
  /** Set false for reachability: a file with no reward, or with several, then loads with rewards of 0. */
  needsReward?: boolean;
  /** The most bytes that a compressed or abbreviated file may expand to. Default: 512 MiB, or 100 times its size. */
  sizeLimit?: number;
  /** Text files: the encoding, such as `windows-1251`. Default: by the byte-order mark, else UTF-8. */
  encoding?: string;
  /** CSV: the mark before the decimals, where a number such as 1.234 could be read in two ways. */
  decimalMark?: '.' | ',';
  /** CSV: the meaning of each column, as in `state,action,next,probability,reward`. Leave one empty to skip it. */
  columns?: string;
  /** CSV: which model to take from a file whose `idoutcome` column holds several. */
  outcome?: string | number;
  /** NumPy: the name of the array of transition probabilities. */
  transitions?: string;
  /** NumPy: the order of its axes, spelt with s for the state, a for the action and t for the target state. */
  axes?: 'sat' | 'ast' | 'sta';
}

/** The options that only some formats take. */
export const FORMAT_OPTIONS = [
  'encoding',
  'decimalMark',
  'columns',
  'outcome',
  'transitions',
  'axes',
] as const;
export type FormatOption = (typeof FORMAT_OPTIONS)[number];

const COMMON_OPTIONS = ['discount', 'minimize', 'fading', 'reward', 'steps', 'needsReward', 'sizeLimit'];

export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

function checkEncoding(encoding: string | undefined): void {
  try {
    new TextDecoder(encoding).decode();
  } catch {
    throw new InputError(`--encoding must name an encoding such as windows-1252, found ${show(encoding)}.`);
  }
}

export function checkOptions(
  options: ReadOptions,
  owner: string,
  known: readonly string[] = [...COMMON_OPTIONS, ...FORMAT_OPTIONS],
): void {
  checkKeys(options, known, owner);
  checkSettings(options);
  for (const key of ['steps', 'needsReward'] as const) checkType(key, options[key], 'boolean');
  for (const key of ['reward', 'encoding', 'columns', 'transitions'] as const) {
    checkType(key, options[key], 'string');
  }
  if (typeof options.outcome !== 'number') checkType('outcome', options.outcome, 'string');
  checkNumber('--size-limit', options.sizeLimit, 'a positive number of bytes', (bytes) => bytes > 0);
  checkChoice('--axes', options.axes, ['sat', 'ast', 'sta']);
  if (![undefined, '.', ','].includes(options.decimalMark)) {
    throw new InputError(`--decimal-mark must be "." or ",", found ${show(options.decimalMark)}.`);
  }
  checkEncoding(options.encoding);
  if (options.steps && options.reward !== undefined) {
    throw new InputError('Give either --reward or --steps, not both.');
  }
}
