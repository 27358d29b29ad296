import type { Model } from '../../model/model.js';

/** The Markov chain of a policy: the model with only its rows, so that ρ and ρ* are the paper's ρ(f) and ρ*(f). */
export function restrict<State, Action>(
  model: Model<State, Action>,
  choices: Int32Array,
): Model<State, Action> {
  const stateOffsets = new Uint32Array(model.stateCount + 1);
  const rows = new Uint32Array(model.stateCount);
  let count = 0;
  for (let state = 0; state < model.stateCount; state++) {
    if (choices[state] >= 0) rows[count++] = model.stateOffsets[state] + choices[state];
    stateOffsets[state + 1] = count;
  }
  const kept = rows.subarray(0, count);
  const rowOffsets = new Uint32Array(count + 1);
  for (let k = 0; k < count; k++) {
    rowOffsets[k + 1] = rowOffsets[k] + model.rowOffsets[kept[k] + 1] - model.rowOffsets[kept[k]];
  }
  const perRow = (values: Float64Array) => new Float64Array(count).map((_, k) => values[kept[k]]);
  const perTransition = <T extends Uint32Array | Float64Array>(
    values: T,
    type: new (length: number) => T,
  ): T => {
    const copy = new type(rowOffsets[count]);
    for (let k = 0, to = 0; k < count; k++) {
      for (let from = model.rowOffsets[kept[k]]; to < rowOffsets[k + 1];) copy[to++] = values[from++];
    }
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
      ? Array.from(kept, (row) => actions[row])
      : (choices.filter((choice) => choice >= 0) as ArrayLike<unknown> as ArrayLike<Action>),
  };
}
