import { solve, type FormulaModel, type Model, type SolveOptions } from 'wessels';
import type { Name } from '../../src/model/model.js';
import type { Caption, Described, Findings } from '../../src/presentation/findings.js';
import { questionText, type Question } from '../../src/presentation/words.js';
import { analyse, type Wanted } from '../../src/solver/policy/analyse.js';
import type { PropertyLine, Work } from '../protocol.js';

export type Run = Pick<
  SolveOptions,
  'backend' | 'signal' | 'onProgress' | 'method' | 'tolerance' | 'maxSweeps'
>;

/** What the views and the downloads are made from. */
export interface Drawing extends Pick<Caption, 'question'> {
  model: Described;
  findings: Findings;
}

export interface Solved {
  /** With the bounds of all states, or of all properties. */
  work: Work & Record<'lower' | 'upper', ArrayLike<number>>;
  /** One for each property, if there are any. */
  drawings: (Drawing | undefined)[];
  properties?: PropertyLine[];
}

export function solvedAs(
  model: Described,
  findings: Findings & Omit<Work, 'stateCount'>,
  question: string,
): Solved {
  return { work: { ...findings, stateCount: model.stateCount }, drawings: [{ model, findings, question }] };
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
  return async (run) => {
    const options = { ...criterion, ...run };
    const findings = await (model.kind === 'formula'
      ? solve(model, options)
      : analyse(model, options, wanted));
    return solvedAs(
      { ...model, ...names },
      findings,
      questionText(model, { ...criterion, policy: wanted.policyName }),
    );
  };
}
