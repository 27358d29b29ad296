import { checkKeys } from '../../check.js';
import { createModel } from '../create.js';
import type { Model } from '../model.js';
import { checkCount, type ModelSize } from './capacity.js';
import { Explorer, type Dynamics, type Step } from './explorer.js';
import {
  applyStateSettings,
  checkStateSettings,
  COMMON_KEYS,
  commonSettings,
  STATE_KEYS,
  withNotices,
  type StateSettings,
} from './given.js';
import type { TransitionDetails } from './row-list.js';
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

/** After this many transitions, room is made for the rest, which saves copying the rows as they grow. */
const LARGE = 2 ** 18;
const MOST_RESERVED = 2 ** 25;

/** The size if the model goes on as it began, with half as much to spare, up to its limit. */
function likelySize({ states, rows, transitions }: ModelSize, maxStates: number): ModelSize {
  const factor = Math.min((1.5 * maxStates) / states, MOST_RESERVED / Math.max(states, rows, transitions));
  const scaled = (count: number) => Math.ceil(factor * count);
  return { states: scaled(states), rows: scaled(rows), transitions: scaled(transitions) };
}

/** A model whose states are an array. */
type ExploredModel<State, Action> = Model<State, Action> & { readonly states: readonly State[] };

/** Any value. Naming `string` keeps TypeScript from widening the names of actions. */
type AnyAction = string | {} | null | undefined;

/** A type from which TypeScript infers nothing: `NoInfer`, for the versions that lack it. */
type Given<T> = [T][T extends unknown ? 0 : never];

/** A step whose pairs were made apart from the call, where TypeScript takes them for plain arrays. */
interface UntypedStep<State> extends Omit<Step<State>, 'next'> {
  next: Iterable<
    | readonly [state: State, probability: number, details?: TransitionDetails]
    | (readonly (State | number | TransitionDetails)[] & { 0?: never })
  >;
}

/** Explores all that the start states can reach. The model's `states` and `actions` hold your own values. */
export function modelFromFunctions<State, Action extends AnyAction>(
  given: ModelFunctions<State, Action>,
): ExploredModel<State, Action>;
/** The same, for a `step` whose pairs are not typed as tuples. */
export function modelFromFunctions<State, Action extends AnyAction>(
  given: Omit<ModelFunctions<State, Action>, 'step'> & {
    step: (state: State, action: Action) => UntypedStep<Given<State>>;
  },
): ExploredModel<State, Action>;
export function modelFromFunctions<State, Action>(
  given: ModelFunctions<State, Action>,
): ExploredModel<State, Action>;
export function modelFromFunctions<State, Action>(untyped: object): ExploredModel<State, Action> {
  const given = untyped as ModelFunctions<State, Action>;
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
  const { rows } = explorer;
  while (explorer.visited < states.length && rows.targets.length < LARGE) explorer.visit();
  if (explorer.visited < states.length) rows.reserve(likelySize(rows.size, maxStates));
  while (explorer.visited < states.length) explorer.visit();
  const model = createModel({
    ...rows.finish(),
    ...settings,
    ...applyStateSettings(states, given),
    states: index.named(),
    actions: explorer.actions,
    initialStates,
  });
  return { ...withNotices(model, rows.notices), states };
}
