// The wording that the command, the report and the demo share.
import type { Result, Status } from '../solver/result.js';
import type { Described, Measure } from './findings.js';
import { counted } from './numbers.js';

export const ENDINGS: Record<Status, string> = {
  converged: 'Converged',
  'precision-limit': 'Not converged: the arithmetic can prove no more',
  'sweep-limit': 'Not converged: the sweep limit was reached',
  'time-limit': 'Not converged: the time limit was reached',
  'state-limit': 'Not converged: the state limit was reached',
  aborted: 'Not converged: interrupted',
};

const MEANS: Record<keyof NonNullable<Result['solvedBy']>, string> = {
  graph: 'by graph search',
  step: 'in one step each',
  elimination: 'by elimination',
  exact: 'in integer arithmetic',
  backend: 'by iteration',
};

/** How the states were solved, unless the backend iterated on them all. */
export function meansSentences(solvedBy: Result['solvedBy']): string[] {
  const used = (Object.keys(MEANS) as (keyof typeof MEANS)[]).filter((means) => solvedBy?.[means]);
  if (used.every((means) => means === 'backend')) return [];
  return [
    `States solved: ${used.map((means) => `${solvedBy![means].toLocaleString('en')} ${MEANS[means]}`).join(', ')}.`,
  ];
}

export const MEASURES: Record<Measure, { title: string; column: string }> = {
  share: { title: 'Long-run share of time', column: 'share' },
  visits: { title: 'Expected visits', column: 'visits' },
  'discounted-visits': { title: 'Expected discounted visits', column: 'visits' },
};

/** A question, with its sets of states in words. */
export interface Question {
  reach?: string;
  avoid?: string;
  until?: string;
  average?: boolean;
  horizon?: number;
  /** Whether each step's reward is 1. */
  steps?: boolean;
  /** What the policy is called, if one was given. */
  policy?: string;
}

/** What a question depends on in a model. */
export type Meaning = Pick<Described, 'minimize' | 'discount'> & { durations?: unknown };

export const capitalised = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

/** What the values are, in two words or so. */
export function quantityText({ minimize }: Meaning, criterion = 'total'): string {
  if (criterion === 'reach') return 'Probability';
  return `${criterion === 'average' ? 'Average' : 'Expected'} ${minimize ? 'cost' : 'reward'}`;
}

function subjectOf({ minimize, discount = 1, durations }: Meaning, question: Question): string {
  const { reach, avoid, until, average, horizon, steps } = question;
  const gain = steps ? 'number of steps' : minimize ? 'cost' : 'reward';
  const within = (word: string) => (horizon === undefined ? '' : ` ${word} ${counted(horizon, 'step')}`);
  if (reach)
    return `probability of reaching ${reach}${within('within')}${avoid ? `, avoiding ${avoid}` : ''}`;
  if (until) return `expected ${gain} until ${until}${within('or for')}`;
  if (average) return `average ${gain} per ${durations ? 'unit of time' : 'step'}`;
  return `expected total ${gain}${within('over')}, ${discount < 1 ? `discount ${discount}` : 'undiscounted'}`;
}

export function questionText(model: Meaning, question: Question): string {
  const subject = subjectOf(model, question);
  if (question.policy) return `${capitalised(subject)}, under ${question.policy}`;
  return `${model.minimize ? 'Least' : 'Greatest'} ${subject}`;
}

/** A formula model has only states. */
export interface Size {
  states: number;
  rows?: number;
  transitions?: number;
}

export function sizeOf({ stateCount, stateOffsets, targets }: Described): Size {
  return { states: stateCount, rows: stateOffsets?.[stateCount], transitions: targets?.length };
}

export function sizeText({ states, rows, transitions }: Size): string {
  if (rows === undefined) return `${counted(states, 'state')}, as a formula`;
  const more = transitions === undefined ? [] : [counted(transitions, 'transition')];
  return [counted(states, 'state'), counted(rows, 'action'), ...more].join(', ');
}
