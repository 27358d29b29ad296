import { ValueTable } from './value-table.js';

type Finder = Pick<ValueTable, 'get'>;

const finders = new WeakMap<object, Finder>();

/** Lets `indexOfState` use the table with which a builder numbered these states. */
export function withFinder<States extends ArrayLike<unknown>>(states: States, finder: Finder): States {
  finders.set(states, finder);
  return states;
}

/** The index of a state among a model's `states`, compared by value. */
export function indexOfState(states: ArrayLike<unknown>, state: unknown): number | undefined {
  if (!finders.has(states)) {
    const table = new ValueTable();
    for (let index = 0; index < states.length; index++) table.set(states[index], index);
    withFinder(states, table);
  }
  return finders.get(states)!.get(state);
}
