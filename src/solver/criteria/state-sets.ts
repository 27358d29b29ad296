import { show, toIndices } from '../../check.js';
import { InputError } from '../../errors.js';
import { maskOfMembers, statesWhere } from '../../model/expression.js';
import { maskOf, type Mask } from '../../model/graph/graph.js';
import { annotationsOf } from '../../model/names.js';
import type { StateSet } from '../options.js';
import type { Solvable } from '../plan.js';

/** The members of the set that the option `name` gives. A reading that may surprise adds to `notices`. */
export function statesOf(
  model: Solvable,
  name: string,
  set: StateSet<never> | StateSet<unknown>,
  notices?: string[],
): Mask {
  const { stateCount } = model;
  const { states, labels, variables } = annotationsOf(model);
  if (typeof set === 'string') return statesWhere({ stateCount, states, labels, variables }, set);
  if (typeof set === 'function') return maskOf(stateCount, (state) => set(states ? states[state] : state));
  if (!Array.isArray(set) && !ArrayBuffer.isView(set)) {
    throw new InputError(
      `${name} must be an expression or an array of state indices, or a function of the state, found ${show(set)}.`,
    );
  }
  const members = toIndices(name, set);
  const bad = members.find((state) => state >= stateCount);
  if (bad !== undefined)
    throw new InputError(`${name} holds ${bad}, but the last state is ${stateCount - 1}.`);
  const mask = maskOfMembers(stateCount, members);
  const isOther = (index: number) => typeof states![index] === 'number' && !mask[states![index] as number];
  const other = states && Array.isArray(set) ? members.find(isOther) : undefined;
  if (other !== undefined) {
    notices?.push(
      `${name} lists states by index, and index ${other} is state ${show(states![other])}. ` +
        `For state ${other} itself, write ${name}: (state) => state === ${other}.`,
    );
  }
  return mask;
}
