import type { Survey, System } from '../../backends/system.js';
import { InputError } from '../../errors.js';
import type { FormulaModel } from '../../model/formula.js';
import type { AnyModel } from '../../model/model.js';
import { describeRow, describeState } from '../../model/names.js';
import { INPUT_ERROR } from '../../model/row-rules.js';
import { above, below, sumError, sumRange, UNDERFLOW, UNIT } from '../../rounding.js';
import type { Contraction } from '../bounds.js';

/** A model scaled for the backends, with what the solver must know of it. */
export interface Problem extends Contraction {
  system: Pick<System, 'rewardScale'>;
  stateCount: number;
  rowCount: number;
  /** A scaled value is sign·μ times the user's. */
  sign: 1 | -1;
  weights?: Float64Array;
  /** The paper's M. */
  rewardBound: number;
  /** How far the process keeps to one way: the usual share of a row's likeliest move among its moves. */
  flow?: number;
}

/** Whether the process spreads out, rather than flows mostly one way. */
export const isDiffusing = ({ flow = 1 }: Problem): boolean => flow < 2 / 3;

/** With lifetimes up to 2⁵³, values then stay far from overflow. */
export const REWARD_LIMIT = 1e250;

interface Transitions extends Contraction {
  probabilities: Float64Array;
  rowSum?: number;
  relativeError: number;
}

function widen(largest: number, smallest: number, error: number): Contraction {
  return {
    rho: largest && above(largest * (1 + error) + UNDERFLOW),
    rhoStar: Math.max(0, below(smallest * (1 - error) - UNDERFLOW)),
  };
}

/** The usual case needs no pass over the transitions, and no copy of them. */
function discountRows({ probabilities, rowMasses, discount, relativeError }: AnyModel): Transitions {
  let largest = rowMasses ? 0 : 1;
  let smallest = 1;
  for (const mass of rowMasses ?? []) {
    if (mass > largest) largest = mass;
    if (mass < smallest) smallest = mass;
  }
  // The discount as read, and its product with the row's scale.
  const error = relativeError + INPUT_ERROR + UNIT;
  const sumsError = rowMasses ? error : INPUT_ERROR + UNIT;
  return {
    probabilities,
    rowSum: rowMasses ? undefined : discount,
    relativeError: error,
    ...widen(discount * largest, discount * smallest, sumsError),
  };
}

function weighRows(model: AnyModel, needsContraction: boolean): Transitions {
  const { stateOffsets, rowOffsets, targets, rowScales, transitionDiscounts, weights, rewards } = model;
  const probabilities = new Float64Array(targets.length);
  // The discount as read, three products and the quotient of the weights.
  const relativeError = model.relativeError + INPUT_ERROR + 4 * UNIT;
  const sumsError = relativeError + sumError(Infinity);
  let largest = 0;
  let largestRow = 0;
  let smallest = Infinity;
  for (let state = 0, row = 0; state < model.stateCount; state++) {
    for (; row < stateOffsets[state + 1]; row++) {
      if (!Number.isFinite(rewards[row])) continue;
      const factor = model.discount * rowScales[row];
      for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) {
        // The weights go first: they may be large, and a product that underflowed could not be raised again.
        const weighted = model.probabilities[t] * (weights ? weights[state] / weights[targets[t]] : 1);
        probabilities[t] = weighted * factor * (transitionDiscounts ? transitionDiscounts[t] : 1);
      }
      const sum = sumRange(probabilities, rowOffsets[row], rowOffsets[row + 1]);
      if (sum > largest) [largest, largestRow] = [sum, row];
      if (sum < smallest) smallest = sum;
    }
  }
  const contraction = widen(largest, Math.min(smallest, largest), sumsError);
  if (needsContraction && !(contraction.rho < 1)) {
    throw new InputError(
      `The weights fail assumption 2 at ${describeRow(model, largestRow)}: ` +
        `ρ = μ(i)·Σ p/μ(j) is ${largest} there, and must be below 1 by more than rounding.`,
    );
  }
  return {
    probabilities,
    relativeError,
    ...contraction,
  };
}

function scaleRewards(model: AnyModel, sign: number) {
  const { stateOffsets, weights } = model;
  const rewards = weights ? new Float64Array(model.rewards.length) : model.rewards;
  const rewardErrors = weights ? model.rewardErrors?.slice() : model.rewardErrors;
  let rewardScale = 0;
  let rewardBound = 0;
  let hasTerminal = false;
  for (let state = 0, row = 0; state < model.stateCount; state++) {
    const end = stateOffsets[state + 1];
    const mu = weights ? weights[state] : 1;
    let best = row === end ? 0 : -Infinity;
    if (row === end) hasTerminal = true;
    for (; row < end; row++) {
      const reward = sign * mu * model.rewards[row];
      if (weights) rewards[row] = reward;
      if (weights && rewardErrors?.[row]) rewardErrors[row] = above(mu * rewardErrors[row]);
      if (reward > best) best = reward;
      if (Math.abs(reward) > rewardBound && reward > -Infinity) rewardBound = Math.abs(reward);
    }
    if (Math.abs(best) > rewardScale) rewardScale = Math.abs(best);
    if (rewardScale > REWARD_LIMIT) {
      throw new InputError(
        `The best ${weights ? 'weighted ' : ''}reward of ${describeState(model, state)} is ${sign * best}; ` +
          `the limit is ${REWARD_LIMIT} in magnitude.`,
      );
    }
  }
  return { rewards, rewardErrors, rewardScale, rewardBound, hasTerminal };
}

/** A mean of numbers from 0 to 1 over this many rows is good to a few percent. */
const SAMPLED_ROWS = 128;

/** It only steers the search. Rows are picked by the golden ratio, which follows no period of the model. */
function sampleFlow({ stateCount, stateOffsets, rowOffsets, targets, probabilities }: AnyModel): number {
  let shares = 0;
  let count = 0;
  for (let n = 0; n < Math.min(SAMPLED_ROWS, stateCount); n++) {
    const state = Math.floor(stateCount * (((n * (Math.sqrt(5) - 1)) / 2) % 1));
    const rowCount = stateOffsets[state + 1] - stateOffsets[state];
    if (!rowCount) continue;
    const row = stateOffsets[state] + (n % rowCount);
    let most = 0;
    let all = 0;
    for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) {
      if (targets[t] === state) continue;
      most = Math.max(most, probabilities[t]);
      all += probabilities[t];
    }
    if (all > 0) [shares, count] = [shares + most / all, count + 1];
  }
  return count ? shares / count : 1;
}

/** Makes the products when they are first asked for. */
function lazyProducts(factor: number, values: Float64Array): () => Float64Array {
  let products = factor === 1 ? values : undefined;
  return () => {
    if (products) return products;
    products = new Float64Array(values.length);
    for (let n = 0; n < values.length; n++) products[n] = factor * values[n];
    return products;
  };
}

/** Folds the direction, the discounts and the user's weights into the rows: r̃ = ±μ·r, p̃ = β·μ(i)·p/μ(j). */
export function scaleModel(model: AnyModel): Problem & { system: System; transitionCount: number } {
  const { stateCount, stateOffsets, rowOffsets, targets, weights } = model;
  const sign = model.minimize ? -1 : 1;
  const isWeighed = weights || model.transitionDiscounts;
  const { rho, rhoStar, ...transitions } = isWeighed
    ? weighRows(model, weights !== undefined)
    : discountRows(model);
  const { rewardBound, hasTerminal, rewards, ...earned } = scaleRewards(model, sign);
  const unscaled = {
    rowScales: isWeighed ? new Float64Array(rewards.length).fill(1) : model.rowScales,
    discount: isWeighed ? 1 : model.discount,
    rewards,
    sign: weights ? 1 : sign,
  };
  const getFactors = lazyProducts(unscaled.discount, unscaled.rowScales);
  const getRewards = lazyProducts(unscaled.sign, rewards);
  const system: System = {
    kind: 'stored',
    stateCount,
    stateOffsets,
    rowOffsets,
    targets,
    ...transitions,
    ...earned,
    get rowFactors() {
      return getFactors();
    },
    get rewards() {
      return getRewards();
    },
  };
  return {
    system: Object.defineProperty(system, 'unscaled', { value: unscaled }),
    stateCount,
    rowCount: model.rewards.length,
    transitionCount: targets.length,
    sign,
    weights,
    rho,
    rhoStar: hasTerminal ? 0 : rhoStar,
    flow: sampleFlow(model),
    rewardBound,
  };
}

/** A formula model, which the device scales as it goes. */
export function surveyedProblem(
  { stateCount, actionCount, minimize, weights }: FormulaModel,
  survey: Survey,
): Problem {
  const { rho, rhoStar, rewardBound } = survey;
  const rowCount = stateCount * actionCount;
  return {
    system: survey,
    stateCount,
    rowCount,
    sign: minimize ? -1 : 1,
    weights,
    rho,
    rhoStar,
    rewardBound,
  };
}
