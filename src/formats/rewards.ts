import { show } from '../check.js';
import type { Rows } from '../model/model.js';
import { addRewards, INPUT_ERROR } from '../model/row-rules.js';
import { UNIT } from '../rounding.js';
import type { Content, Reward } from './content.js';
import { parseIndex } from './io/numbers.js';
import { refusal } from './io/source.js';
import type { ReadOptions } from './options.js';

function listed(rewards: Reward[]): string {
  return rewards.map(({ name }, i) => (name === undefined ? `${i + 1} (unnamed)` : show(name))).join(', ');
}

/** The reward that the options select; undefined if they need none and the file does not have exactly one. */
export function chooseReward(file: string, rewards: Reward[], options: ReadOptions): Reward | undefined {
  const { reward: wanted, steps, needsReward = true } = options;
  if (wanted !== undefined) {
    const [named, twin] = rewards.filter(({ name }) => name === wanted);
    if (twin)
      throw refusal(
        file,
        `several rewards are called ${show(wanted)}, so give --reward its position from 1: ${listed(rewards)}`,
      );
    const found = named ?? rewards[parseIndex(wanted) - 1];
    if (found) return found;
    throw refusal(
      file,
      `--reward ${show(wanted)} is not among its rewards: ${listed(rewards) || 'it has none'}`,
    );
  }
  if (rewards.length === 1) return rewards[0];
  if (steps || !needsReward) return undefined;
  throw refusal(
    file,
    rewards.length
      ? `it has ${rewards.length} rewards, so choose one with --reward: ${listed(rewards)}. The others then count for nothing`
      : 'it has no rewards; add the file that holds them, count steps with --steps, or ask for a probability with --reach',
  );
}

/** The reward that all possible transitions of a row share, else NaN. */
function sharedReward({ rowOffsets, probabilities }: Rows, rewards: Float64Array, row: number): number {
  const from = rowOffsets[row];
  const to = rowOffsets[row + 1];
  let shared: number | undefined;
  for (let t = from; t < to; t++) {
    if (probabilities[t] === 0) continue;
    if (shared !== undefined && shared !== rewards[t]) return NaN;
    shared = rewards[t];
  }
  return shared ?? (from < to ? rewards[from] : 0);
}

/**
 * Many files repeat an action's reward on each of its transitions. As the row's reward it is exact and takes less
 * memory, and an infinite one forbids the row whatever its sum. A fading row earns less, so it cannot move there.
 */
export function simplifyReward(model: Rows, reward: Reward, fading = false): Reward {
  const { transitions } = reward;
  if (!transitions || reward.rows) return reward;
  const rows = new Float64Array(model.rowOffsets.length - 1);
  let [allShared, forbids] = [true, false];
  for (let row = 0; row < rows.length; row++) {
    rows[row] = sharedReward(model, transitions, row);
    allShared &&= !Number.isNaN(rows[row]);
    forbids ||= Math.abs(rows[row]) === Infinity;
  }
  if (allShared && !fading) return { ...reward, rows, transitions: undefined };
  return forbids ? { ...reward, rows: rows.map((x) => (Math.abs(x) === Infinity ? x : 0)) } : reward;
}

/** The state's and the row's parts of a reward, added up for each row, with a bound on what cancellation costs. */
export function rowRewards(model: Rows, reward: Reward): Reward & { rows: Float64Array } {
  const { stateOffsets, rowOffsets } = model;
  const { states, transitions } = reward;
  const parts = reward.rows ?? new Float64Array(rowOffsets.length - 1);
  if (!states) return { ...reward, rows: parts };
  const rows = new Float64Array(parts.length);
  let errors = reward.errors?.slice();
  for (let state = 0, row = 0; row < rows.length; state++) {
    for (; row < stateOffsets[state + 1]; row++) {
      const [a, b] = [states[state], parts[row]];
      rows[row] = addRewards(model, row, a, b);
      // Terms of one sign keep their relative error, and the model's own allowance covers one more rounding.
      const mayCancel = a !== 0 && b !== 0 && (a < 0 !== b < 0 || transitions);
      if (!mayCancel || !Number.isFinite(rows[row])) continue;
      errors ??= new Float64Array(rows.length);
      // One u for the sum, and one for the rounding of this line.
      errors[row] += (INPUT_ERROR + 2 * UNIT) * (Math.abs(a) + Math.abs(b));
    }
  }
  return { ...reward, states: undefined, rows, errors };
}

/** Refuses a reward whose parts cannot be added up, as a writer may have to. */
export function checkSums(model: Rows, reward: Reward): void {
  const { rows, transitions } = rowRewards(model, reward);
  for (let row = 0, t = 0; transitions && row < rows.length; row++) {
    for (; t < model.rowOffsets[row + 1]; t++) addRewards(model, row, rows[row], transitions[t]);
  }
}

/** Rewards of 0, except for the rows that every reward forbids. Such a row may have any sum. */
export function forbiddenByAll({ rowOffsets, rewards, minimize }: Content): Float64Array {
  const forbidden = minimize ? Infinity : -Infinity;
  return new Float64Array(rowOffsets.length - 1).map((_, row) =>
    rewards.length && rewards.every(({ rows }) => rows?.[row] === forbidden) ? forbidden : 0,
  );
}

/** A reward of 1 for each step. The actions that the file's reward forbids stay forbidden. */
export function stepReward(model: Rows, reward: Reward = {}): Reward {
  const onlyInfinite = (part?: Float64Array) => part?.map((x) => (Math.abs(x) === Infinity ? x : 0));
  const parts = { states: onlyInfinite(reward.states), rows: onlyInfinite(reward.rows) };
  const rows = rowRewards(model, parts).rows.map((x) => (x === 0 ? 1 : x));
  return { name: 'steps', rows };
}
