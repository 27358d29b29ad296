import { InputError } from '../errors.js';
import { IS_INITIAL } from '../languages/form/queries.js';
import type { Expression, Question } from '../languages/form/types.js';
import { SourceError } from '../languages/place.js';
import { toleranceOf } from '../solver/check-options.js';
import { centre } from '../solver/tolerance.js';
import { Evaluation, filteredStates } from './evaluation.js';
import { ANYTHING, reduce, type Interval } from './intervals.js';
import { isProbability } from './questions.js';
import { Stopped, type Session } from './session.js';
import type { PropertyResult } from './types.js';

export type Answer = Omit<PropertyResult, 'name'>;

/** Each further pass asks this much more of the operators, until f64 has no more to give. */
const TIGHTER = 1e-3;
const PASSES = 5;

/** The operator whose number a property gives, or compares with a threshold. */
function mainQuestion(e: Expression): Question | undefined {
  const { query, op, args } = e;
  if (!e.asks) return undefined;
  if (query?.kind === 'filter')
    return query.name === 'count' || query.name === 'sum' ? undefined : mainQuestion(query.values);
  if (query) return query;
  const asking = args.filter(({ asks }) => asks);
  const compares =
    (op === 'less' || op === 'equal') &&
    asking.length === 1 &&
    asking[0].query?.kind !== 'filter' &&
    asking[0].query;
  return op === 'not' || compares ? mainQuestion(asking[0]) : undefined;
}

/** The answer when nothing is known. */
export function unanswered(e: Expression | undefined, status: Answer['status'], reason?: string): Answer {
  const question = e && mainQuestion(e);
  const [lower, upper] = (question ? isProbability(question) : e?.type === 'bool') ? [0, 1] : ANYTHING;
  return { status, value: null, lower, upper, ...(reason && { reason }) };
}

async function pass(session: Session, root: Expression, scale: number): Promise<Answer> {
  const { relative, absolute } = toleranceOf(session.options, 0);
  const meets = ([lower, upper]: Interval) =>
    lower === upper ||
    (upper - lower < Infinity && upper - lower <= Math.max(absolute, relative * Math.max(lower, -upper, 0)));
  const range = root.query?.kind === 'filter' && root.query.name === 'range' ? root.query : undefined;
  const states = await (range ? filteredStates(session, range, root.place) : session.members(IS_INITIAL));
  const evaluation = new Evaluation(session, { relative: relative * scale, absolute: absolute * scale });
  const bounds = await evaluation.bounds(range?.values ?? root, states);
  const [least, most] = [reduce('min', bounds), reduce('max', bounds)];
  const statusIf = (isDone: boolean) =>
    isDone ? 'converged' : (session.stopped ?? session.shortfall ?? 'precision-limit');
  const [only, other] = evaluation.answers.values();
  const solved = other ? undefined : only?.solved;
  // The bounds of a solve may have been sharpened since.
  solved?.result.values.forEach(
    (value, i, values) => (values[i] = centre(solved.result.lower[i], solved.result.upper[i], value)),
  );
  if (root.type === 'bool') {
    const compared = evaluation.answers.get(mainQuestion(root)!);
    const [lower, upper] = compared ? [reduce('min', compared)[0], reduce('max', compared)[1]] : least;
    const isDecided = least[0] === least[1];
    return { status: statusIf(isDecided), value: isDecided ? least[0] === 1 : null, lower, upper, ...solved };
  }
  const [lower, upper] = [least[0] + 0, most[1] + 0];
  const answer = {
    status: statusIf(meets(least) && meets(most)),
    value: null,
    lower,
    upper,
    ...solved,
  } as const;
  if (least[1] < most[0] && !meets([lower, upper])) {
    return {
      ...answer,
      reason: `The value differs between the ${states.length} states asked about. A filter by min, max or avg gives one number.`,
    };
  }
  if (lower === upper) return { ...answer, value: lower };
  return {
    ...answer,
    status: statusIf(meets([lower, upper])),
    value: upper - lower < Infinity ? centre(lower, upper, 0) : null,
  };
}

/** Answers a property, and solves its operators more closely for as long as that may decide it. */
export async function refine(session: Session, root: Expression): Promise<Answer> {
  let best: Answer | undefined;
  const width = ({ lower, upper }: Answer) => (lower === upper ? 0 : upper - lower);
  try {
    for (let n = 0; n < PASSES; n++) {
      session.shortfall = undefined;
      const answer = await pass(session, root, TIGHTER ** n);
      if (answer.status === 'converged') return answer;
      best = best && width(best) < width(answer) ? { ...best, status: answer.status } : answer;
      if (session.shortfall || session.stopped || !root.asks) break;
    }
    return best!;
  } catch (error) {
    if (error instanceof Stopped) {
      const status = session.stopped ?? session.shortfall!;
      return best ? { ...best, status } : unanswered(root, status);
    }
    // The solver refuses what has no value, such as a loop whose gains and losses cancel.
    if (error instanceof InputError && !(error instanceof SourceError))
      return unanswered(undefined, 'unsupported', error.message);
    throw error;
  }
}
