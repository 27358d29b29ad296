import { checkKeys, show, toFloats } from '../../check.js';
import { InputError } from '../../errors.js';
import { actionKey } from '../../model/builders/state-index.js';
import type { Model } from '../../model/model.js';
import { describeRow, describeState } from '../../model/names.js';
import { CRITERION_KEYS, PLACEMENT_KEYS, RUN_KEYS } from '../check-options.js';
import { withLookup } from '../lookup.js';
import type { SolveOptions } from '../options.js';
import type { Result } from '../result.js';
import { checkModel, solve } from '../solve.js';

/** For each state an index among its own actions, −1 where it has none; or a function from state to action. */
export type Policy<State, Action> = ArrayLike<number> | ((state: State) => Action | undefined);

function askPolicy<State, Action>(
  model: Model<State, Action>,
  policy: (state: State) => Action | undefined,
): number[] {
  const { stateCount, stateOffsets, states, actions } = model;
  return Array.from({ length: stateCount }, (_, state) => {
    const from = stateOffsets[state];
    if (from === stateOffsets[state + 1]) return -1;
    const action = policy(states ? states[state] : (state as State));
    const key = actionKey(action);
    for (let row = from; row < stateOffsets[state + 1]; row++) {
      if (actionKey(actions ? actions[row] : row - from) === key) return row - from;
    }
    throw new InputError(
      `The policy takes ${show(action)}, which is no action of ${describeState(model, state)}.`,
    );
  });
}

function readPolicy<State, Action>(model: Model<State, Action>, policy: Policy<State, Action>): Int32Array {
  const { stateCount, stateOffsets, rewards } = model;
  const choices = toFloats(
    'policy',
    typeof policy === 'function' ? askPolicy(model, policy) : policy,
    stateCount,
  );
  choices.forEach((choice, state) => {
    const count = stateOffsets[state + 1] - stateOffsets[state];
    if (count ? !(choice >>> 0 === choice && choice < count) : choice !== -1) {
      const expected = count ? `from 0 to ${count - 1}` : '−1, as it has no actions';
      throw new InputError(
        `The policy of ${describeState(model, state)} must be ${expected}, found ${choice}.`,
      );
    }
    if (count && !Number.isFinite(rewards[stateOffsets[state] + choice])) {
      throw new InputError(
        `The policy takes a forbidden action at ${describeRow(model, stateOffsets[state] + choice)}.`,
      );
    }
  });
  return Int32Array.from(choices);
}

/** The model with only the policy's rows, so that its ρ and ρ* are the paper's ρ(f) and ρ*(f). */
function restrict<State, Action>(model: Model<State, Action>, policy: Int32Array): Model<State, Action> {
  const kept: number[] = [];
  const stateOffsets = new Uint32Array(model.stateCount + 1);
  policy.forEach((choice, state) => {
    if (choice >= 0) kept.push(model.stateOffsets[state] + choice);
    stateOffsets[state + 1] = kept.length;
  });
  const rowOffsets = new Uint32Array(kept.length + 1);
  kept.forEach(
    (row, k) => (rowOffsets[k + 1] = rowOffsets[k] + model.rowOffsets[row + 1] - model.rowOffsets[row]),
  );
  const perRow = (values: Float64Array): Float64Array => Float64Array.from(kept, (row) => values[row]);
  const perTransition = <T extends Uint32Array | Float64Array>(
    values: T,
    type: new (length: number) => T,
  ): T => {
    const copy = new type(rowOffsets[kept.length]);
    kept.forEach((row, k) =>
      copy.set(values.subarray(model.rowOffsets[row], model.rowOffsets[row + 1]), rowOffsets[k]),
    );
    return copy;
  };
  const { rowMasses, rewardErrors, durations, transitionDiscounts, actions } = model;
  const masses = rowMasses && perRow(rowMasses);
  return {
    ...model,
    stateOffsets,
    rowOffsets,
    targets: perTransition(model.targets, Uint32Array),
    probabilities: perTransition(model.probabilities, Float64Array),
    transitionDiscounts: transitionDiscounts && perTransition(transitionDiscounts, Float64Array),
    rewards: perRow(model.rewards),
    rowScales: perRow(model.rowScales),
    rowMasses: masses?.some((mass) => mass < 1) ? masses : undefined,
    rewardErrors: rewardErrors && perRow(rewardErrors),
    durations: durations && perRow(durations),
    // Messages must name a row by its action in the whole model.
    actions: actions
      ? kept.map((row) => actions[row])
      : (Array.from(policy.filter((choice) => choice >= 0)) as Action[]),
  };
}

/** Bounds the value of one policy, under any criterion of `solve`. The result's ρ and ρ* are the policy's own. */
export async function evaluatePolicy<State, Action>(
  model: Model<State, Action>,
  policy: Policy<State, Action>,
  options: SolveOptions = {},
): Promise<Result<State, Action>> {
  checkModel(model);
  checkKeys(options, [...CRITERION_KEYS, ...PLACEMENT_KEYS, ...RUN_KEYS], 'evaluatePolicy');
  const choices = readPolicy(model, policy);
  const result = await solve(restrict(model, choices), options);
  result.stagePolicies?.forEach((stage) => stage.set(choices));
  return withLookup({ ...result, policy: choices }, model);
}
