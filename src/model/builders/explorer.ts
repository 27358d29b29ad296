import { checkKeys, show } from '../../check.js';
import { InputError } from '../../errors.js';
import {
  checkDetails,
  describePair,
  needFunction,
  needList,
  needNumber,
  placed,
  readDetails,
  type CommonSettings,
} from './given.js';
import { RowList, type TransitionDetails } from './row-list.js';
import { actionKey, type StateIndex } from './state-index.js';

/** What an action does. */
export interface Step<State> {
  /** The expected reward. −∞ (+∞ when minimising) forbids the action. Default 0. */
  reward?: number;
  /** Each next state with its probability, and perhaps with details of its own. A Map will do. */
  next: Iterable<readonly [state: State, probability: number, details?: TransitionDetails]>;
  /** A discount factor, on top of the model's, for every transition that gives none. */
  discount?: number;
  /** The duration of every transition that gives none. */
  duration?: number;
}

/** A process over your own states: numbers, strings, or arrays and plain objects, which are compared by value. */
export interface Dynamics<State, Action, Outcome = Step<State>> extends CommonSettings {
  /** The actions of a state. A state with none is terminal. */
  actions: (state: State) => Iterable<Action>;
  /** What an action does in a state. It must not change a state that it receives or has returned. */
  step: (state: State, action: Action) => Outcome;
}

export const STEP_KEYS = ['reward', 'next', 'discount', 'duration'];

/** Up to this many actions, comparing all pairs is faster than a set. */
const FEW_ACTIONS = 16;

/** The usual case of `checkKeys`, without the lists that it makes. */
function hasOnly(given: object, keys: readonly string[]): boolean {
  for (const key in given) if (!keys.includes(key)) return false;
  return typeof given === 'object' && given !== null && !Array.isArray(given);
}

/** The probability of an entry of `next`. */
export function readProbability(entry: readonly unknown[], longest: number): number {
  if (!Array.isArray(entry) || entry.length < 2 || entry.length > longest) {
    throw new InputError(`an entry of next must be [state, probability], found ${show(entry)}.`);
  }
  const probability = needNumber('a probability', entry[1]);
  if (!(probability >= 0)) throw new InputError(`probability ${probability} is not between 0 and 1.`);
  return probability;
}

/** Turns the user's functions into rows, state by state, in the order in which the states are met. */
export class Explorer<State, Action, Outcome extends Step<State> = Step<State>> {
  readonly rows = new RowList();
  /** The action of each row. */
  readonly actions: Action[] = [];
  readonly index: StateIndex<State>;
  protected readonly stepKeys: readonly string[] = STEP_KEYS;
  private readonly dynamics: Dynamics<State, Action, Outcome>;
  /** The keys of the actions of the state at hand, once those are many or are objects. */
  private seen?: Set<unknown>;

  constructor(dynamics: Dynamics<State, Action, Outcome>, index: StateIndex<State>) {
    needFunction('actions', dynamics.actions);
    needFunction('step', dynamics.step);
    this.dynamics = dynamics;
    this.index = index;
  }

  /** The number of states that have had their turn. */
  get visited(): number {
    return this.rows.stateOffsets.length;
  }

  /** Meets the states to start from, and returns their indices. */
  begin(states: Iterable<State>): number[] {
    const indices = Array.from(needList('states', states), (state) => this.index.add(state));
    if (!indices.length) throw new InputError('states must hold at least one state.');
    return indices;
  }

  /** Writes the rows of the next state. */
  visit(): void {
    const state = this.index.states[this.visited];
    const first = this.actions.length;
    this.seen = undefined;
    this.rows.addState();
    for (const action of this.actionsOf(state)) {
      try {
        if (this.repeats(action, first)) throw new InputError('this pair is given twice.');
        const outcome = this.dynamics.step(state, action);
        if (!hasOnly(outcome, this.stepKeys)) checkKeys(outcome, this.stepKeys, 'the result of step');
        this.actions.push(action);
        this.addRow(outcome);
      } catch (error) {
        throw placed(error, describePair(state, action));
      }
    }
  }

  /** Whether the state at hand, whose actions start at `first`, has had this one. */
  private repeats(action: Action, first: number): boolean {
    const { actions } = this;
    if (!this.seen && typeof action !== 'object' && actions.length - first < FEW_ACTIONS) {
      return actions.includes(action, first);
    }
    const seen = (this.seen ??= new Set(actions.slice(first).map(actionKey)));
    return seen.size === seen.add(actionKey(action)).size;
  }

  protected addRow(outcome: Outcome): void {
    checkDetails(outcome);
    const { reward = 0, next, discount, duration } = outcome;
    this.rows.addRow(reward);
    // What only a forbidden action or a probability of 0 leads to may be no state at all.
    if (reward === (this.dynamics.minimize ? Infinity : -Infinity)) return;
    const shared = discount === undefined && duration === undefined ? undefined : { discount, duration };
    const here = this.visited - 1;
    const state = this.index.states[here];
    for (const entry of Array.isArray(next) ? next : needList('next', next)) {
      const probability = readProbability(entry, 3);
      if (probability === 0) continue;
      const own = entry[2] === undefined ? undefined : readDetails(entry[2]);
      const details = own
        ? { reward: own.reward, discount: own.discount ?? discount, duration: own.duration ?? duration }
        : shared;
      this.addTransition(entry[0] === state ? here : this.index.add(entry[0]), probability, details);
    }
  }

  protected addTransition(target: number, probability: number, details?: TransitionDetails): void {
    this.rows.addTransition(target, probability, details);
  }

  private actionsOf(state: State): Iterable<Action> {
    const actions = this.dynamics.actions(state);
    return Array.isArray(actions) ? actions : needList(`The actions of state ${show(state)}`, actions);
  }
}
