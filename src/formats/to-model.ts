import { show } from '../check.js';
import { InputError } from '../errors.js';
import { createModel } from '../model/create.js';
import type { Model } from '../model/model.js';
import { describeRow } from '../model/names.js';
import { RowError, SumError } from '../model/row-rules.js';
import { sumProblem, type Spelling } from '../model/sum-problem.js';
import { above } from '../rounding.js';
import { areIndices, distinctActions } from './actions.js';
import { COST_WORD, hasWord, type Content, type Reward } from './content.js';
import { withTerminalRewards, withZeroRows } from './endings.js';
import type { ReadOptions } from './options.js';
import { rowRewards } from './rewards.js';
import { seemsTransposed } from './transpose.js';

const AS_FLAGS: Spelling = {
  normalize: '--normalize',
  fading: '--fading',
  forbid: '--zero-rows forbid',
  end: '--zero-rows end',
};

function transposeHint({ transpose }: ReadOptions): string {
  const change = transpose ? 'leave out --transpose' : 'give --transpose';
  return `The columns sum to 1, so the matrix may be the other way round: ${change}.`;
}

function sumAdvice(content: Content, { sum }: SumError, options: ReadOptions): string {
  if (seemsTransposed(content)) return `the probabilities sum to ${sum}, not to 1. ${transposeHint(options)}`;
  // What the reader suspects comes first, as a flag would only hide it.
  const suspicion = content.sumHint ? `. ${content.sumHint.slice(0, -1)}` : '';
  return `${sumProblem(sum, AS_FLAGS).replace('not to 1', (text) => text + suspicion)}.`;
}

/** Runs work on the content, and adds the file and the line to an error at a row. */
export function located<T>(content: Content, options: ReadOptions, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof RowError)) throw error;
    const problem =
      error instanceof SumError
        ? `at ${describeRow(content, error.row)}: ${sumAdvice(content, error, options)}`
        : error.message.replace(/^At/, 'at');
    throw new InputError(`${content.placeOf(error.row)}, ${problem}`, { cause: error });
  }
}

function addErrors(
  first: Float64Array | undefined,
  second: Float64Array | undefined,
): Float64Array | undefined {
  if (!first || !second) return first ?? second;
  return first.map((error, row) => (second[row] ? above(error + second[row]) : error));
}

function actionsOf({ stateOffsets, actions, distinctActions: areDistinct }: Content): Content['actions'] {
  if (!actions || areDistinct) return actions;
  return areIndices(stateOffsets, actions) ? undefined : distinctActions(stateOffsets, actions);
}

function direction(content: Content, reward: Reward | undefined, options: ReadOptions) {
  const given = options.minimize ?? content.minimize;
  const isUsed = options.needsReward !== false;
  if (given !== undefined || !reward) return { minimize: given ?? false, notices: [] };
  if (reward.isCost && (isUsed || !reward.isLooselyNamed)) {
    const also = isUsed ? '' : ', and so is a probability under --reach';
    const notice = `The rewards are called costs, so they are minimised${also}; --maximize overrides that.`;
    return { minimize: true, notices: [notice] };
  }
  const isCalledCost = isUsed && hasWord(reward.name ?? '', COST_WORD);
  const notice = `The reward ${show(reward.name)} is maximised, whatever its name. For the least cost, give --minimize.`;
  return { minimize: false, notices: isCalledCost ? [notice] : [] };
}

/**
 * Decides all that the options say about the meaning of the content, whose rewards are those to be kept.
 * `reward` is the one that gives the direction, if one does.
 */
export function settle(content: Content, reward: Reward | undefined, options: ReadOptions): Content {
  const { minimize, notices } = direction(content, reward, options);
  if ((options.normalize || options.fading) && seemsTransposed(content)) notices.push(transposeHint(options));
  const directed = { ...content, minimize, notices: [...content.notices, ...notices] };
  return withTerminalRewards(withZeroRows(directed, options, minimize ? Infinity : -Infinity));
}

/** Validates settled content as a model with one reward. */
export function validate(content: Content, reward: Reward, options: ReadOptions): Model {
  const { stateOffsets, rowOffsets, targets, probabilities, states, labels, variables } = content;
  return located(content, options, () => {
    const { rows, transitions, errors } = rowRewards(content, reward);
    const model = createModel({
      stateOffsets,
      rowOffsets,
      targets,
      probabilities,
      rewards: rows,
      transitionRewards: transitions,
      transitionDiscounts: content.ends && new Float64Array(content.ends).map((ends) => 1 - ends),
      discount: options.discount ?? content.discount,
      minimize: content.minimize,
      fading: options.fading && !content.inPercent,
      normalize: options.normalize || content.inPercent,
      states,
      actions: actionsOf(content),
      labels,
      variables,
      initialStates: content.initialStates,
    });
    return {
      ...model,
      ...(content.durations && { durations: content.durations }),
      relativeError: model.relativeError + (content.relativeError ?? 0),
      rewardErrors: addErrors(model.rewardErrors, errors),
      notices: [...content.notices, ...(content.inPercent ? [] : model.notices)],
    };
  });
}

/** The model that the content is under the options, with one reward. */
export function toModel(content: Content, reward: Reward | undefined, options: ReadOptions): Model {
  const settled = settle({ ...content, rewards: reward ? [reward] : [] }, reward, options);
  return validate(settled, settled.rewards[0] ?? {}, options);
}
