import { all, FALSE, leavesOf, not, or } from '../languages/form/expression.js';
import { DEADLOCK, INITIAL, IS_INITIAL } from '../languages/form/queries.js';
import type { Expression, Question, Reward } from '../languages/form/types.js';

/** What some properties need of a model. */
export interface Needs {
  readonly questions: readonly Question[];
  /** Those that are earned along the way. */
  readonly rewards: readonly Reward[];
  /** The states in which every question is decided, if only the initial states are asked about. */
  readonly settled?: Expression;
}

function decidedIn(question: Question): Expression {
  if (question.kind === 'until') return question.goal;
  return question.kind === 'path' && question.from === 0 ? or(question.goal, not(question.hold)) : FALSE;
}

export function needsOf(roots: readonly Expression[]): Needs {
  const questions = new Set<Question>();
  const parts = new Set(roots);
  let isLocal = true;
  for (const part of parts) {
    for (const { query, variable } of leavesOf(part)) {
      if (query?.kind === 'filter') parts.add(query.values);
      else if (query) questions.add(query);
      isLocal &&= variable !== DEADLOCK && (query?.kind !== 'filter' || query.states === IS_INITIAL);
    }
  }
  const list = [...questions];
  const rewards = list.flatMap((question) =>
    'reward' in question && question.kind !== 'instant' ? question.reward : [],
  );
  const settled = all(list.map(decidedIn));
  const isKnownEarly = leavesOf(settled).every(
    ({ variable }) => variable !== DEADLOCK && variable !== INITIAL,
  );
  const helps = isLocal && isKnownEarly && (!settled.value || settled.low === 1);
  return { questions: list, rewards: [...new Set(rewards)], settled: helps ? settled : undefined };
}
