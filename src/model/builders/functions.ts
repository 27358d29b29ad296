import { checkKeys } from '../../check.js';
import { createModel } from '../create.js';
import type { Model } from '../model.js';
import { checkCount } from './capacity.js';
import { Explorer, type Dynamics } from './explorer.js';
import {
  applyStateSettings,
  checkStateSettings,
  COMMON_KEYS,
  commonSettings,
  STATE_KEYS,
  type StateSettings,
} from './given.js';
import { StateIndex } from './state-index.js';

/** A finite model, as functions over your own states and actions. */
export interface ModelFunctions<State, Action> extends Dynamics<State, Action>, StateSettings<State> {
  /** The states to start from. They come first in the model, and all that they can reach follow. */
  states: Iterable<State>;
  /** Refuse a model with more states than this. Default 1,000,000. */
  maxStates?: number;
}

/** Reached within seconds, so that a model that is endless by mistake does not take the memory. */
export const DEFAULT_MAX_STATES = 1_000_000;

/** Explores all that the start states can reach. The model's `states` and `actions` hold your own values. */
export function modelFromFunctions<State, Action>(
  given: ModelFunctions<State, Action>,
): Model<State, Action> {
  checkKeys(
    given,
    ['states', 'actions', 'step', 'maxStates', ...COMMON_KEYS, ...STATE_KEYS],
    'modelFromFunctions',
  );
  const { maxStates = DEFAULT_MAX_STATES } = given;
  const settings = commonSettings(given);
  checkStateSettings(given);
  checkCount('maxStates', maxStates);
  const index = new StateIndex<State>((_, count) =>
    count < maxStates
      ? undefined
      : `the model has over ${maxStates} states. Raise maxStates, or use solveCountable if they never end.`,
  );
  const explorer = new Explorer(given, index);
  const initialStates = [...new Set(explorer.begin(given.states))];
  const { states } = index;
  while (explorer.visited < states.length) explorer.visit();
  return createModel({
    ...explorer.rows.finish(),
    ...settings,
    ...applyStateSettings(states, given),
    states,
    actions: explorer.actions,
    initialStates,
  });
}
