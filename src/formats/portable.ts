// PRISM and Storm accept less than UMB and DRN can say. This turns a model into an equal one that both accept.
import { Growable } from '../model/builders/growable.js';
import { expectations } from '../model/expectation.js';
import { checkRows, isNearOne, NOTICE_ABOVE, sumRows } from '../model/row-rules.js';
import { counted, type Reward } from './content.js';
import { loopNotice, type Exported } from './output/exported.js';
import { NEW, reshaped } from './reshape.js';

/** Every state has an action, every row lists distinct successors that sum to 1, and transitions have no rewards. */
export interface Portable extends Exported {
  initialStates: ArrayLike<number>;
  /** Whether no state has a choice. */
  isChain: boolean;
  /** The terminal states, which were given a self-loop. */
  addedLoops: number[];
  /** Whether state 0 was made initial because none was. */
  addedStart: boolean;
}

/** DRN has no rewards on transitions, and PRISM passes over those of an MDP. Each action gets their expectation. */
function withRowRewards(model: Exported, format: string, notices: string[]): Exported {
  if (!model.rewards.some(({ transitions }) => transitions)) return model;
  const checked = checkRows(model, false, () => true);
  const rewards = model.rewards.map(({ transitions, ...reward }): Reward => {
    if (!transitions) return reward;
    const { means } = expectations(model, checked, transitions);
    const own = (row: number) => reward.rows?.[row] ?? 0;
    return {
      ...reward,
      rows: means.map((mean, row) => (Number.isFinite(own(row)) ? own(row) + mean : own(row))),
    };
  });
  const reason = format === 'DRN' ? 'DRN cannot hold' : 'PRISM passes over';
  notices.push(`${reason} rewards on transitions: each action has their expectation, rounded to a double.`);
  return { ...model, rewards };
}

/** Gives a self-loop to terminal states, and to the forbidden actions whose probabilities are no distribution. */
function withLoops(model: Exported, addedLoops: number[]): Exported {
  const { stateCount, stateOffsets, rowOffsets } = model;
  for (let state = 0; state < stateCount; state++)
    if (stateOffsets[state] === stateOffsets[state + 1]) addedLoops.push(state);
  const isVoid = sumRows(model).map((sum, row) =>
    Number(!isNearOne(sum, rowOffsets[row + 1] - rowOffsets[row])),
  );
  if (!addedLoops.length && !isVoid.includes(1)) return model;
  const [looped] = reshaped(model, (_, row) => (row === NEW || isVoid[row] ? 'loop' : 'keep'));
  const actions = looped.actions && Array.from(looped.actions);
  for (const state of actions ? addedLoops : []) actions![looped.stateOffsets[state]] = 0;
  return { ...looped, actions };
}

function needsTidying(
  { stateCount, rowOffsets, targets, probabilities }: Exported,
  sums: Float64Array,
): boolean {
  const lastRow = new Uint32Array(stateCount);
  for (let row = 0; row < sums.length; row++) {
    if (Math.abs(sums[row] - 1) > NOTICE_ABOVE) return true;
    for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) {
      if (probabilities[t] === 0 || lastRow[targets[t]] === row + 1) return true;
      lastRow[targets[t]] = row + 1;
    }
  }
  return false;
}

/** Storm refuses a successor that repeats and a sum that is off by 1e-6, and takes a probability of 0 for a way there. */
function tidied(model: Exported, notices: string[]): Exported {
  const { stateCount, rowOffsets, targets, probabilities } = model;
  const sums = sumRows(model);
  if (!needsTidying(model, sums)) return model;
  const offsets = new Uint32Array(rowOffsets.length);
  const kept = {
    targets: new Growable(Uint32Array, targets.length),
    probabilities: new Growable(Float64Array, targets.length),
  };
  const totals = new Float64Array(stateCount);
  let [zeros, scaled] = [0, 0];
  for (let row = 0; row < sums.length; row++) {
    const [from, to] = [rowOffsets[row], rowOffsets[row + 1]];
    const divisor = Math.abs(sums[row] - 1) > NOTICE_ABOVE ? sums[row] : 1;
    if (divisor !== 1) scaled++;
    for (let t = from; t < to; t++) totals[targets[t]] += probabilities[t];
    for (let t = from; t < to; t++) {
      if (probabilities[t] === 0) zeros++;
      if (totals[targets[t]] === 0) continue;
      kept.targets.push(targets[t]);
      kept.probabilities.push(totals[targets[t]] / divisor);
      totals[targets[t]] = 0;
    }
    offsets[row + 1] = kept.targets.length;
  }
  const repeats = targets.length - kept.targets.length - zeros;
  const changes = [
    repeats && `added up ${counted(repeats, 'repeated successor')}`,
    zeros && `left out ${counted(zeros, 'transition')} of probability 0`,
    scaled && `scaled ${counted(scaled, 'row')} to sum to 1`,
  ];
  notices.push(`For Storm and PRISM, ${changes.filter(Boolean).join(', ')}.`);
  return {
    ...model,
    rowOffsets: offsets,
    targets: kept.targets.finish(),
    probabilities: kept.probabilities.finish(),
  };
}

export function portable(given: Exported, format: 'UMB' | 'DRN', notices: string[]): Portable {
  const addedLoops: number[] = [];
  const model = tidied(withLoops(withRowRewards(given, format, notices), addedLoops), notices);
  const starts = [model.initialStates, model.labels?.init].find((states) => states?.length);
  notices.push(...loopNotice(format === 'DRN' ? format : 'Storm', addedLoops.length));
  if (!starts) notices.push('Made state 0 the initial state, as PRISM and Storm need one.');
  if (model.rewards.some(({ rows }) => rows?.some((reward) => Math.abs(reward) === Infinity)))
    notices.push('Forbidden actions keep their infinite rewards, which other tools do not take for a ban.');
  const isChain = model.rowOffsets.length - 1 === model.stateCount;
  return { ...model, initialStates: starts ?? [0], isChain, addedLoops, addedStart: !starts };
}
