import type { Annotations, Name } from '../../model/model.js';
import { ownerOf } from '../../model/names.js';
import { lazyList } from '../../model/states/lazy-list.js';
import { withFinder } from '../../model/states/lookup.js';
import { DEADLOCKED, MIXED } from './expander.js';
import type { Space } from './explore.js';

/** States are called by their variables, and actions by their labels. No name is made until it is asked for. */
export function namesOf({
  layout,
  table,
  stateOffsets,
  actions,
  actionNames,
  initialStates,
}: Space): Annotations {
  const { words, width, count } = table;
  const stateName = (state: number) => layout.describe(words, state * width);
  function find(name: unknown): number | undefined {
    const state = typeof name === 'string' ? table.find(layout.parse(name)) : -1;
    return state >= 0 && stateName(state) === name ? state : undefined;
  }
  function actionName(row: number): Name {
    const action = actions[row];
    if (action === MIXED || action === DEADLOCKED) return action === MIXED ? 0 : 'deadlock';
    const state = ownerOf(stateOffsets, row);
    const own = actions.subarray(stateOffsets[state], stateOffsets[state + 1]);
    const repeats = own.indexOf(action) !== own.lastIndexOf(action);
    return repeats ? `${actionNames[action]}#${row - stateOffsets[state]}` : actionNames[action];
  }
  const columns = layout.variables.map((variable) => {
    const read = layout.reader(variable);
    return [variable.name, lazyList(count, (state) => read(words, state * width))];
  });
  return {
    states: withFinder(lazyList(count, stateName), { get: find }),
    actions: lazyList(actions.length, actionName),
    variables: Object.fromEntries(columns),
    initialStates,
  };
}
