import { checkKeys, checkNumber, show } from '../../check.js';
import { InputError } from '../../errors.js';
import { Explorer, readProbability } from '../../model/builders/explorer.js';
import {
  checkDetails,
  commonSettings,
  describePair,
  needList,
  placed,
  weightOf,
} from '../../model/builders/given.js';
import { StateIndex } from '../../model/builders/state-index.js';
import { checkWeights, createModel } from '../../model/create.js';
import type { Model } from '../../model/model.js';
import { fades } from '../../model/row-rules.js';
import { above, below, sumRange, UNDERFLOW, UNIT } from '../../rounding.js';
import { checkContraction, gaugeOf } from '../countable/declared.js';
import type { Choice, MaximizerModel } from './model.js';

/** The relative error granted to what `step` computes: 14 digits. */
const STEP_ERROR = 1e-14;

export type Score = ReturnType<Choice<unknown, unknown>['score']>;

/** An action in a box, so that any value can be one, and "none" stays apart. */
export type Chosen<Action> = [Action] | [];

/** The user's decision space, over numbered states. Scores are always to be maximised. */
export class DecisionSpace<State, Action> {
  readonly sign: 1 | -1;
  readonly weights?: Float64Array;
  readonly gauge: Float64Array;
  private readonly given: MaximizerModel<State, Action>;
  private readonly index: StateIndex<State>;

  constructor(given: MaximizerModel<State, Action>) {
    const { weight } = given;
    this.given = given;
    this.sign = given.minimize ? -1 : 1;
    this.index = StateIndex.of(given.states);
    const { states } = this.index;
    if (!states.length) throw new InputError('states must hold at least one state.');
    const weights = weight && states.map((state) => weightOf(weight, state));
    this.weights = weights && checkWeights(weights, states.length, { states });
    this.gauge = gaugeOf({ weights: this.weights, stateCount: states.length });
  }

  /** Asks the maximiser. Returns its action, that action's score, and a bound on the score of any other. */
  choose(
    state: number,
    values: Float64Array,
    delta: number,
  ): { action: Action; score: Score; ceiling: number } | undefined {
    const name = this.index.states[state];
    const slack = delta * this.gauge[state];
    try {
      const answer = this.given.maximizer(name, {
        value: (other) => values[this.index.add(other)],
        score: (action) => this.score(state, action, values),
        slack,
      });
      if (answer === undefined) return undefined;
      checkKeys(answer, ['action', 'gap'], "the maximizer's result");
      const { action, gap = slack } = answer;
      if (action === undefined) throw new InputError('the maximizer returned no action.');
      checkNumber('gap', gap, 'at least 0', (x) => x >= 0);
      const score = this.score(state, action, values);
      if (score.upper === -Infinity)
        throw new InputError(`the maximizer took the forbidden action ${show(action)}.`);
      return { action, score, ceiling: above(score.upper + gap) };
    } catch (error) {
      throw placed(error, `state ${show(name)}`);
    }
  }

  score(state: number, action: Action, values: Float64Array): Score {
    const name = this.index.states[state];
    try {
      return this.scoreOf(this.given.step(name, action), values);
    } catch (error) {
      throw placed(error, describePair(name, action));
    }
  }

  /** The model with just these actions. This applies the row rules, and checks assumption 2. */
  restrict(policy: Chosen<Action>[]): Model<State, Action> {
    const { given, index, weights } = this;
    const { states } = index;
    const explorer = new Explorer({ ...given, actions: (state) => policy[index.add(state)] }, index);
    while (explorer.visited < states.length) explorer.visit();
    const { actions } = explorer;
    const model = createModel({
      ...explorer.rows.finish(),
      ...commonSettings(given),
      weights,
      states,
      actions,
    });
    checkContraction(model, this.gauge, given.rho);
    // A normalised probability takes the step's error twice.
    return { ...model, relativeError: model.relativeError + 2 * STEP_ERROR };
  }

  private scoreOf(outcome: ReturnType<MaximizerModel<State, Action>['step']>, values: Float64Array): Score {
    checkKeys(outcome, ['reward', 'next'], 'the result of step');
    checkDetails(outcome);
    const { reward = 0, next } = outcome;
    const { discount = 1, fading } = this.given;
    if (this.sign * reward === -Infinity) return { lower: -Infinity, upper: -Infinity };
    const probabilities: number[] = [];
    let sum = 0;
    let magnitude = 0;
    for (const entry of needList('next', next)) {
      const probability = readProbability(entry, 2);
      if (probability === 0) continue;
      const term = probability * values[this.index.add(entry[0])];
      probabilities.push(probability);
      sum += term;
      magnitude += Math.abs(term);
    }
    const { length } = probabilities;
    const mass = sumRange(Float64Array.from(probabilities), 0, length);
    const factor = discount / (!length || (fading && fades(mass, length)) ? 1 : mass);
    const score = this.sign * (reward + factor * sum);
    if (!Number.isFinite(score))
      throw new InputError(`the reward and probabilities give ${score}, not a finite score.`);
    // The step's error enters a probability and the mass. Each of the two sums costs u a term, and 8u covers the rest.
    const relativeError = 2 * STEP_ERROR + (2 * length + 8) * UNIT;
    const error = relativeError * (Math.abs(reward) + factor * magnitude) + UNDERFLOW;
    return { lower: below(score - error), upper: above(score + error) };
  }
}
