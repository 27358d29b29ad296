import type { Question } from '../languages/form/types.js';
import { above, below } from '../rounding.js';
import { longRunAverage, longRunShare } from './long-run.js';
import { exactly, pathProbability } from './paths.js';
import type { Bounds, Demand, Session, Values } from './session.js';

/** Bounds on numbers that are each off by three roundings at most. A 0 is exact. */
export function around(values: Float64Array): Bounds {
  return { lower: values.map((x) => x && below(x)), upper: values.map((x) => x && above(x)) };
}

export const isProbability = ({ kind }: Pick<Question, 'kind'> | { kind: 'filter' }) =>
  kind === 'path' || kind === 'share';

/** Turns one operator into criteria of `solve`. */
export async function answer(session: Session, question: Question, demand: Demand): Promise<Values> {
  const { subject } = session;
  const { minimize } = question;
  if (question.kind === 'path') return pathProbability(session, question, minimize, demand);
  if (question.kind === 'share')
    return longRunShare(session, await session.mask(question.states), minimize, demand);
  if (question.kind === 'instant') {
    const [terminalValues, horizon] = [await subject.stateValues(question.reward), question.steps];
    return horizon
      ? session.solve(subject.model(minimize), { horizon, terminalValues }, demand)
      : around(terminalValues);
  }
  const model = subject.model(minimize, question.reward);
  if (question.kind === 'average') return longRunAverage(session, model, demand);
  if (question.kind === 'until')
    return session.solve(model, { until: await session.members(question.goal) }, demand);
  if (question.steps === 0) return exactly(new Float64Array(subject.stateCount));
  return session.solve(model, { horizon: question.steps < Infinity ? question.steps : undefined }, demand);
}
