import type { ReadOptions } from '../formats/options.js';
import type { Model } from '../model/model.js';
import type { Placement, RunOptions } from '../solver/options.js';
import type { Result, Status } from '../solver/result.js';

type Running =
  'tolerance' | 'relativeTolerance' | 'method' | 'maxSweeps' | 'timeLimitMs' | 'signal' | 'onProgress';
type Meaning = 'discount' | 'minimize' | 'reward' | 'steps' | 'needsReward' | 'fading';

/** The options of `checkProperties`. `timeLimitMs` covers all the work, and `maxSweeps` each solve. */
export interface PropertyOptions
  extends Placement, Pick<RunOptions, Running>, Omit<ReadOptions, Meaning | Running> {
  /** Each is a property's name, its number from 1, or a text in PRISM's syntax. Default: all that the files hold. */
  properties?: string | readonly string[];
  /** Also return `model` and `result` for each property that has one operator. */
  policies?: boolean;
  /** Called now and then while the states of a PRISM or JANI source are explored. */
  onExplore?: ReadOptions['onProgress'];
  /** Called with each answer, as soon as it is known. */
  onAnswer?: (answer: PropertyResult) => void;
}

/** The answer to one property. */
export interface PropertyResult {
  /** Its name, or else its text. */
  name: string;
  /** `converged` when the value meets the tolerance, or the threshold is decided. The bounds hold in every case. */
  status: Status | 'unsupported';
  /** The midpoint of the bounds, or whether a condition holds. Null if that is not known, or differs between the states asked about. */
  value: number | boolean | null;
  /** A proved lower bound. For a threshold, on the number that is compared; for another condition, 0 or 1. */
  lower: number;
  /** A proved upper bound, likewise. */
  upper: number;
  /** Why there is no value, in a sentence. */
  reason?: string;
  /** With `policies`: the model that was solved. */
  model?: Model;
  /** With `policies`: the operator's bounds and policy in every state. */
  result?: Result;
}

/** What `checkProperties` returns. */
export interface PropertyReport {
  /** The number of states; those found so far, if exploring was stopped. */
  stateCount: number;
  /** The number of transitions, likewise. */
  transitionCount: number;
  /** The answers, in the order asked. */
  properties: PropertyResult[];
  /** What was adjusted or assumed, in sentences. */
  notices: string[];
}
