import { show } from '../check.js';
import { InputError } from '../errors.js';
import type { Annotations } from '../model/model.js';
import { indexOfState } from '../model/states/lookup.js';
import type { Result, StateResult } from './result.js';

type Named<State, Action> = Annotations<State, Action> & { stateCount: number; stateOffsets?: Uint32Array };

/** A result without its methods. */
export type ResultData = Omit<Result, 'at' | 'policyAt'>;

/** Adds `at` and `policyAt`. They are not enumerable, so that the result can still be posted from a worker. */
export function withLookup<State, Action>(
  data: ResultData,
  model: Named<State, Action>,
): Result<State, Action> {
  // Only the names are kept, so that a result does not hold the transitions in memory.
  const { states, actions, stateOffsets, stateCount } = model;
  const indexOf = (state: State): number => {
    const index = states ? indexOfState(states, state) : state;
    if (typeof index === 'number' && Number.isInteger(index) && index >= 0 && index < stateCount)
      return index;
    throw new InputError(`The model has no state ${show(state)}.`);
  };
  const at = (state: State): StateResult<Action> => {
    const index = indexOf(state);
    const choice = data.policy[index];
    const action = actions && stateOffsets ? actions[stateOffsets[index] + choice] : (choice as Action);
    return {
      value: data.values[index],
      lower: data.lower[index],
      upper: data.upper[index],
      action: choice < 0 ? undefined : action,
    };
  };
  const policyAt = (state: State): Action | undefined => at(state).action;
  return Object.defineProperties(data, { at: { value: at }, policyAt: { value: policyAt } }) as Result<
    State,
    Action
  >;
}
