import { checkKeys, checkNumber, checkType, show, toFloats, toIndices } from '../check.js';
import { InputError } from '../errors.js';
import { UNIT } from '../rounding.js';
import { expectations } from './expectation.js';
import type { Annotations, Model, Name, Rows } from './model.js';
import { describeState } from './names.js';
import { normalizeRows } from './normalize.js';
import { addRewards, checkRows, INPUT_ERROR, RowError, type CheckedRows } from './row-rules.js';
import { resolveTiming, type Timing } from './semi-markov.js';

/** What every way of making a model accepts. */
export interface ModelSettings {
  /** The discount factor of one step, from 0 to 1. Default 1. */
  discount?: number;
  /** Treat rewards as costs. Default false. */
  minimize?: boolean;
  /** Let rows sum to less than 1: with the missing probability the process ends. Default false. */
  fading?: boolean;
  /** Scale every row to sum to 1, as for rounded numbers or counts. A notice gives the worst sum. Default false. */
  normalize?: boolean;
  /** A positive weight μ per state. Tolerances then apply to μ·(upper − lower). */
  weights?: ArrayLike<number>;
}

/** A model as compressed sparse rows. A row is one action of one state. */
export interface ModelArrays<State = Name, Action = Name>
  extends ModelSettings, Timing, Annotations<State, Action> {
  /** State i owns rows `stateOffsets[i]` to `stateOffsets[i + 1] - 1`. A state with no rows is terminal. */
  stateOffsets: ArrayLike<number>;
  /** Row k owns transitions `rowOffsets[k]` to `rowOffsets[k + 1] - 1`. */
  rowOffsets: ArrayLike<number>;
  /** The next state of each transition. */
  targets: ArrayLike<number>;
  /** The probability of each transition. */
  probabilities: ArrayLike<number>;
  /** The reward of each row. −∞ (+∞ when minimising) forbids the row. */
  rewards?: ArrayLike<number>;
  /** The reward of each transition. Its expectation is added to the row's reward. */
  transitionRewards?: ArrayLike<number>;
}

export const SETTING_KEYS = ['discount', 'minimize', 'fading', 'normalize', 'weights'];
const ARRAY_KEYS = ['stateOffsets', 'rowOffsets', 'targets', 'probabilities', 'rewards', 'transitionRewards'];
const TIMING_KEYS = ['transitionDiscounts', 'durations', 'discountRate'];
const ANNOTATION_KEYS = ['states', 'actions', 'labels', 'variables', 'initialStates'];

/** Weights stay within this factor of 1, so that the quotient of any two is a normal f64. */
const WEIGHT_RANGE = 1e150;

export function checkSettings({ discount, minimize, fading, normalize }: ModelSettings): void {
  checkNumber('discount', discount, 'a number from 0 to 1', (x) => x >= 0 && x <= 1);
  checkType('minimize', minimize, 'boolean');
  checkType('fading', fading, 'boolean');
  checkType('normalize', normalize, 'boolean');
  if (fading && normalize) {
    throw new InputError(
      'Give either fading or normalize, not both: a short row either ends the process or is scaled up.',
    );
  }
}

export function checkWeights(
  given: ArrayLike<number>,
  stateCount: number,
  names: Annotations<unknown, unknown>,
): Float64Array {
  const weights = toFloats('weights', given, stateCount);
  const bad = weights.findIndex((mu) => !(mu >= 1 / WEIGHT_RANGE && mu <= WEIGHT_RANGE));
  if (bad >= 0) {
    throw new InputError(
      `The weight of ${describeState(names, bad)} must be from 1e-150 to 1e150, found ${weights[bad]}.`,
    );
  }
  return weights;
}

function checkOffsets(name: string, offsets: Uint32Array, total: number, what: string): void {
  if (offsets[0] !== 0)
    throw new InputError(`${name} must start with 0, found ${offsets[0] ?? 'no entries'}.`);
  for (let i = 1; i < offsets.length; i++) {
    if (offsets[i] < offsets[i - 1]) {
      throw new InputError(
        `${name} must not decrease, but entry ${i} is ${offsets[i]} after ${offsets[i - 1]}.`,
      );
    }
  }
  const last = offsets[offsets.length - 1];
  if (last !== total)
    throw new InputError(`${name} must end with the number of ${what}, ${total}, found ${last}.`);
}

function readRows(arrays: ModelArrays<unknown, unknown>): Rows {
  const stateOffsets = toIndices('stateOffsets', arrays.stateOffsets);
  const rowOffsets = toIndices('rowOffsets', arrays.rowOffsets);
  const targets = toIndices('targets', arrays.targets);
  const probabilities = toFloats('probabilities', arrays.probabilities, targets.length);
  if (stateOffsets.length < 2)
    throw new InputError('A model needs a state: stateOffsets has under two entries.');
  checkOffsets('rowOffsets', rowOffsets, targets.length, 'transitions');
  checkOffsets('stateOffsets', stateOffsets, rowOffsets.length - 1, 'rows');
  return { stateOffsets, rowOffsets, targets, probabilities };
}

function readAnnotations<State, Action>(
  given: Annotations<State, Action>,
  rows: Rows,
): Annotations<State, Action> {
  const { states, actions, labels, variables, initialStates } = given;
  const stateCount = rows.stateOffsets.length - 1;
  const checkLength = (name: string, values: ArrayLike<unknown> | undefined, length: number): void => {
    if (values !== undefined && values?.length !== length) {
      throw new InputError(`${name} must have ${length} entries, found ${values?.length ?? show(values)}.`);
    }
  };
  const checkMembers = (name: string, members: ArrayLike<number>): void => {
    const bad = toIndices(name, members).find((state) => state >= stateCount);
    if (bad !== undefined)
      throw new InputError(`${name} holds ${bad}, but the last state is ${stateCount - 1}.`);
  };
  checkLength('states', states, stateCount);
  checkLength('actions', actions, rows.rowOffsets.length - 1);
  for (const [name, values] of Object.entries(variables ?? {}))
    checkLength(`variable ${show(name)}`, values, stateCount);
  for (const [name, members] of Object.entries(labels ?? {})) checkMembers(`label ${show(name)}`, members);
  if (initialStates) checkMembers('initialStates', initialStates);
  return { states, actions, labels, variables, initialStates };
}

function addTransitionRewards(
  rows: Rows,
  checked: CheckedRows,
  rowRewards: Float64Array,
  given: ArrayLike<number>,
): Pick<Model, 'rewards' | 'rewardErrors'> {
  const { means, errors } = expectations(
    rows,
    checked,
    toFloats('transitionRewards', given, rows.targets.length),
  );
  for (let row = 0; row < means.length; row++) {
    const own = rowRewards[row];
    if (!Number.isFinite(own)) [means[row], errors[row]] = [own, 0];
    else {
      if (errors[row] !== 0) errors[row] += (INPUT_ERROR + UNIT) * Math.abs(own);
      means[row] = addRewards(rows, row, own, means[row]);
    }
  }
  return { rewards: means, rewardErrors: errors };
}

function checkRewards(rows: Rows, rewards: Float64Array, forbidden: number): void {
  const { stateOffsets } = rows;
  for (let state = 0, row = 0; row < rewards.length; state++) {
    const end = stateOffsets[state + 1];
    let allowed = row === end;
    for (; row < end; row++) {
      const reward = rewards[row];
      if (Number.isFinite(reward)) allowed = true;
      else if (reward !== forbidden) {
        throw new RowError(
          rows,
          row,
          `the reward must be finite, or ${forbidden} to forbid the action, found ${reward}`,
        );
      }
    }
    if (!allowed)
      throw new RowError(
        rows,
        end - 1,
        `every action of this state is forbidden by a reward of ${forbidden}`,
      );
  }
}

/**
 * Validates compressed sparse rows and returns them as a model, in time linear in their size.
 * Uint32Array indices and Float64Array numbers are neither copied nor changed: leave them alone afterwards.
 */
export function createModel<State = Name, Action = Name>(
  arrays: ModelArrays<State, Action>,
): Model<State, Action> {
  checkKeys(arrays, [...ARRAY_KEYS, ...SETTING_KEYS, ...TIMING_KEYS, ...ANNOTATION_KEYS], 'createModel');
  checkSettings(arrays);
  const { discount = 1, minimize = false, fading = false, transitionRewards } = arrays;
  const bare = readRows(arrays);
  const given = { ...bare, ...readAnnotations(arrays, bare) };
  const stateCount = given.stateOffsets.length - 1;
  const rowCount = given.rowOffsets.length - 1;
  const rowRewards =
    transitionRewards && !arrays.rewards
      ? new Float64Array(rowCount)
      : toFloats('rewards', arrays.rewards!, rowCount);
  const forbidden = minimize ? Infinity : -Infinity;
  const isForbidden = (row: number) => rowRewards[row] === forbidden;
  const checked = arrays.normalize
    ? normalizeRows(given, isForbidden)
    : checkRows(given, fading, isForbidden);
  const rows = { ...given, ...checked };
  const earned = transitionRewards
    ? addTransitionRewards(rows, checked, rowRewards, transitionRewards)
    : { rewards: rowRewards };
  checkRewards(rows, earned.rewards, forbidden);
  return {
    kind: 'stored',
    stateCount,
    ...rows,
    ...earned,
    ...resolveTiming(rows, checked, arrays),
    discount,
    minimize,
    weights: arrays.weights && checkWeights(arrays.weights, stateCount, rows),
  };
}
