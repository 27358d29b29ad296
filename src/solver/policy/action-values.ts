import { checkKeys, show, toFloats } from '../../check.js';
import { InputError } from '../../errors.js';
import type { AnyModel, Model } from '../../model/model.js';
import { describeState } from '../../model/names.js';
import { checkCriterion } from '../criteria/index.js';
import type { SolveOptions } from '../options.js';
import type { Result } from '../result.js';
import { checkModel, solve } from '../solve.js';
import { stagesOf, type Policies } from './choices.js';
import { evaluatePolicy, SOLVE_KEYS } from './evaluate.js';
import { withValues, type Bounds } from './intervals.js';
import { lookAhead } from './onward.js';
import { relativeActionValues } from './relative.js';
import { rowValues, stopsOf, stopValue, type Stops } from './step.js';
import { verdictsOf, type Verdict } from './verdicts.js';

/** A number per row of a model: action k of state i stands at `model.stateOffsets[i] + k`. */
export interface ActionValues {
  /** The estimate. It is −∞ (+∞ when minimising) for a forbidden action. */
  values: Float64Array;
  /** A proved lower bound. */
  lower: Float64Array;
  /** A proved upper bound. */
  upper: Float64Array;
}

/** Action values, and what their bounds prove. */
export interface ActionComparison extends ActionValues {
  /** For each row: proved better than all others of its state, proved worse than one of them, or neither. */
  verdicts: Verdict[];
  /** What was assumed, in sentences. */
  notices: string[];
}

function checkResult(owner: string, model: AnyModel, result: Result<unknown, unknown>): void {
  checkModel(model);
  if (!(result?.lower instanceof Float64Array)) {
    throw new InputError(`${owner} needs the result of a solve, found ${show(result)}.`);
  }
  if (result.lower.length !== model.stateCount) {
    throw new InputError(
      `The result has ${result.lower.length} states, but the model has ${model.stateCount}.`,
    );
  }
}

/**
 * The action values Q = r + Σp·V of a solved model, with proved bounds. After `evaluatePolicy` they are those of
 * taking the action once and then following that policy. The result must be of this model's total reward.
 */
export function actionValues<State, Action>(
  model: Model<State, Action>,
  result: Result<State, Action>,
): ActionValues {
  checkResult('actionValues', model, result);
  if (result.criterion !== 'total') {
    throw new InputError(
      `Action values need a result for the total reward, found one for ${show(result.criterion)}. ` +
        'compareActions takes any criterion.',
    );
  }
  return {
    values: lookAhead(model, result.values, 0),
    lower: lookAhead(model, result.lower, -1),
    upper: lookAhead(model, result.upper, 1),
  };
}

/** The values with one step of the horizon gone. */
async function afterFirstStep<State, Action>(
  model: Model<State, Action>,
  options: SolveOptions<unknown>,
  stops?: Stops,
  policy?: Policies<State, Action>,
): Promise<Bounds> {
  const rest = { ...options, horizon: options.horizon! - 1, stagePolicies: undefined, focus: undefined };
  const stages = policy && stagesOf(model, policy, options.horizon);
  if (rest.horizon > 0) {
    return stages
      ? evaluatePolicy(model, stages.length > 1 ? stages.slice(1) : stages[0], rest)
      : solve(model, rest);
  }
  // `lookAhead` allows for the error with which numbers are read.
  const given =
    options.terminalValues && toFloats('terminalValues', options.terminalValues, model.stateCount);
  const last = new Float64Array(model.stateCount).map((_, state) =>
    stops?.stopped[state] ? stopValue(options, stops, state) : (given?.[state] ?? 0),
  );
  return { lower: last, upper: last };
}

/**
 * Bounds the value of taking each action once, under any criterion, and says which are proved best. `options` are
 * those that gave the result. If that came from `evaluatePolicy` over a horizon, add its `policy`.
 */
export async function compareActions<State, Action>(
  model: Model<State, Action>,
  result: Result<State, Action>,
  options: SolveOptions<State> & { policy?: Policies<State, Action> } = {},
): Promise<ActionComparison> {
  checkResult('compareActions', model, result);
  checkKeys(options, [...SOLVE_KEYS, 'policy'], 'compareActions');
  const { policy, start: _start, delta: _delta, checkpoint: _checkpoint, ...question } = options;
  checkCriterion(model, question);
  const asked = (['reach', 'until', 'average', 'horizon'] as const).find(
    (name) => (question[name] ?? false) !== false,
  );
  if (result.criterion !== (asked ?? 'total')) {
    throw new InputError(
      `The result is for ${show(result.criterion)}, but the options ask for ${show(asked ?? 'total')}: ` +
        'give those of the solve.',
    );
  }
  const stops = stopsOf(model, question);
  const next = question.horizon === undefined ? result : await afterFirstStep(model, question, stops, policy);
  const relative = question.average ? await relativeActionValues(model, result, question) : undefined;
  const bounds = relative ?? {
    lower: rowValues(model, question, stops, next.lower, -1),
    upper: rowValues(model, question, stops, next.upper, 1),
  };
  const notices = [];
  if (relative) {
    const anchor = describeState(model, relative.anchor);
    notices.push(
      `Action values are relative: each is the total in excess of the average, up to the next visit to ${anchor}, ` +
        "under the result's policy.",
    );
  } else if (question.average) {
    notices.push(
      'No one state is proved to be reached from all others under this policy, so each action value is the ' +
        'long-run average that follows the action. Actions that differ only on the way there are tied.',
    );
  }
  return { ...withValues(bounds), verdicts: verdictsOf(model, bounds), notices };
}
