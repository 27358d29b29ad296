import { show } from '../check.js';
import type { Annotations, Rows } from '../model/model.js';
import type { Source } from './io/source.js';
import type { ReadOptions } from './options.js';

/** One reward structure. A step earns its state's part, its row's part and the expectation of its transitions'. */
export interface Reward {
  name?: string;
  states?: Float64Array;
  rows?: Float64Array;
  transitions?: Float64Array;
  /** An absolute error bound per row, where the reader had to compute the numbers. */
  errors?: Float64Array;
  /** Whether the file calls these costs. */
  isCost?: boolean;
  /** Whether that rests on one word of a longer name, which must not turn a question of probability round. */
  isLooselyNamed?: boolean;
}

/** All that a file says, before a reward is chosen and before the rows are validated. Action names may repeat. */
export interface Content extends Rows, Annotations {
  rewards: Reward[];
  discount?: number;
  minimize?: boolean;
  /** 1 for each transition that ends the process, wherever it leads. */
  ends?: Uint8Array;
  /** A further relative error of every probability and reward, where the reader had to compute them. */
  relativeError?: number;
  /** The expected duration of each row, which may be 0. */
  durations?: Float64Array;
  /** True if the names of a state's actions are known to differ, so that they need no look. */
  distinctActions?: true;
  /** Whether the probabilities are percentages: each row then sums to 100, or to 0. */
  inPercent?: boolean;
  /** Whether they stood in a matrix, which may be the wrong way round. */
  isMatrix?: boolean;
  notices: string[];
  /** What the file holds beyond this, as noun phrases: a conversion has to mention it. */
  unread?: string[];
  /** The file and line of a row, for messages. */
  placeOf(row: number): string;
  /** A sentence on the likely cause, in this format, of a row that does not sum to 1. */
  sumHint?: string;
}

/** The interface of every format's module. The sources have all been recognised as that format. */
export interface Reader {
  read(sources: Source[], options: ReadOptions): Promise<Content>;
}

/** Offsets and targets are 32-bit. */
export const MAX_COUNT = 2 ** 32 - 2;

/** The cells of one line of a table, or the items of a list on one line. A square matrix of more has 2³² entries. */
export const MOST_COLUMNS = 2 ** 16;

export const POMDP_NOTICE =
  'The file holds a POMDP. This is its underlying MDP, in which the state is seen: the values are not those of the POMDP.';

/** The end of a refusal, after the kind of model. */
export const OUT_OF_SCOPE =
  'only discrete-time models with fixed probabilities (MDP, DTMC, POMDP) can be read';

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

const MOST_LISTED = 5;

/** The first few of some values, for a message. */
export function listed(values: readonly unknown[], most = MOST_LISTED): string {
  const more = values.length > most ? [`and ${values.length - most} more`] : [];
  return [...values.slice(0, most).map(show), ...more].join(', ');
}

/** Whether a name has one of these words in it, as "holding cost", "holding_cost" and "holdingCost" have "cost". */
export function hasWord(name: string, words: RegExp): boolean {
  return name.split(/\P{L}+|(?<=\p{Ll})(?=\p{Lu})/u).some((word) => words.test(word));
}

export const COST_WORD = /^costs?$/i;
export const REWARD_WORD = /^(rewards?|payoffs?|profits?)$/i;

/** The initial states of a file that gives the probability of starting in each state. */
export function startedFrom(start: Float64Array | undefined): Pick<Content, 'initialStates' | 'unread'> {
  if (!start) return {};
  const initialStates = new Uint32Array(start.length)
    .map((_, state) => state)
    .filter((state) => start[state] > 0);
  return {
    initialStates,
    unread: initialStates.length > 1 ? ['the probabilities of the initial states'] : [],
  };
}
