import { checkKeys, checkType, show } from '../../check.js';
import { InputError } from '../../errors.js';
import { checkSettings, type ModelSettings } from '../create.js';
import type { Timing } from '../semi-markov.js';
import type { TransitionDetails } from './row-list.js';

/** The settings of a model that do not depend on its states. */
export interface CommonSettings extends Omit<ModelSettings, 'weights'>, Pick<Timing, 'discountRate'> {}

/** What is said about the user's own states, by functions. */
export interface StateSettings<State> {
  /** The positive weight μ of a state. Tolerances then apply to μ·(upper − lower). */
  weight?: (state: State) => number;
  /** Named sets of states, for `reach`, `avoid` and `until`. */
  labels?: Record<string, (state: State) => boolean>;
}

export const COMMON_KEYS = ['discount', 'minimize', 'fading', 'normalize', 'discountRate'];
export const STATE_KEYS = ['weight', 'labels'];
/** What goes to `createModel` as it is given. */
export const EXTRA_KEYS = ['weights', 'states', 'actions', 'labels', 'variables', 'initialStates'];
export const DETAIL_KEYS = ['reward', 'discount', 'duration'];

/** Picks the settings out of wider options, and checks them before any long work begins. */
export function commonSettings(given: CommonSettings): CommonSettings {
  const { discount, minimize, fading, normalize, discountRate } = given;
  checkSettings({ discount, minimize, fading, normalize });
  return { discount, minimize, fading, normalize, discountRate };
}

export function withNotices<M extends { notices: readonly string[] }>(model: M, notices: string[]): M {
  return { ...model, notices: [...notices, ...model.notices] };
}

export function needNumber(name: string, value: unknown): number {
  if (typeof value !== 'number') throw new InputError(`${name} must be a number, found ${show(value)}.`);
  return value;
}

export function needFunction(name: string, value: unknown): void {
  if (typeof value !== 'function') throw new InputError(`${name} must be a function, found ${show(value)}.`);
}

/** Any iterable but a string, whose letters are never what was meant. */
export function needList<T>(name: string, value: Iterable<T>): Iterable<T> {
  if (typeof value === 'string' || typeof value?.[Symbol.iterator] !== 'function') {
    throw new InputError(`${name} must be an array or another iterable, found ${show(value)}.`);
  }
  return value;
}

export function checkDetails({ reward, discount, duration }: TransitionDetails): void {
  if (reward !== undefined) needNumber('reward', reward);
  if (discount !== undefined) needNumber('discount', discount);
  if (duration !== undefined) needNumber('duration', duration);
}

/** Details that come as an object of their own. */
export function readDetails(details: TransitionDetails): TransitionDetails {
  checkKeys(details, DETAIL_KEYS, 'a transition');
  checkDetails(details);
  return details;
}

class PlacedError extends InputError {}

/** The error with its place in front, if it is about the input and has none yet. The user's own errors pass unchanged. */
export function placed(error: unknown, place: string): unknown {
  const lacksPlace = error instanceof InputError && !(error instanceof PlacedError);
  return lacksPlace ? new PlacedError(`At ${place}: ${error.message}`) : error;
}

export function describePair(state: unknown, action: unknown): string {
  return `state ${show(state)}, action ${show(action)}`;
}

export function weightOf<State>(weight: (state: State) => number, state: State): number {
  const mu = weight(state);
  return typeof mu === 'number' ? mu : needNumber(`The weight of state ${show(state)}`, mu);
}

export function checkStateSettings<State>({ weight, labels }: StateSettings<State>): void {
  checkType('weight', weight, 'function');
  if (labels === undefined) return;
  checkKeys(labels, Object.keys(labels ?? {}), 'labels');
  for (const [name, test] of Object.entries(labels)) needFunction(`label ${show(name)}`, test);
}

/** The weights and labels in the form that `createModel` takes. */
export function applyStateSettings<State>(
  states: readonly State[],
  { weight, labels }: StateSettings<State>,
): { weights?: Float64Array; labels?: Record<string, number[]> } {
  const members = (test: (state: State) => boolean): number[] =>
    states.flatMap((state, index) => (test(state) ? index : []));
  return {
    weights: weight && Float64Array.from(states, (state) => weightOf(weight, state)),
    labels: labels && Object.fromEntries(Object.entries(labels).map(([name, test]) => [name, members(test)])),
  };
}
