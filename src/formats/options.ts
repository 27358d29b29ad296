import { checkChoice, checkKeys, checkNumber, checkType, show } from '../check.js';
import { InputError } from '../errors.js';
import { checkSettings } from '../model/create.js';
import type { Stopping } from './io/watch.js';

/** How to read a model. Messages call each option by the command's flag: `decimalMark` is `--decimal-mark`. */
export interface ReadOptions extends Stopping {
  /** The discount factor, from 0 to 1. Default: the file's own, else 1. */
  discount?: number;
  /** Treat rewards as costs. Default: the file's own direction, else false. */
  minimize?: boolean;
  /** Let rows sum to less than 1: with the missing probability the process ends. Default false. */
  fading?: boolean;
  /** Scale every row to sum to 1, as for rounded numbers or counts. A notice gives the worst sum. Default false. */
  normalize?: boolean;
  /** What a row of zeros means: that its action is not available, or that it ends the process. Default: an error. */
  zeroRows?: 'forbid' | 'end';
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
  /** Tables: the mark before the decimals, where a number such as 1.234 could be read in two ways. */
  decimalMark?: '.' | ',';
  /** Tables: what each column is, as in `state,action,next,probability,reward` (leave one empty to skip it), or `matrix`. */
  columns?: string;
  /** Tables: which model to take from a file whose `idoutcome` column holds several. */
  outcome?: string | number;
  /** Workbooks: the sheets to read, separated by commas. Default: the one model that the sheets hold. */
  sheet?: string;
  /** Matrices: each column, not each row, holds the probabilities of leaving one state. */
  transpose?: boolean;
  /** PRISM and JANI sources: the values of open constants, as an object or as in `N=6,p=0.3`. */
  constants?: string | Record<string, number | boolean | string>;
  /** PRISM and JANI sources: refuse a model with more states than this. */
  maxStates?: number;
  /** Called now and then while the states of a PRISM or JANI source are explored. */
  onProgress?: (progress: {
    states: number;
    explored: number;
    transitions: number;
    elapsedMs: number;
  }) => void;
  /** NumPy and MATLAB: the name of the array of transition probabilities. */
  transitions?: string;
  /** NumPy and MATLAB: the order of its axes, spelt with s for the state, a for the action and t for the target state. */
  axes?: 'sat' | 'ast' | 'sta';
}

/** The options that only some formats take. */
export const FORMAT_OPTIONS = [
  'encoding',
  'decimalMark',
  'columns',
  'outcome',
  'sheet',
  'transpose',
  'transitions',
  'axes',
  'constants',
  'maxStates',
] as const;
export type FormatOption = (typeof FORMAT_OPTIONS)[number];

const COMMON_OPTIONS = [
  'discount',
  'minimize',
  'fading',
  'normalize',
  'zeroRows',
  'reward',
  'steps',
  'needsReward',
  'sizeLimit',
  'signal',
  'timeLimitMs',
  'onProgress',
];

export function flagOf(option: string): string {
  if (option === 'constants') return '--const';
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
  for (const key of ['steps', 'needsReward', 'transpose'] as const) checkType(key, options[key], 'boolean');
  for (const key of ['reward', 'encoding', 'columns', 'sheet', 'transitions'] as const) {
    checkType(key, options[key], 'string');
  }
  if (typeof options.outcome !== 'number') checkType('outcome', options.outcome, 'string');
  checkNumber('--size-limit', options.sizeLimit, 'a positive number of bytes', (bytes) => bytes > 0);
  checkType('onProgress', options.onProgress, 'function');
  checkNumber('timeLimitMs', options.timeLimitMs, 'a number, at least 0', (ms) => ms >= 0);
  if (options.signal !== undefined && typeof options.signal?.throwIfAborted !== 'function')
    throw new InputError(`signal must be an AbortSignal, found ${show(options.signal)}.`);
  checkChoice('--zero-rows', options.zeroRows, ['forbid', 'end']);
  checkChoice('--axes', options.axes, ['sat', 'ast', 'sta']);
  if (![undefined, '.', ','].includes(options.decimalMark)) {
    throw new InputError(`--decimal-mark must be "." or ",", found ${show(options.decimalMark)}.`);
  }
  checkEncoding(options.encoding);
  if (options.steps && options.reward !== undefined) {
    throw new InputError('Give either --reward or --steps, not both.');
  }
}
