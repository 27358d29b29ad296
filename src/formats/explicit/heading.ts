import { OUT_OF_SCOPE } from '../content.js';
import type { Line } from '../io/lines.js';
import { readCounts } from './section.js';

export const OTHER_TYPES: Record<string, string> = {
  ctmc: 'a continuous-time model (CTMC)',
  ma: 'a Markov automaton',
  lts: 'a transition system without probabilities (LTS)',
  imdp: 'an interval model',
  idtmc: 'an interval model',
  ipomdp: 'an interval model',
};
/** The types, by the number of counts that PRISM writes for them. */
const TYPES: Record<number, string> = { 2: 'dtmc', 3: 'mdp', 4: 'pomdp' };

/** What the first line of a .tra file says. Storm's has no counts. */
export interface Heading {
  type: string;
  /** Whether only the number of counts shows the type. */
  isGuessed: boolean;
  states?: number;
  choices?: number;
  transitions?: number;
}

/** `declared` is the type in a comment above, if there is one. */
export function readHeading(line: Line, declared: string | undefined): Heading {
  // PRISM's policies for several objectives do not count their transitions.
  if (/^[1-9]\d*\s+\?$/.test(line.rest()))
    return { type: 'dtmc', isGuessed: true, states: line.index('a count') };
  const isWord = /^[a-z]+$/i.test(line.rest());
  const counts = isWord ? undefined : readCounts(line);
  const type = (isWord ? line.word() : (declared ?? TYPES[counts!.length])).toLowerCase();
  if (!Object.values(TYPES).includes(type)) {
    const kind = Object.hasOwn(OTHER_TYPES, type)
      ? OTHER_TYPES[type]
      : `a model of type ${type.toUpperCase()}`;
    line.fail(`this is ${kind}, but ${OUT_OF_SCOPE}`);
  }
  if (!counts) return { type, isGuessed: false };
  if (!counts[0] || TYPES[counts.length] !== type) {
    line.fail(
      `expected PRISM's counts of states, choices and transitions, or Storm's "dtmc" or "mdp", found "${counts.join(' ')}"`,
    );
  }
  const [states, second, third] = counts;
  const others = type === 'dtmc' ? { transitions: second } : { choices: second, transitions: third };
  return { type, isGuessed: !declared, states, ...others };
}
