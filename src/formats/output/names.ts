import type { Annotations, Name } from '../../model/model.js';

/** What the writers need to know of any model, stored or not. */
export interface NamedStates extends Pick<Annotations<unknown, unknown>, 'states'> {
  readonly stateCount: number;
}

/** Any value as a name in a file. One that is neither a number nor a string, such as a tuple, is written as JSON. */
export function nameOfValue(value: unknown): Name {
  if (typeof value === 'string' || Number.isFinite(value)) return value as Name;
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}
