import { show } from '../../check.js';
import type { Name } from '../../model/model.js';
import type { Content } from '../content.js';

const MOST_LISTED = 5;
/** Names beyond this many were not typed by hand. */
const MOST_TYPED = 100_000;

function caseTwins(noun: string, names: ArrayLike<Name> = []): string[] {
  const spellings = new Map<string, string>();
  for (let i = 0; i < Math.min(names.length, MOST_TYPED); i++) {
    const name = names[i];
    if (typeof name !== 'string') continue;
    const twin = spellings.get(name.toLowerCase()) ?? name;
    if (twin !== name)
      return [`The ${noun} ${show(twin)} and ${show(name)} are different: letter case counts.`];
    spellings.set(name.toLowerCase(), name);
  }
  return [];
}

/** A mistyped name makes a new state or action, and perhaps a valid model. These sentences point to the likely ones. */
export function likelySlips({
  states = [],
  actions,
  stateOffsets,
}: Pick<Content, 'states' | 'actions' | 'stateOffsets'>): string[] {
  const terminal: string[] = [];
  for (let state = 0; state < states.length && terminal.length <= MOST_LISTED; state++) {
    if (typeof states[state] === 'string' && stateOffsets[state] === stateOffsets[state + 1]) {
      terminal.push(terminal.length < MOST_LISTED ? show(states[state]) : 'and more');
    }
  }
  return [
    ...caseTwins('states', states),
    ...caseTwins('actions', actions),
    ...(terminal.length
      ? [`These states have no rows of their own, so they are terminal: ${terminal.join(', ')}.`]
      : []),
  ];
}
