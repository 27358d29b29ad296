import { show } from '../../check.js';
import { InputError } from '../../errors.js';
import { valueKey } from '../state-key.js';
import { withFinder } from '../states/lookup.js';
import { ValueTable } from '../states/value-table.js';
import { needList } from './given.js';

/** V8's Map holds no more entries. */
export const MAX_NAMED_STATES = 2 ** 24;

/** A Map key for an action of any type: by value where that is possible, else by identity. */
export function actionKey(action: unknown): unknown {
  return valueKey(action) ?? action;
}

/** Numbers the user's states in the order in which they are met. */
export class StateIndex<State> {
  readonly states: State[] = [];
  private readonly indices = new ValueTable();
  private readonly refusal: (state: State, count: number) => string | undefined;

  /** `refusal` gives the reason, if there is one, why a new state may not join so many others. */
  constructor(refusal: (state: State, count: number) => string | undefined = () => undefined) {
    this.refusal = refusal;
  }

  /** An index of just these states, which refuses any other. */
  static of<State>(states: Iterable<State>): StateIndex<State> {
    let closed = false;
    const index = new StateIndex<State>((state) =>
      closed ? `${show(state)} is not among the states.` : undefined,
    );
    for (const state of needList('states', states)) {
      const count = index.states.length;
      if (index.add(state) < count) throw new InputError(`states holds ${show(state)} twice.`);
    }
    closed = true;
    return index;
  }

  /** The states, for a model. Looking one up in a result then uses this table. */
  named(): State[] {
    return withFinder(this.states, this.indices);
  }

  find(state: State): number | undefined {
    return this.indices.get(state);
  }

  /** The index of a state, which joins if it is new. */
  add(state: State): number {
    const known = this.indices.get(state);
    if (known !== undefined) return known;
    const count = this.states.length;
    const reason = this.refusal(state, count);
    if (reason) throw new InputError(reason);
    if (count === MAX_NAMED_STATES) {
      throw new InputError(
        `At most ${MAX_NAMED_STATES} states can have names. Use createModelBuilder for more.`,
      );
    }
    this.indices.set(state, count);
    this.states.push(state);
    return count;
  }
}
