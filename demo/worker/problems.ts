import { gridModel, perishableModel, tandemModel } from 'wessels/models';
import type { Described } from '../../src/presentation/findings.js';
import type { ModelName } from '../catalog.js';
import type { Question, Settings } from '../protocol.js';
import { fileProblem } from './files.js';
import { formulaOf } from './formula.js';
import { prismProblem } from './prism.js';
import { solveQueue } from './queue.js';
import { finite, type Problem } from './solved.js';

const MOVES = ['right', 'down', 'left', 'up'];
const SPEEDS = ['both slow', 'first fast', 'second fast', 'both fast'];

/** Names for a model whose states all have the same actions, without a string for each of millions of rows. */
function inEveryState(names: string[], stateCount: number): Pick<Described, 'actions'> {
  const get = (_: object, key: string | symbol) =>
    key === 'length' ? stateCount * names.length : names[Number(String(key)) % names.length];
  return { actions: new Proxy<ArrayLike<string>>({ length: 0 }, { get }) };
}

/** A formula has no rows and no variables, so the page says how the editor's model is laid out. */
function onSquare(side: number): Partial<Described> {
  const indices = new Uint32Array(side ** 2 + 1).map((_, state) => state);
  const states = indices.subarray(0, -1);
  return {
    ...inEveryState(MOVES, states.length),
    stateOffsets: indices.map((state) => state * MOVES.length),
    variables: { x: states.map((state) => state % side), y: states.map((state) => state / side) },
  };
}

const wantedBy = (settings: Settings) => ({
  occupancy: 'occupancy' in settings,
  actionValues: 'actionValues' in settings,
});

const PROBLEMS: Record<ModelName, (size: number, question: Question) => Problem | Promise<Problem>> = {
  grid: (side, { settings }) =>
    finite(gridModel({ side }), {}, wantedBy(settings), inEveryState(MOVES, side ** 2)),
  tandem: (side, { settings }) =>
    finite(tandemModel({ side }), {}, wantedBy(settings), inEveryState(SPEEDS, side ** 2)),
  perishable: (maxOrder, { settings }) => finite(perishableModel({ maxOrder }), {}, wantedBy(settings)),
  queue: (longest) => (run) => solveQueue(longest, run),
  formula: (side, { settings }) => finite(formulaOf(side, settings), {}, {}, onSquare(side)),
  prism: (_, { settings }) => prismProblem(settings),
  file: (_, question) => fileProblem(question, wantedBy(question.settings)),
};

export async function poseProblem(question: Question): Promise<Problem> {
  const { model, size, method, tolerance } = question.settings;
  const problem = await PROBLEMS[model](Number(size), question);
  return (run) => problem({ method, tolerance: Number(tolerance), ...run });
}
