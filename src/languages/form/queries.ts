// Makes the operators of properties, for both languages, and refuses those that are not solved.
import { SourceError, Unsupported, type Place } from '../place.js';
import { and, asking, BUILT_IN, FALSE, integer, not, NOTHING, read, TRUE } from './expression.js';
import {
  isTimed,
  type Expression,
  type FilterName,
  type Kind,
  type Path,
  type Reward,
  type Variable,
} from './types.js';
import { countOf, need } from './typing.js';

const mark = (name: string): Variable => ({ name, type: 'bool', low: 0, high: 1, place: BUILT_IN });

/** Facts about a state that only exploring shows. */
export const [INITIAL, DEADLOCK] = [mark('init'), mark('deadlock')];
export const [IS_INITIAL, IS_DEADLOCK] = [read(INITIAL), read(DEADLOCK)];

/** A reward that is earned in states: for each unit of time if the model has time, else for each step. */
export function stateReward(kind: Kind, value: Expression): Reward {
  const [exit, time] = isTimed(kind) ? [NOTHING, value] : [value, NOTHING];
  return { exit, time, step: () => NOTHING };
}

const CLOCKS = [stateReward('mdp', integer(1)), stateReward('ma', integer(1))];

/** The reward that counts time, or steps in a model without time. */
export const clockOf = (kind: Kind) => CLOCKS[Number(isTimed(kind))];

/** An expression about one state. */
export function plain(e: Expression, type: 'bool' | 'number', what: string, place: Place): Expression {
  if (e.asks) throw new Unsupported(place, 'nested properties');
  return need(e, type, what, place);
}

export function stepsOf(e: Expression, place: Place): number {
  const steps = countOf(e, 'a number of steps', place);
  if (steps < 0) throw new SourceError(place, `a number of steps must be at least 0, found ${steps}`);
  return steps;
}

export type Temporal = 'X' | 'F' | 'G' | 'U' | 'W' | 'R';

export function pathOf(name: Temporal, operands: Expression[], from: number, to: number, place: Place): Path {
  const [a, b] = operands.map((e) => plain(e, 'bool', `each operand of ${name}`, place));
  if (from > to) throw new SourceError(place, 'the step bounds leave no step');
  if (name === 'X') return { hold: TRUE, goal: a, weak: false, from: 1, to: 1 };
  if (name === 'F') return { hold: TRUE, goal: a, weak: false, from, to };
  if (name === 'G') return { hold: a, goal: FALSE, weak: true, from, to };
  if (name === 'U') return { hold: a, goal: b, weak: false, from, to };
  if (from > 0) throw new Unsupported(place, `lower step bounds on ${name}`);
  return { hold: name === 'W' ? a : b, goal: name === 'W' ? b : and(a, b), weak: true, from, to };
}

/** The paths that the given one excludes. Before step `from` a weak path asks nothing, and a strong one asks `hold`. */
export function complementOf({ hold, goal, weak, from, to }: Path, place: Place): Path {
  if (from > 0 && !weak && !(hold.value && hold.low))
    throw new Unsupported(place, 'negated lower step bounds on U');
  return { hold: not(goal), goal: and(not(hold), not(goal)), weak: !weak, from, to };
}

export function filterOf(name: FilterName, given: Expression, states: Expression, place: Place): Expression {
  const isLogical = name === 'forall' || name === 'exists' || name === 'count';
  const takesAny = name === 'first' || name === 'state' || name === 'range';
  const values = takesAny ? given : need(given, isLogical ? 'bool' : 'number', `what ${name} filters`, place);
  if (values.query?.kind === 'filter' && values.query.name === 'range')
    throw new Unsupported(place, 'nested ranges');
  const type = name === 'count' ? 'int' : name === 'avg' ? 'real' : values.type;
  // The range of a condition is whether it holds everywhere, as in PRISM.
  const chosen = name === 'range' && type === 'bool' ? 'forall' : name;
  const set = plain(states, 'bool', 'the states of a filter', place);
  return asking({ kind: 'filter', name: chosen, values, states: set }, type, place);
}
