import type { Annotations } from '../../model/model.js';

export { nameOfValue } from '../../presentation/findings.js';

/** What the writers need to know of any model, stored or not. */
export interface NamedStates extends Pick<Annotations<unknown, unknown>, 'states'> {
  readonly stateCount: number;
}
