import { checkChoice, checkKeys, show } from '../../check.js';
import { InputError } from '../../errors.js';
import { createModel, type ModelArrays, type ModelSettings } from '../create.js';
import type { Annotations, Model, Name } from '../model.js';
import { describeRow } from '../names.js';
import { SumError } from '../row-rules.js';
import { AS_OPTIONS, sumProblem } from '../sum-problem.js';
import { COMMON_KEYS, commonSettings, EXTRA_KEYS, withNotices, type CommonSettings } from './given.js';
import {
  checkShape,
  depthOf,
  isArray,
  readTable,
  SHAPES,
  type Matrices,
  type Matrix,
  type Sizes,
  type Vector,
} from './nested.js';
import { RowList } from './row-list.js';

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
  /** What a row of zeros means: that its action is not available, or that it ends the process. Default: an error. */
  zeroRows?: 'forbid' | 'end';
}

const TABLE_KEYS = ['probabilities', 'rewards', 'transitionDiscounts', 'durations'];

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

const SPELLING = { ...AS_OPTIONS, forbid: "zeroRows: 'forbid'", end: "zeroRows: 'end'" };
/** Sums of rounded numbers that are this near to 1 are meant to be 1. */
const NEAR = 0.01;

const isZero = (row: Vector) => Array.prototype.every.call(row, (p) => p === 0);

function columnsSumToOne(matrices: Matrices): boolean {
  return Array.from(matrices).every((matrix) => {
    const rows = Array.from(matrix);
    return rows.every((_, next) => Math.abs(rows.reduce((sum, row) => sum + row[next], 0) - 1) <= NEAR);
  });
}

/** A row that misses its sum has other readings in a matrix than in a list. */
function validated<State, Action>(
  arrays: ModelArrays<State, Action>,
  matrices: Matrices,
): Model<State, Action> {
  try {
    return createModel(arrays);
  } catch (cause) {
    if (!(cause instanceof SumError)) throw cause;
    const problem = columnsSumToOne(matrices)
      ? `the probabilities sum to ${cause.sum}, not to 1. The columns sum to 1, so transpose each matrix to [state][next]`
      : sumProblem(cause.sum, SPELLING);
    const place = describeRow({ ...arrays, stateOffsets: Uint32Array.from(arrays.stateOffsets) }, cause.row);
    throw new InputError(`At ${place}: ${problem}.`, { cause });
  }
}

function zeroNotices(
  { zeroRows, fading }: ModelMatrices<unknown, unknown>,
  count: number,
  stuck: number,
): string[] {
  const rows = `${count} ${count === 1 ? 'row' : 'rows'} of zeros`;
  if (!count) return [];
  if (zeroRows === 'forbid')
    return [
      `Forbade the actions of ${rows}${stuck ? `, which leaves ${stuck} of the states terminal` : ''}.`,
    ];
  return [
    `The process ends in ${rows}.${fading && !zeroRows ? ` If such an action is not available, give ${SPELLING.forbid} too.` : ''}`,
  ];
}

/** Makes a model from one transition matrix per action, whose names keep their literal types. */
export function modelFromDense<State = Name, Action extends string = string>(
  given: ModelMatrices<State, Action> & { actions: ArrayLike<Action> },
): Model<State, Action>;
/** Makes a model from one transition matrix per action. Only the probabilities that are not 0 are stored. */
export function modelFromDense<State = Name, Action = Name>(
  given: ModelMatrices<State, Action>,
): Model<State, Action>;
export function modelFromDense<State, Action>(given: ModelMatrices<State, Action>): Model<State, Action> {
  checkKeys(given, [...TABLE_KEYS, 'zeroRows', ...COMMON_KEYS, ...EXTRA_KEYS], 'modelFromDense');
  const { probabilities, rewards, transitionDiscounts, durations, actions, zeroRows, ...passed } = given;
  const settings = commonSettings(given);
  checkChoice('zeroRows', zeroRows, ['forbid', 'end']);
  const sizes = readSizes(given);
  const rewardAt = readTable('rewards', rewards, sizes);
  const discountAt =
    transitionDiscounts === undefined
      ? undefined
      : readTable('transitionDiscounts', transitionDiscounts, sizes);
  const durationAt = durations === undefined ? undefined : readTable('durations', durations, sizes);
  const depth = depthOf(rewards);
  const perTransition = depth === SHAPES.length;
  const forbidden = settings.minimize ? Infinity : -Infinity;
  const rows = new RowList();
  const names: Action[] = [];
  let [zeros, stuck] = [0, 0];
  function addEnding(state: number, reward: number): void {
    if (durations !== undefined)
      throw new InputError('With durations, a row of zeros cannot end the process; give fading: true.');
    rows.addRow(reward);
    rows.addTransition(state, 1, { discount: 0 });
  }
  function addAction(state: number, action: number): void {
    const row = probabilities[action][state];
    const reward = perTransition ? 0 : rewardAt(state, action, 0);
    const isOpen = reward !== forbidden && isZero(row);
    if (isOpen) zeros++;
    if (isOpen && zeroRows === 'end') return addEnding(state, reward);
    rows.addRow(isOpen && zeroRows ? forbidden : reward);
    for (let next = 0; next < sizes.state; next++) {
      if (row[next] === 0) continue;
      rows.addTransition(next, row[next], {
        reward: perTransition ? rewardAt(state, action, next) : undefined,
        discount: discountAt?.(state, action, next),
        duration: durationAt?.(state, action, next),
      });
    }
  }
  for (let state = 0; state < sizes.state; state++) {
    rows.addState();
    const isStuck =
      zeroRows === 'forbid' && Array.from(probabilities).every((matrix) => isZero(matrix[state]));
    if (isStuck) [zeros, stuck] = [zeros + sizes.action, stuck + 1];
    // A terminal state is worth its own reward, which one action earns.
    const isPrize = isStuck && depth === 1 && rewardAt(state, 0, 0) !== 0;
    for (let action = 0; action < (isStuck ? Number(isPrize) : sizes.action); action++) {
      if (isPrize) addEnding(state, rewardAt(state, 0, 0));
      else addAction(state, action);
      if (actions) names.push(actions[action]);
    }
  }
  const arrays = { ...passed, ...rows.finish(), ...settings, actions: actions && names };
  return withNotices(validated(arrays, probabilities), zeroNotices(given, zeros, stuck));
}
