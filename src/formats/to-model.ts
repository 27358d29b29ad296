import { InputError } from '../errors.js';
import { createModel } from '../model/create.js';
import type { Model } from '../model/model.js';
import { RowError } from '../model/row-rules.js';
import { above } from '../rounding.js';
import { areIndices, distinctActions } from './actions.js';
import type { Content, Reward } from './content.js';
import type { ReadOptions } from './options.js';
import { rowRewards } from './rewards.js';

function locate(content: Content, error: RowError): InputError {
  const problem = error.message.replace(/^At/, 'at').replace('allow fading rows', 'give --fading');
  const hint = content.sumHint && problem.includes('sum to') ? ` ${content.sumHint}` : '';
  return new InputError(`${content.placeOf(error.row)}, ${problem}${hint}`, { cause: error });
}

function addErrors(
  first: Float64Array | undefined,
  second: Float64Array | undefined,
): Float64Array | undefined {
  if (!first || !second) return first ?? second;
  return first.map((error, row) => (second[row] ? above(error + second[row]) : error));
}

/** Validates the content as a model with one reward. */
export function toModel(content: Content, reward: Reward | undefined, options: ReadOptions): Model {
  const { stateOffsets, rowOffsets, targets, probabilities, states, actions, labels, variables } = content;
  const { rows, transitions, errors } = rowRewards(content, reward ?? {});
  const notices = [...content.notices];
  const costsByName = reward?.isCost && (options.minimize ?? content.minimize) === undefined;
  if (costsByName)
    notices.push('The rewards are called costs, so they are minimised; --maximize overrides that.');
  try {
    const model = createModel({
      stateOffsets,
      rowOffsets,
      targets,
      probabilities,
      rewards: rows,
      transitionRewards: transitions,
      transitionDiscounts: content.ends && new Float64Array(content.ends).map((ends) => 1 - ends),
      discount: options.discount ?? content.discount,
      minimize: options.minimize ?? content.minimize ?? costsByName,
      fading: options.fading,
      states,
      actions:
        actions && !areIndices(stateOffsets, actions) ? distinctActions(stateOffsets, actions) : undefined,
      labels,
      variables,
      initialStates: content.initialStates,
    });
    return {
      ...model,
      rewardErrors: addErrors(model.rewardErrors, errors),
      notices: [...notices, ...model.notices],
    };
  } catch (error) {
    throw error instanceof RowError ? locate(content, error) : error;
  }
}
