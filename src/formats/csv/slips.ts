import { show } from '../../check.js';
import type { Name } from '../../model/model.js';
import type { Content } from '../content.js';
import { terminalNotice } from '../endings.js';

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
export function likelySlips(content: Pick<Content, 'states' | 'actions' | 'stateOffsets'>): string[] {
  return [
    ...caseTwins('states', content.states),
    ...caseTwins('actions', content.actions),
    ...terminalNotice(content),
  ];
}
