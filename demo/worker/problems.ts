import { solve, type Model, type Result, type SolveOptions } from 'wessels';
import type { writeResult } from 'wessels/formats';
import { gridModel, perishableModel, tandemModel } from 'wessels/models';
import type { ModelName } from '../catalog.js';
import type { Line, Question } from '../protocol.js';
import { readFiles, tableLines } from './files.js';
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

function quantityOf({ minimize }: Model, { reach, average }: SolveOptions): string {
  if (reach !== undefined) return `${minimize ? 'Least' : 'Greatest'} probability`;
  return `${average ? 'Average' : 'Expected'} ${minimize ? 'cost' : 'reward'}`;
}

function finite(model: Model, criterion: SolveOptions = {}, isListed = false): Problem {
  return {
    quantity: quantityOf(model, criterion),
    async solve(run) {
      const result = await solve(model, { ...criterion, ...run });
      // Without the transitions, which would stay in memory while the next model is built.
      const { stateCount, stateOffsets, states, actions } = model;
      const names = { stateCount, stateOffsets, states, actions };
      return { result, names, lines: isListed ? tableLines(model, result) : [] };
    },
  };
}

const PROBLEMS: Record<ModelName, (size: number, question: Question) => Problem | Promise<Problem>> = {
  grid: (side) => finite(gridModel({ side })),
  tandem: (side) => finite(tandemModel({ side })),
  perishable: (maxOrder) => finite(perishableModel({ maxOrder })),
  queue: (longest) => ({ quantity: 'Expected cost', solve: (run) => solveQueue(longest, run) }),
  file: async (_, question) => finite(...(await readFiles(question)), true),
};

export async function poseProblem(question: Question): Promise<Problem> {
  const { model, size, method, tolerance } = question.settings;
  const problem = await PROBLEMS[model](Number(size), question);
  return { ...problem, solve: (run) => problem.solve({ method, tolerance: Number(tolerance), ...run }) };
}
