// The two ways in which a file can leave a state or an action without a future: rows of zeros, and terminal states.
import { describeRow } from '../model/names.js';
import { counted, listed, type Content, type Reward } from './content.js';
import type { ReadOptions } from './options.js';
import { gather, NEW, reshaped, type Fate } from './reshape.js';

type States = Pick<Content, 'states' | 'stateOffsets'>;

function changed(content: Content, notices: string[], fateOf: (state: number, row: number) => Fate): Content {
  const [result, origins] = reshaped(content, fateOf);
  const { placeOf } = content;
  return {
    ...result,
    durations: content.durations && gather(content.durations, origins, 1),
    notices: [...content.notices, ...notices],
    placeOf: (row) => placeOf(origins[row] === NEW ? 0 : origins[row]),
  };
}

function statesWhere({ stateOffsets }: States, test: (state: number) => unknown): number[] {
  const states: number[] = [];
  for (let state = 0; state + 1 < stateOffsets.length; state++) if (test(state)) states.push(state);
  return states;
}

const namesOf = ({ states }: States, members: number[]) =>
  listed(members.map((state) => states?.[state] ?? state));

/** 1 for each row whose probabilities are all 0, unless an infinite reward has said what it means. */
function zeroRowsOf({ rowOffsets, probabilities, rewards }: Content): Uint8Array {
  const marks = new Uint8Array(rowOffsets.length - 1);
  for (let row = 0; row < marks.length; row++) {
    let t = rowOffsets[row];
    while (t < rowOffsets[row + 1] && probabilities[t] === 0) t++;
    if (t < rowOffsets[row + 1]) continue;
    marks[row] = Number(!rewards.some(({ rows }) => Math.abs(rows?.[row] ?? 0) === Infinity));
  }
  return marks;
}

function forbidding(content: Content, isZero: Uint8Array, forbidden: number, notice: string): Content {
  const { stateOffsets } = content;
  const rewards = (content.rewards.length ? content.rewards : [{} as Reward]).map((reward) => ({
    ...reward,
    rows: Float64Array.from(isZero, (mark, row) => (mark ? forbidden : (reward.rows?.[row] ?? 0))),
  }));
  const isStuck = (state: number) =>
    stateOffsets[state] < stateOffsets[state + 1] &&
    !isZero.subarray(stateOffsets[state], stateOffsets[state + 1]).includes(0);
  const stuck = statesWhere(content, isStuck);
  const result = { ...content, rewards, notices: [...content.notices, notice] };
  if (!stuck.length) return result;
  const isDropped = new Set(stuck);
  const terminal = `These states have no action left, so they are terminal: ${namesOf(content, stuck)}.`;
  return changed(result, [terminal], (state) => (isDropped.has(state) ? 'drop' : 'keep'));
}

/** Gives rows of zeros the meaning that the options ask for. `forbidden` is the reward that forbids an action. */
export function withZeroRows(
  content: Content,
  { zeroRows, fading }: ReadOptions,
  forbidden: number,
): Content {
  if (!zeroRows && !fading) return content;
  const isZero = zeroRowsOf(content);
  const count = isZero.reduce((sum, mark) => sum + mark, 0);
  if (!count) return content;
  const rows = `${counted(count, 'row')} of zeros, the first at ${describeRow(content, isZero.indexOf(1))}`;
  if (zeroRows === 'forbid') return forbidding(content, isZero, forbidden, `Forbade the actions of ${rows}.`);
  const notice = `The process ends in ${rows}.`;
  if (zeroRows) return changed(content, [notice], (_, row) => (isZero[row] ? 'end' : 'keep'));
  const other = 'If such an action is not available, give --zero-rows forbid too.';
  return { ...content, notices: [...content.notices, `${notice} ${other}`] };
}

/** A terminal state that has a reward gets one action, which earns it and ends the process. */
export function withTerminalRewards(content: Content): Content {
  const { stateOffsets, rewards, targets } = content;
  if (!rewards.some(({ states }) => states)) return content;
  const isPrize = (state: number) =>
    stateOffsets[state] === stateOffsets[state + 1] && rewards.some(({ states }) => states?.[state]);
  const prizes = statesWhere(content, isPrize);
  if (!prizes.length) return content;
  const notice =
    `These terminal states are worth their rewards, on arrival: ${namesOf(content, prizes)}. ` +
    'With --until, the reward of a target is not counted.';
  // To arrive there is to end, so a mark that says the same must not cut the reward off.
  const ends = content.ends?.map((mark, t) => (isPrize(targets[t]) ? 0 : mark));
  return changed({ ...content, ends }, [notice], (state) => (isPrize(state) ? 'end' : 'keep'));
}

/** A mistyped name or a number that is off by one makes a state with no rows, and perhaps a valid model. */
export function terminalNotice(content: States): string[] {
  const { stateOffsets } = content;
  const terminal = statesWhere(content, (state) => stateOffsets[state] === stateOffsets[state + 1]);
  return terminal.length
    ? [`These states have no rows of their own, so they are terminal: ${namesOf(content, terminal)}.`]
    : [];
}
