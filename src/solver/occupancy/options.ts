import { show, toFloats } from '../../check.js';
import { InputError } from '../../errors.js';
import type { Model, Name } from '../../model/model.js';
import { describeState } from '../../model/names.js';
import { indexOfState } from '../../model/states/lookup.js';
import { sumRange } from '../../rounding.js';
import type { SolveOptions } from '../options.js';
import type { Interval } from '../policy/intervals.js';
import type { Result } from '../result.js';

/** Where the process starts. Default: in each initial state with equal chance, or in the first if there is none. */
export interface Start<State = Name> {
  /** In this state, by the model's own name. */
  from?: State;
  /** With this probability in each state: an array over all states, or a Map from some of them. */
  distribution?: ArrayLike<number> | ReadonlyMap<State, number>;
}

export const START_KEYS = ['from', 'distribution'];
const QUESTION_KEYS = ['reach', 'avoid', 'until', 'average', 'horizon'] as const;
const WORK_KEYS = [
  'backend',
  'device',
  'adapter',
  'threads',
  'method',
  'maxSweeps',
  'timeLimitMs',
  'signal',
  'onProgress',
] as const;
const TOLERANCE_KEYS = ['tolerance', 'relativeTolerance', 'valueFloor'] as const;
export const OCCUPANCY_KEYS = [...START_KEYS, ...QUESTION_KEYS, ...WORK_KEYS, ...TOLERANCE_KEYS];

/** The options of `occupancy`. The process stops at the states of `reach`, `avoid` and `until`. */
export interface OccupancyOptions<State = Name>
  extends
    Start<State>,
    Pick<SolveOptions<State>, (typeof QUESTION_KEYS)[number] | (typeof WORK_KEYS)[number]> {
  /** Stop when upper − lower is at most this in every state. */
  tolerance?: number;
  /** Stop when it is at most this times the state's occupancy, or `valueFloor`. 1e-6 if neither is given. */
  relativeTolerance?: number;
  /** Default: the mean occupancy of the states that are reached. With 0 the tolerance is purely relative. */
  valueFloor?: number;
}

/** Where the process spends its time under one policy, with proved bounds. */
export interface Occupancy<State = Name> extends Pick<
  Result,
  | 'status'
  | 'values'
  | 'lower'
  | 'upper'
  | 'backend'
  | 'backendReason'
  | 'adapter'
  | 'solvedBy'
  | 'sweeps'
  | 'elapsedMs'
  | 'notices'
> {
  /** What the numbers are: long-run shares of time, or expected numbers of visits. */
  measure: 'share' | 'visits' | 'discounted-visits';
  /** The total over the states of each label. */
  labels: Record<string, Interval>;
  /** The bounds of a state, by the model's own name. */
  at(state: State): Interval;
}

/** Tolerances looser than this are in the values' unit, and would say nothing of a share or a number of visits. */
const LOOSEST_SHARED = 1e-6;

/** What applies to the occupancy among the options of a solve. */
export function occupancyOptions<State>(options: SolveOptions<State>): OccupancyOptions<State> {
  const { tolerance = Infinity, relativeTolerance, valueFloor } = options;
  return {
    ...Object.fromEntries([...QUESTION_KEYS, ...WORK_KEYS].map((key) => [key, options[key]])),
    tolerance: tolerance <= LOOSEST_SHARED ? tolerance : undefined,
    relativeTolerance,
    valueFloor: valueFloor === 0 ? 0 : undefined,
  };
}

/** The index of a state, by the model's own name. */
export function indexIn<State>(
  { states, stateCount }: Pick<Model<State>, 'states' | 'stateCount'>,
  state: State,
): number {
  const index = states ? indexOfState(states, state) : state;
  if (typeof index === 'number' && index >>> 0 === index && index < stateCount) return index;
  throw new InputError(`The model has no state ${show(state)}.`);
}

/** As for a row of the model. */
const SUM_SLACK = 1e-5;

function distributionOf<State>(
  model: Model<State, unknown>,
  given: NonNullable<Start<State>['distribution']>,
) {
  let chances: Float64Array = new Float64Array(model.stateCount);
  if (given instanceof Map) {
    const listed = toFloats('distribution', [...given.values()]);
    [...given.keys()].forEach((state, n) => (chances[indexIn(model, state)] += listed[n]));
  } else chances = toFloats('distribution', given as ArrayLike<number>, model.stateCount);
  const bad = chances.findIndex((chance) => !(chance >= 0 && chance <= 1 + SUM_SLACK));
  if (bad >= 0) {
    throw new InputError(
      `The starting probability of ${describeState(model, bad)} must be from 0 to 1, found ${chances[bad]}.`,
    );
  }
  const sum = sumRange(chances, 0, chances.length);
  if (Math.abs(sum - 1) > SUM_SLACK)
    throw new InputError(`The starting probabilities must sum to 1, found ${sum}.`);
  return chances.map((chance) => chance / sum);
}

/** The probability of starting in each state. */
export function startOf<State>(
  model: Model<State, unknown>,
  { from, distribution }: Start<State>,
): Float64Array {
  if (from !== undefined && distribution !== undefined)
    throw new InputError('Give only one of from and distribution.');
  if (distribution !== undefined) return distributionOf(model, distribution);
  const usual = model.initialStates?.length ? Array.from(model.initialStates) : [0];
  const states = new Set(from === undefined ? usual : [indexIn(model, from)]);
  const chances = new Float64Array(model.stateCount);
  for (const state of states) chances[state] = 1 / states.size;
  return chances;
}
