import { evaluate } from '../languages/explore/evaluate.js';
import { isSmall } from '../languages/form/expression.js';
import type { Expression, Filter, Question } from '../languages/form/types.js';
import { isExact } from '../languages/numbers/real.js';
import { SourceError, type Place } from '../languages/place.js';
import { reduce, RULES, type Interval } from './intervals.js';
import { answer, around, isProbability } from './questions.js';
import type { Bounds, Demand, Session, Values } from './session.js';

const pick = ({ lower, upper }: Bounds, states: Uint32Array): Bounds => ({
  lower: Float64Array.from(states, (state) => lower[state]),
  upper: Float64Array.from(states, (state) => upper[state]),
});

/** Whether f64 holds a constant exactly, as it does 0.5. */
function isFloat({ value }: Expression): boolean {
  if (!value || !isExact(value)) return false;
  const { n, d } = value.low;
  return Number.isSafeInteger(Number(n)) && (d & (d - 1n)) === 0n;
}

/** The states of a filter, which must be as many as it needs. */
export async function filteredStates(
  session: Session,
  { name, states }: Filter,
  place: Place,
): Promise<Uint32Array> {
  const members = await session.members(states);
  const mayBeEmpty = ['forall', 'exists', 'count', 'sum'].includes(name);
  if (!members.length && !mayBeEmpty)
    throw new SourceError(place, 'no state meets the condition of this filter');
  if (name !== 'first') return members;
  // PRISM orders states by their variables, and not as they were found.
  const { packed } = session.subject.states;
  if (!packed) return members.subarray(0, 1);
  const { words, width } = packed.table;
  const readers = packed.layout.variables.map((variable) => packed.layout.reader(variable));
  const order = (a: number, b: number) =>
    readers.reduce((sign, read) => sign || read(words, a * width) - read(words, b * width), 0);
  return Uint32Array.of(members.reduce((a, b) => (order(a, b) <= 0 ? a : b)));
}

/** One pass over a property, at one accuracy. */
export class Evaluation {
  /** Each operator's bounds in the states that were asked about. */
  readonly answers = new Map<Question, Bounds & Pick<Values, 'solved'>>();
  private readonly session: Session;
  private readonly accuracy: Pick<Demand, 'relative' | 'absolute'>;
  private readonly known = new Map<Uint32Array, Map<Expression, Bounds>>();

  constructor(session: Session, accuracy: Pick<Demand, 'relative' | 'absolute'>) {
    this.session = session;
    this.accuracy = accuracy;
  }

  /** The bounds of an expression in each of the states. */
  async bounds(e: Expression, states: Uint32Array): Promise<Bounds> {
    const known = this.known.get(states) ?? this.known.set(states, new Map()).get(states)!;
    if (!known.has(e)) known.set(e, await this.compute(e, states));
    return known.get(e)!;
  }

  private async compute(e: Expression, states: Uint32Array): Promise<Bounds> {
    const { query, args } = e;
    const filled = (x: number) => new Float64Array(states.length).fill(x);
    if (!states.length) return { lower: filled(0), upper: filled(0) };
    if (!e.asks) {
      const values = await evaluate(e, this.session.states, filled(0), states);
      if (isSmall(e) || isFloat(e) || (e.type === 'int' && values.every(Number.isSafeInteger)))
        return { lower: values, upper: values };
      return around(values);
    }
    if (query?.kind === 'filter') {
      const members = await filteredStates(this.session, query, e.place);
      if ((query.name === 'state' || query.name === 'range') && members.length > 1) {
        throw new SourceError(
          e.place,
          `this filter needs exactly one state, but ${members.length} meet its condition`,
        );
      }
      const [lower, upper] = reduce(query.name, await this.bounds(query.values, members));
      return { lower: filled(lower), upper: filled(upper) };
    }
    if (query) return this.ask(query, states, false);
    const isQualitative =
      (e.op === 'less' || e.op === 'equal') &&
      args.some(({ value, low }) => value && (low === 0 || low === 1));
    const operands: Bounds[] = [];
    for (const arg of args) {
      const byGraph = isQualitative && arg.query && isProbability(arg.query);
      operands.push(
        await (byGraph ? this.certainty(arg.query as Question, states) : this.bounds(arg, states)),
      );
    }
    const result = { lower: filled(0), upper: filled(0) };
    for (let i = 0; i < states.length; i++) {
      const [a, b, c] = operands.map(({ lower, upper }): Interval => [lower[i], upper[i]]);
      [result.lower[i], result.upper[i]] = RULES[e.op]!(a, b, c);
    }
    return result;
  }

  private async ask(question: Question, focus: Uint32Array, graphOnly: boolean): Promise<Bounds> {
    const values = await answer(this.session, question, { ...this.accuracy, focus, graphOnly });
    const bounds = pick(values, focus);
    this.answers.set(question, {
      ...bounds,
      solved: this.session.options.policies ? values.solved : undefined,
    });
    return bounds;
  }

  /** To be compared with 0 or 1 only: a probability that is neither stands as ½. */
  private async certainty(question: Question, states: Uint32Array): Promise<Bounds> {
    const { lower, upper } = await this.ask(question, states, true);
    if (this.session.options.policies) await this.ask(question, states, false);
    const values = lower.map((low, i) => (low === upper[i] ? low : 1 / 2));
    return { lower: values, upper: values };
  }
}
