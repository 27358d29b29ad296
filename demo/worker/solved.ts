import { solve, type FormulaModel, type Model, type Result, type SolveOptions } from 'wessels';
import type { Name } from '../../src/model/model.js';
import type { Caption, Described, Findings } from '../../src/presentation/findings.js';
import { questionText, type Question } from '../../src/presentation/words.js';
import { analyse, type Wanted } from '../../src/solver/policy/analyse.js';
import type { PropertyLine } from '../protocol.js';

export type Run = Pick<
  SolveOptions,
  'backend' | 'signal' | 'onProgress' | 'method' | 'tolerance' | 'maxSweeps'
>;

/** All that the views and the downloads are made from. */
export interface Solved {
  model: Described;
  findings: Findings & Pick<Result, 'status' | 'sweeps' | 'elapsedMs' | 'backend' | 'adapter' | 'notices'>;
  question: Caption['question'];
  properties?: PropertyLine[];
}

/** A model with its question, ready for any backend. */
export type Problem = (run: Run) => Promise<Solved>;

/** `names` adds to what the model says of itself. */
export function finite(
  model: Model | FormulaModel,
  criterion: SolveOptions & Question,
  wanted: Wanted<Name, Name> & { policyName?: string },
  names: Partial<Described> = {},
): Problem {
  return async (run) => ({
    model: { ...model, ...names },
    findings: await (model.kind === 'formula'
      ? solve(model, { ...criterion, ...run })
      : analyse(model, { ...criterion, ...run }, wanted)),
    question: questionText(model, { ...criterion, policy: wanted.policyName }),
  });
}
