import { MAX_COUNT } from '../content.js';
import { evenOffsets, groupBy } from '../grouping.js';
import { refusal } from '../io/source.js';
import type { ReadOptions } from '../options.js';
import { shapeText, type Tensor } from './tensor.js';

type Axes = NonNullable<ReadOptions['axes']>;

/** How the indices of the array of transitions give a row and a target. */
export interface Layout {
  stateCount: number;
  rowCount: number;
  /** Absent when states differ in their actions. */
  actionCount?: number;
  rowOf(i: number, j: number, k: number): number;
  targetOf(i: number, j: number, k: number): number;
  /** A function, so that nothing is made to the measure of a shape before that has been checked. */
  stateOffsets(): Uint32Array;
  actions?: Uint32Array;
}

function grid(stateCount: number, actionCount: number) {
  return {
    stateCount,
    actionCount,
    rowCount: stateCount * actionCount,
    stateOffsets: () => evenOffsets(stateCount, actionCount),
  };
}

function cubeLayout(tensor: Tensor, given: Axes | undefined, notices: string[]): Layout {
  const size = (axes: Axes, axis: string) => tensor.shape[axes.indexOf(axis)];
  const fitting = (['sat', 'ast', 'sta'] as const).filter((axes) => size(axes, 's') === size(axes, 't'));
  const usual = tensor.axes?.order;
  if (tensor.axes?.isSure && given && given !== usual)
    throw refusal(tensor.place, '--axes does not apply, as each cell is the matrix of one action');
  const axes = given ?? (usual && (tensor.axes?.isSure || fitting.includes(usual)) ? usual : fitting[0]);
  if (!fitting.includes(axes)) {
    throw refusal(
      tensor.place,
      `its shape ${shapeText(tensor)} does not have as many targets as states${given ? ` under --axes ${given}` : ''}`,
    );
  }
  const isOpen = !given && !tensor.axes?.isSure && fitting.length > 1 && tensor.shape[0] > 1;
  if (isOpen && usual) {
    notices.push(
      `${tensor.place} was read as [state, target, action], as in MDPtoolbox. For another order, give --axes sat or --axes ast.`,
    );
  } else if (isOpen) {
    const choices =
      '--axes sat for [state, action, target], as in QuantEcon, --axes ast for [action, state, target], as in pymdptoolbox, ' +
      'or --axes sta for [state, target, action]';
    throw refusal(
      tensor.place,
      `its shape ${shapeText(tensor)} does not show which axis is the action; give ${choices}`,
    );
  }
  const actions = size(axes, 'a');
  const rowOf = {
    sat: (s: number, a: number) => s * actions + a,
    ast: (a: number, s: number) => s * actions + a,
    sta: (s: number, _: number, a: number) => s * actions + a,
  }[axes];
  return {
    ...grid(size(axes, 's'), actions),
    rowOf,
    targetOf: axes === 'sta' ? (_, t) => t : (_, __, t) => t,
  };
}

/** A matrix with one row for each state and action. */
function stackedLayout(tensor: Tensor, given: Axes | undefined): Layout {
  const [rows, states] = tensor.shape;
  const actions = rows / states;
  if (!Number.isInteger(actions)) {
    throw refusal(
      tensor.place,
      `its shape ${shapeText(tensor)} is not (states · actions, states), and there is no s_indices array`,
    );
  }
  if (given === 'sta' || (!given && actions > 1 && states > 1)) {
    const choices =
      "--axes sat if each state's actions are adjacent rows, or --axes ast if one matrix per action is stacked";
    throw refusal(
      tensor.place,
      `its shape ${shapeText(tensor)} does not show the order of its rows; give ${choices}`,
    );
  }
  const rowOf =
    given === 'ast' ? (i: number) => (i % states) * actions + Math.floor(i / states) : (i: number) => i;
  return { ...grid(states, actions), rowOf, targetOf: (_, t) => t };
}

/** QuantEcon's state-action pairs: the state and the action of each row of the matrix. */
export interface Pairs {
  states: Float64Array;
  actions?: Float64Array;
}

function pairLayout(tensor: Tensor, { states, actions }: Pairs): Layout {
  const [rowCount, stateCount] = tensor.shape;
  const areIndices = (list: Float64Array, limit: number) =>
    list.length === rowCount && list.every((index) => index >>> 0 === index && index < limit);
  if (!areIndices(states, stateCount) || (actions && !areIndices(actions, MAX_COUNT))) {
    throw refusal(
      tensor.place,
      `s_indices and a_indices must give a state and an action for each of its ${rowCount} rows`,
    );
  }
  const owners = new Uint32Array(states);
  const { offsets, order } = groupBy(owners, stateCount);
  const rows = new Uint32Array(rowCount);
  order.forEach((pair, row) => (rows[pair] = row));
  return {
    stateCount,
    rowCount,
    rowOf: (pair) => rows[pair],
    targetOf: (_, t) => t,
    stateOffsets: () => offsets,
    actions: actions && order.map((pair) => actions[pair]),
  };
}

export function layoutOf(
  tensor: Tensor,
  axes: Axes | undefined,
  pairs: Pairs | undefined,
  notices: string[],
): Layout {
  const { shape, place } = tensor;
  if (shape.length < 2 || shape.length > 3 || shape.includes(0)) {
    throw refusal(place, `transitions need two or three dimensions, found the shape ${shapeText(tensor)}`);
  }
  if (shape.length === 3) return cubeLayout(tensor, axes, notices);
  if (pairs && axes) throw refusal(place, '--axes does not apply, as s_indices gives the order of the rows');
  return pairs ? pairLayout(tensor, pairs) : stackedLayout(tensor, axes);
}
