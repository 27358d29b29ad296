import { show } from '../check.js';
import type { Annotations, Model, Rows } from './model.js';

type Named = Annotations<unknown, unknown> & Pick<Rows, 'stateOffsets'>;

/** The state that owns a row. */
export function ownerOf(stateOffsets: Uint32Array, row: number): number {
  let low = 0;
  let high = stateOffsets.length - 1;
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (stateOffsets[middle] <= row) low = middle;
    else high = middle;
  }
  return low;
}

/** A formula model names nothing. */
export function annotationsOf<State, Action>(
  model: Model<State, Action> | { readonly kind: 'formula' },
): Annotations<State, Action> & Partial<Rows> {
  return model.kind === 'stored' ? model : {};
}

/** "state 3", in the model's own names. */
export function describeState(model: Annotations<unknown, unknown>, state: number): string {
  return `state ${show(model.states ? model.states[state] : state)}`;
}

/** "state 3, action 1", in the model's own names. */
export function describeRow(model: Named, row: number): string {
  const state = ownerOf(model.stateOffsets, row);
  const action = model.actions ? model.actions[row] : row - model.stateOffsets[state];
  return `${describeState(model, state)}, action ${show(action)}`;
}
