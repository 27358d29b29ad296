// Properties of a model that is given state by state: a table, a matrix, or one that a program has built.
import { InputError } from '../errors.js';
import { BUILT_IN, NOTHING, read } from '../languages/form/expression.js';
import { clockOf, DEADLOCK, INITIAL, stateReward } from '../languages/form/queries.js';
import type { Expression, Kind, Reward, Variable, Vocabulary } from '../languages/form/types.js';
import { AMBIGUOUS } from '../languages/form/typing.js';
import { membersOf } from '../languages/read.js';
import { maskOfMembers } from '../model/expression.js';
import { maskOf } from '../model/graph/graph.js';
import type { Model } from '../model/model.js';
import { describeState } from '../model/names.js';
import { withSelfLoops } from './self-loops.js';
import type { Subject } from './subject.js';

/** One of a model's rewards. */
export interface StoredReward {
  name?: string;
  /** The model with this reward. */
  model(): Model;
  /** Its part for each state, where the file tells that apart. */
  states?: Float64Array;
}

function kindOf({ stateOffsets, durations }: Model): Kind {
  const hasChoices = stateOffsets.some((offset, state) => stateOffsets[state + 1] - offset > 1);
  return durations ? (hasChoices ? 'ma' : 'ctmc') : hasChoices ? 'mdp' : 'dtmc';
}

function variableOf(name: string, values: ArrayLike<number>): Variable {
  let [low, high, isWhole] = [Infinity, -Infinity, true];
  for (let state = 0; state < values.length; state++) {
    const value = values[state];
    if (!Number.isFinite(value))
      throw new InputError(`A property needs finite values, but ${name} is ${value} in some state.`);
    [low, high, isWhole] = [Math.min(low, value), Math.max(high, value), isWhole && value === (value | 0)];
  }
  return isWhole
    ? { name, type: 'int', low, high, place: BUILT_IN }
    : { name, type: 'real', low: -Infinity, high: Infinity, place: BUILT_IN };
}

class Columns {
  readonly values = new Map<Variable, ArrayLike<number>>();

  /** The expression that reads these values, made when first needed. */
  reader(name: string, get: () => ArrayLike<number>): () => Expression {
    let made: Expression | undefined;
    return () => {
      if (made) return made;
      const values = Float64Array.from(get());
      const variable = variableOf(name, values);
      this.values.set(variable, values);
      made = read(variable);
      if (variable.low >= 0 && variable.high <= 1) AMBIGUOUS.add(made);
      return made;
    };
  }
}

export function explicitSubject(
  given: Model,
  stored: StoredReward[],
): { vocabulary: Vocabulary; subject: Subject } {
  if (given.rowMasses || given.transitionDiscounts) {
    throw new InputError(
      'Properties need a model whose rows sum to 1, with no transition that discounts or ends the process.',
    );
  }
  const { stateCount, stateOffsets, labels = {}, variables = {}, states } = given;
  const kind = kindOf(given);
  const notices = [...given.notices];
  const starts = given.initialStates?.length ? given.initialStates : labels.init;
  const initialStates = starts?.length ? starts : [0];
  if (!starts?.length)
    notices.push(`The model names no initial state, so its first one counts: ${describeState(given, 0)}.`);
  if (given.discount < 1) notices.push("The model's discount does not apply to properties, and was ignored.");
  const deadlocks = maskOf(stateCount, (state) => stateOffsets[state] === stateOffsets[state + 1]);
  const ends = membersOf(deadlocks).length;
  if (ends)
    notices.push(`${ends === 1 ? '1 state has' : `${ends} states have`} no action, and got a self-loop.`);

  const columns = new Columns();
  columns.values.set(INITIAL, maskOfMembers(stateCount, initialStates)).set(DEADLOCK, deadlocks);
  const readers = (table: typeof labels, valuesOf: (list: ArrayLike<number>) => ArrayLike<number>) =>
    new Map(Object.entries(table).map(([name, list]) => [name, columns.reader(name, () => valuesOf(list))]));
  const named = readers(variables, (list) => list);
  if (!named.has('state') && typeof (states?.[0] ?? 0) === 'number') {
    named.set(
      'state',
      columns.reader('state', () => Array.from({ length: stateCount }, (_, i) => Number(states?.[i] ?? i))),
    );
  }
  const labelled = readers(labels, (members) => maskOfMembers(stateCount, members));
  const rewards = new Map(stored.map((one) => [stateReward(kind, NOTHING), one]));
  const base = withSelfLoops({ ...given, initialStates });

  function model(minimize: boolean, reward?: Reward): Model {
    const own =
      reward && rewards.has(reward)
        ? withSelfLoops({ ...rewards.get(reward)!.model(), initialStates })
        : undefined;
    const earned = (row: number) => (own ? own.rewards[row] : reward ? (base.durations?.[row] ?? 1) : 0);
    const forbidden = minimize ? Infinity : -Infinity;
    return {
      ...(own ?? base),
      minimize,
      discount: 1,
      weights: undefined,
      notices: [],
      rewardErrors: own?.rewardErrors,
      rewards: base.rewards.map((usual, row) =>
        Number.isFinite(usual) && Number.isFinite(earned(row)) ? earned(row) : forbidden,
      ),
    };
  }
  async function stateValues(reward: Reward): Promise<Float64Array> {
    const values =
      reward === clockOf(kind) ? new Float64Array(stateCount).fill(1) : rewards.get(reward)!.states;
    if (values) return values;
    throw new InputError('I=k needs rewards on states, but this reward is on actions.');
  }
  return {
    vocabulary: {
      kind,
      labels: labelled,
      rewards: [...rewards].map(([reward, { name }]) => ({ name, get: () => reward })),
      lookUp: (name) => named.get(name),
    },
    subject: {
      states: {
        count: stateCount,
        column: (variable) => columns.values.get(variable),
        describe: (state) => describeState(given, state).slice('state '.length),
      },
      stateCount,
      transitionCount: given.targets.length,
      notices,
      model,
      stateValues,
    },
  };
}
