import { checkKeys, show } from '../../check.js';
import { InputError } from '../../errors.js';
import { createModel } from '../create.js';
import type { Model, Name } from '../model.js';
import {
  applyStateSettings,
  checkDetails,
  checkStateSettings,
  COMMON_KEYS,
  commonSettings,
  describePair,
  DETAIL_KEYS,
  needList,
  needNumber,
  placed,
  STATE_KEYS,
  withNotices,
  type CommonSettings,
  type StateSettings,
} from './given.js';
import { RowList, type TransitionDetails } from './row-list.js';
import { actionKey, StateIndex } from './state-index.js';

/** One way in which an action can turn out. */
export interface Transition<State = Name, Action = Name> extends TransitionDetails {
  /** Where the action is taken. */
  state: State;
  /** The action's name. */
  action: Action;
  /** Where it leads. */
  next: State;
  /** The chance of that. Entries with the same state, action and next state add up. */
  probability: number;
}

/** A model as a list of transitions, in any order. A state that none leaves is terminal. */
export interface ModelTransitions<State = Name, Action = Name> extends CommonSettings, StateSettings<State> {
  /** States may be numbers, strings, or arrays and plain objects, which are compared by value. */
  transitions: Iterable<Transition<State, Action>>;
  /** The reward of a state and action, on top of its transitions' rewards. Each pair may appear once. */
  rewards?: Iterable<{ state: State; action: Action; reward: number }>;
  /** All states, in the order that results should have. By default numbers ascend, and others stand as first met. */
  states?: Iterable<State>;
}

interface Row<Action> {
  action: Action;
  reward?: number;
  entries: { target: number; probability: number; details?: TransitionDetails }[];
}

const TRANSITION_KEYS = ['state', 'action', 'next', 'probability', ...DETAIL_KEYS];
const MOST_LISTED = 5;

function readEach<T>(
  name: string,
  list: Iterable<T>,
  keys: readonly string[],
  read: (entry: T) => void,
): void {
  let position = 0;
  for (const entry of needList(name, list)) {
    try {
      checkKeys(entry, keys, 'an entry');
      read(entry);
    } catch (error) {
      throw placed(error, `${name}[${position}]`);
    }
    position++;
  }
}

/** The rows of each state, by their actions' keys. */
function groupRows<State, Action>(
  given: ModelTransitions<State, Action>,
  index: StateIndex<State>,
): (Map<unknown, Row<Action>> | undefined)[] {
  const groups: Map<unknown, Row<Action>>[] = [];
  const rowOf = (state: State, action: Action): Row<Action> => {
    if (action === undefined) throw new InputError('the action is missing.');
    const group = (groups[index.add(state)] ??= new Map());
    const key = actionKey(action);
    if (!group.has(key)) group.set(key, { action, entries: [] });
    return group.get(key)!;
  };
  readEach('transitions', given.transitions, TRANSITION_KEYS, (transition) => {
    const { state, action, next, probability, reward, discount, duration } = transition;
    checkDetails(transition);
    rowOf(state, action).entries.push({
      target: index.add(next),
      probability: needNumber('probability', probability),
      details: { reward, discount, duration },
    });
  });
  readEach('rewards', given.rewards ?? [], ['state', 'action', 'reward'], ({ state, action, reward }) => {
    const row = rowOf(state, action);
    if (row.reward !== undefined) throw new InputError(`${describePair(state, action)} is given twice.`);
    row.reward = needNumber('reward', reward);
  });
  return groups;
}

/** Sorts by name if all names are numbers, so that the names 0, 1, 2, … are also the indices. */
function ascending<T>(items: T[], nameOf: (item: T) => unknown): T[] {
  const numbered = items.every((item) => typeof nameOf(item) === 'number');
  return numbered ? items.sort((a, b) => (nameOf(a) as number) - (nameOf(b) as number)) : items;
}

/** A mistyped next state would make a valid model. */
function terminalNotice(terminal: unknown[]): string[] {
  const more = terminal.length > MOST_LISTED ? [`and ${terminal.length - MOST_LISTED} more`] : [];
  const names = [...terminal.slice(0, MOST_LISTED).map(show), ...more].join(', ');
  return names
    ? [`No transition leaves these states, so they are terminal: ${names}. Give states to confirm that.`]
    : [];
}

/** Makes a model from named transitions. Actions that are strings stand as first met, and keep their literal types. */
export function modelFromTransitions<State = Name, Action extends string = string>(
  given: ModelTransitions<State, Action>,
): Model<State, Action> & { readonly states: readonly State[] };
/** Makes a model from named transitions. A state's actions ascend if they are numbers, and else stand as first met. */
export function modelFromTransitions<State = Name, Action = Name>(
  given: ModelTransitions<State, Action>,
): Model<State, Action> & { readonly states: readonly State[] };
export function modelFromTransitions<State, Action>(
  given: ModelTransitions<State, Action>,
): Model<State, Action> {
  checkKeys(
    given,
    ['transitions', 'rewards', 'states', ...COMMON_KEYS, ...STATE_KEYS],
    'modelFromTransitions',
  );
  const settings = commonSettings(given);
  checkStateSettings(given);
  const declared = given.states !== undefined;
  const index = declared ? StateIndex.of(given.states!) : new StateIndex<State>();
  const groups = groupRows(given, index);
  if (!index.states.length) throw new InputError('A model needs a state, but there are no transitions.');
  const met = [...index.states.keys()];
  const order = declared ? met : ascending(met, (state) => index.states[state]);
  const places = new Uint32Array(order.length);
  order.forEach((state, place) => (places[state] = place));
  const rows = new RowList();
  const actions: Action[] = [];
  for (const state of order) {
    rows.addState();
    for (const { action, reward, entries } of ascending(
      [...(groups[state]?.values() ?? [])],
      (row) => row.action,
    )) {
      actions.push(action);
      rows.addRow(reward ?? 0);
      for (const { target, probability, details } of entries)
        rows.addTransition(places[target], probability, details);
    }
  }
  const states = order.map((state) => index.states[state]);
  const model = createModel({
    ...rows.finish(),
    ...settings,
    ...applyStateSettings(states, given),
    states,
    actions,
  });
  const terminal = declared
    ? []
    : order.filter((state) => !groups[state]).map((state) => index.states[state]);
  return withNotices(model, [...terminalNotice(terminal), ...rows.notices]);
}
