import { show, toFloats } from '../../check.js';
import { InputError } from '../../errors.js';
import { actionKey } from '../../model/builders/state-index.js';
import type { Model } from '../../model/model.js';
import { describeRow, describeState } from '../../model/names.js';

/** For each state an index among its own actions, −1 where it has none; or a function from state to action. */
export type Policy<State, Action> = ArrayLike<number> | ((state: State) => Action | undefined);

function askPolicy<State, Action>(
  model: Model<State, Action>,
  policy: (state: State) => Action | undefined,
): number[] {
  const { stateCount, stateOffsets, states, actions } = model;
  return Array.from({ length: stateCount }, (_, state) => {
    const from = stateOffsets[state];
    if (from === stateOffsets[state + 1]) return -1;
    const action = policy(states ? states[state] : (state as State));
    const key = actionKey(action);
    for (let row = from; row < stateOffsets[state + 1]; row++) {
      if (actionKey(actions ? actions[row] : row - from) === key) return row - from;
    }
    throw new InputError(
      `The policy takes ${show(action)}, which is no action of ${describeState(model, state)}.`,
    );
  });
}

export function choicesOf<State, Action>(
  model: Model<State, Action>,
  policy: Policy<State, Action>,
): Int32Array {
  const { stateCount, stateOffsets, rewards } = model;
  const choices = toFloats(
    'policy',
    typeof policy === 'function' ? askPolicy(model, policy) : policy,
    stateCount,
  );
  choices.forEach((choice, state) => {
    const count = stateOffsets[state + 1] - stateOffsets[state];
    if (count ? !(choice >>> 0 === choice && choice < count) : choice !== -1) {
      const expected = count ? `from 0 to ${count - 1}` : '−1, as it has no actions';
      throw new InputError(
        `The policy of ${describeState(model, state)} must be ${expected}, found ${choice}.`,
      );
    }
    if (count && !Number.isFinite(rewards[stateOffsets[state] + choice])) {
      throw new InputError(
        `The policy takes a forbidden action at ${describeRow(model, stateOffsets[state] + choice)}.`,
      );
    }
  });
  return Int32Array.from(choices);
}

/** A policy or, over a horizon, a list with one for each stage, the first decision first. */
export type Policies<State, Action> = Policy<State, Action> | readonly Policy<State, Action>[];

/** The choices of each stage; of just one, if the same policy serves at all of them. */
export function stagesOf<State, Action>(
  model: Model<State, Action>,
  policy: Policies<State, Action>,
  horizon?: number,
): Int32Array[] {
  const isList =
    Array.isArray(policy) && (typeof policy[0] === 'function' || policy[0]?.length !== undefined);
  if (!isList) return [choicesOf(model, policy as Policy<State, Action>)];
  if (policy.length !== horizon) {
    const found = horizon === undefined ? 'there is no horizon' : `the horizon is ${horizon}`;
    throw new InputError(`The policy is for ${policy.length} stages, but ${found}.`);
  }
  return policy.map((stage) => choicesOf(model, stage));
}
