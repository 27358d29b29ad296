import { solve, type FormulaModel, type Model, type Result, type SolveOptions } from 'wessels';
import type { writeResult } from 'wessels/formats';
import { gridModel, perishableModel, tandemModel } from 'wessels/models';
import type { ModelName } from '../catalog.js';
import type { Line, Question } from '../protocol.js';
import { readFiles, tableLines } from './files.js';
import { formulaOf } from './formula.js';
import { solveQueue } from './queue.js';

type Run = Pick<SolveOptions, 'backend' | 'signal' | 'onProgress' | 'method' | 'tolerance' | 'maxSweeps'>;

export interface Solved {
  result: Omit<Result, 'at' | 'policyAt'>;
  /** What a download calls the states and actions. */
  names: Parameters<typeof writeResult>[0];
  lines: Line[];
}

/** A model with its question, ready for any backend. */
export interface Problem {
  quantity: string;
  solve(run: Run): Promise<Solved>;
}

function quantityOf({ minimize }: Model | FormulaModel, { reach, average }: SolveOptions): string {
  if (reach !== undefined) return `${minimize ? 'Least' : 'Greatest'} probability`;
  return `${average ? 'Average' : 'Expected'} ${minimize ? 'cost' : 'reward'}`;
}

/** Without the transitions, which would stay in memory while the next model is built. */
function namesOf(model: Model | FormulaModel): Solved['names'] {
  if (model.kind === 'formula') return { stateCount: model.stateCount };
  const { stateCount, stateOffsets, states, actions } = model;
  return { stateCount, stateOffsets, states, actions };
}

function finite(
  model: Model | FormulaModel,
  criterion: SolveOptions = {},
  list?: (result: Result) => Line[],
): Problem {
  return {
    quantity: quantityOf(model, criterion),
    async solve(run) {
      const result = await solve(model, { ...criterion, ...run });
      return { result, names: namesOf(model), lines: list?.(result) ?? [] };
    },
  };
}

const PROBLEMS: Record<ModelName, (size: number, question: Question) => Problem | Promise<Problem>> = {
  grid: (side) => finite(gridModel({ side })),
  tandem: (side) => finite(tandemModel({ side })),
  perishable: (maxOrder) => finite(perishableModel({ maxOrder })),
  queue: (longest) => ({ quantity: 'Expected cost', solve: (run) => solveQueue(longest, run) }),
  formula: (side, { settings }) => finite(formulaOf(side, settings)),
  async file(_, question) {
    const [model, criterion] = await readFiles(question);
    return finite(model, criterion, (result) => tableLines(model, result));
  },
};

export async function poseProblem(question: Question): Promise<Problem> {
  const { model, size, method, tolerance } = question.settings;
  const problem = await PROBLEMS[model](Number(size), question);
  return { ...problem, solve: (run) => problem.solve({ method, tolerance: Number(tolerance), ...run }) };
}
