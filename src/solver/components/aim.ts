import { isWithin } from '../tolerance.js';
import type { Found } from './block.js';

/** What is asked of one block. A state's bounds may be max(slack, relative·|value|) apart by the block's own fault. */
export interface Aim {
  relative: number;
  slack: Float64Array;
  /** A typical reward. */
  typical: number;
  /** How many times that width the bounds beyond the block may bring in. */
  inherited: number;
  /** The value of every policy that leaves lies in this range. */
  least: number;
  most: number;
  start?: Float64Array;
  save?: (values: Float64Array) => void | Promise<void>;
}

/** The width that a state may have, going by its present bounds. */
export function allowedWidth({ relative, slack }: Aim, { lower, upper }: Found, state: number): number {
  return Math.max(slack[state], relative * Math.max(lower[state], -upper[state], 0));
}

/** The states whose bounds are wider than `times` what the aim allows. */
export function missesOf({ relative, slack }: Aim, { lower, upper }: Found, times = 1): number[] {
  const misses = [];
  for (let state = 0; state < slack.length; state++) {
    if (!isWithin(lower[state], upper[state], times * slack[state], times * relative)) misses.push(state);
  }
  return misses;
}

export function meetsAt({ relative, slack }: Aim, { lower, upper }: Found, states: number[]): boolean {
  return states.every((state) => isWithin(lower[state], upper[state], slack[state], relative));
}

export function narrowed<Kind extends Found>(found: Kind, { slack, least, most }: Aim): Kind {
  for (let state = 0; state < slack.length; state++) {
    found.lower[state] = Math.max(found.lower[state], least);
    found.upper[state] = Math.min(found.upper[state], most);
  }
  return found;
}

/** The better of two answers. The lower bounds go with their policy; the upper ones hold for any. */
export function better(aim: Aim, a: Found, b: Found): Found {
  const upper = aim.slack.map((_, state) => Math.min(a.upper[state], b.upper[state]));
  let lead = 0;
  for (let state = 0; state < upper.length; state++)
    lead += +(b.lower[state] > a.lower[state]) - +(b.lower[state] < a.lower[state]);
  const [first, second] = [a, b].map((found) => ({ ...found, upper }));
  return (missesOf(aim, first).length - missesOf(aim, second).length || lead) >= 0 ? second : first;
}
