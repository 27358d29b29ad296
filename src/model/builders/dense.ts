import { checkKeys, show } from '../../check.js';
import { InputError } from '../../errors.js';
import { createModel, type ModelSettings } from '../create.js';
import type { Annotations, Model, Name } from '../model.js';
import { COMMON_KEYS, commonSettings, EXTRA_KEYS, needNumber, type CommonSettings } from './given.js';
import { RowList } from './row-list.js';

type Vector = ArrayLike<number>;
type Matrix = ArrayLike<Vector>;
type Matrices = ArrayLike<Matrix>;

/** A model as nested arrays. How deeply a table is nested says what it is; its sizes never do. */
export interface ModelMatrices<State = Name, Action = Name>
  extends CommonSettings, ModelSettings, Omit<Annotations<State, Action>, 'actions'> {
  /** `[action][state][next]`. */
  probabilities: Matrices;
  /** `[state]`, `[state][action]` or `[action][state][next]`. −∞ (+∞ when minimising) forbids an action. */
  rewards: Vector | Matrix | Matrices;
  /** Discount factors on top of `discount`, in any of the shapes of `rewards`. */
  transitionDiscounts?: Vector | Matrix | Matrices;
  /** How long steps last, for `discountRate` or the average reward, in any of the shapes of `rewards`. */
  durations?: Vector | Matrix | Matrices;
  /** The name of each action, the same in every state. */
  actions?: ArrayLike<Action>;
}

type Axis = 'state' | 'action';
type Sizes = Record<Axis, number>;

/** The axes of a table that is nested 1, 2 or 3 deep. */
const SHAPES: Axis[][] = [['state'], ['state', 'action'], ['action', 'state', 'state']];
const TABLE_KEYS = ['probabilities', 'rewards', 'transitionDiscounts', 'durations'];

function isArray(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}

function depthOf(table: unknown): number {
  let depth = 0;
  for (let inner = table; isArray(inner) && depth < SHAPES.length; inner = inner[0]) depth++;
  return depth;
}

function checkShape(name: string, table: unknown, [axis, ...inner]: Axis[], sizes: Sizes): void {
  if (!isArray(table) || table.length !== sizes[axis]) {
    const found = isArray(table) ? table.length : show(table);
    throw new InputError(`${name} must have one entry per ${axis} (${sizes[axis]}), found ${found}.`);
  }
  for (let i = 0; i < table.length; i++) {
    if (inner.length) checkShape(`${name}[${i}]`, table[i], inner, sizes);
    else if (typeof table[i] !== 'number') needNumber(`${name}[${i}]`, table[i]);
  }
}

type Lookup = (state: number, action: number, next: number) => number;

function readTable(name: string, table: unknown, sizes: Sizes): Lookup {
  const depth = Math.max(1, depthOf(table));
  checkShape(name, table, SHAPES[depth - 1], sizes);
  if (depth === 1) return (state) => (table as Vector)[state];
  if (depth === 2) return (state, action) => (table as Matrix)[state][action];
  return (state, action, next) => (table as Matrices)[action][state][next];
}

function readSizes({ probabilities, actions }: ModelMatrices<unknown, unknown>): Sizes {
  if (depthOf(probabilities) < SHAPES.length) {
    throw new InputError(
      `probabilities must be nested as [action][state][next], found ${show(probabilities)}.`,
    );
  }
  const sizes = { action: probabilities.length, state: probabilities[0].length };
  checkShape('probabilities', probabilities, SHAPES[2], sizes);
  if (actions !== undefined && !(isArray(actions) && actions.length === sizes.action)) {
    throw new InputError(`actions must have one name per action (${sizes.action}), found ${show(actions)}.`);
  }
  return sizes;
}

/** Makes a model from one transition matrix per action. Only the probabilities that are not 0 are stored. */
export function modelFromDense<State = Name, Action = Name>(
  given: ModelMatrices<State, Action>,
): Model<State, Action> {
  checkKeys(given, [...TABLE_KEYS, ...COMMON_KEYS, ...EXTRA_KEYS], 'modelFromDense');
  const { probabilities, rewards, transitionDiscounts, durations, actions, ...passed } = given;
  const settings = commonSettings(given);
  const sizes = readSizes(given);
  const rewardAt = readTable('rewards', rewards, sizes);
  const discountAt =
    transitionDiscounts === undefined
      ? undefined
      : readTable('transitionDiscounts', transitionDiscounts, sizes);
  const durationAt = durations === undefined ? undefined : readTable('durations', durations, sizes);
  const perTransition = depthOf(rewards) === SHAPES.length;
  const rows = new RowList();
  for (let state = 0; state < sizes.state; state++) {
    rows.addState();
    for (let action = 0; action < sizes.action; action++) {
      rows.addRow(perTransition ? 0 : rewardAt(state, action, 0));
      const row = probabilities[action][state];
      for (let next = 0; next < sizes.state; next++) {
        if (row[next] === 0) continue;
        rows.addTransition(next, row[next], {
          reward: perTransition ? rewardAt(state, action, next) : undefined,
          discount: discountAt?.(state, action, next),
          duration: durationAt?.(state, action, next),
        });
      }
    }
  }
  const names = actions && Array.from({ length: rows.size.rows }, (_, row) => actions[row % sizes.action]);
  return createModel({ ...passed, ...rows.finish(), ...settings, actions: names });
}
