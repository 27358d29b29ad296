import { stateKey } from '../state-key.js';

type Finder = (state: unknown) => number | undefined;

const finders = new WeakMap<object, Finder>();

/** Lets `indexOfState` use the table with which a builder numbered these states. */
export function withFinder<States extends ArrayLike<unknown>>(states: States, find: Finder): States {
  finders.set(states, find);
  return states;
}

/** The index of a state among a model's `states`, compared by value. */
export function indexOfState(states: ArrayLike<unknown>, state: unknown): number | undefined {
  if (!finders.has(states)) {
    const indices = new Map(Array.from(states, (name, index) => [stateKey(name), index]));
    withFinder(states, (name) => indices.get(stateKey(name)));
  }
  return finders.get(states)!(state);
}
