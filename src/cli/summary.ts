import { annotationsOf } from '../model/names.js';
import type { FormulaModel, Model, Result, Status } from '../node/index.js';
import type { Flags } from './flags.js';
import { counted, durationText, gapSentence, lowerText, upperText, valueText } from './numbers.js';
import { shownStates } from './shown-states.js';
import { printable } from './terminal.js';

/** As many states as leave the whole summary on one screen. */
export const SHOWN_STATES = 10;
const LONGEST_NAME = 40;

export const ENDINGS: Record<Status, string> = {
  converged: 'Converged',
  'precision-limit': 'Not converged: the arithmetic can prove no more',
  'sweep-limit': 'Not converged: the sweep limit was reached',
  'time-limit': 'Not converged: the time limit was reached',
  'state-limit': 'Not converged: the state limit was reached',
  aborted: 'Not converged: interrupted',
};

export function nameText(name: unknown): string {
  const letters = [...printable(String(name))];
  return letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join('')}…` : letters.join('');
}

export function sizeLine(title: string, model: Model | FormulaModel): string {
  if (model.kind === 'formula') return `${title}: ${counted(model.stateCount, 'state')}, as a formula`;
  const { stateCount, rewards, targets } = model;
  const counts = [
    counted(stateCount, 'state'),
    counted(rewards.length, 'action'),
    counted(targets.length, 'transition'),
  ];
  return `${title}: ${counts.join(', ')}`;
}

function questionLine({ minimize, discount }: Model | FormulaModel, flags: Flags): string {
  const { reach, avoid, until, average, horizon, steps } = flags;
  const best = minimize ? 'Least' : 'Greatest';
  const gain = steps ? 'number of steps' : minimize ? 'cost' : 'reward';
  if (reach) return `${best} probability of reaching ${reach}${avoid ? `, avoiding ${avoid}` : ''}`;
  if (until) return `${best} expected ${gain} until ${until}`;
  if (average) return `${best} average ${gain} per step`;
  const span = horizon === undefined ? '' : ` over ${counted(horizon, 'step')}`;
  return `${best} expected total ${gain}${span}, ${discount < 1 ? `discount ${discount}` : 'undiscounted'}`;
}

function stateTable(model: Model | FormulaModel, { values, lower, upper, policy }: Result): string[] {
  const { states, actions, stateOffsets } = annotationsOf(model);
  const rows = shownStates(model, SHOWN_STATES).map(({ index: i, mark }) => [
    nameText(states?.[i] ?? i) + mark,
    valueText(values[i]),
    lowerText(lower[i]),
    upperText(upper[i]),
    policy[i] < 0 ? '-' : nameText(actions?.[stateOffsets![i] + policy[i]] ?? policy[i]),
  ]);
  rows.unshift(['state', 'value', 'lower', 'upper', 'action']);
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map(([state, ...rest]) => {
    const numbers = rest.slice(0, -1).map((cell, column) => cell.padStart(widths[column + 1]));
    return [state.padEnd(widths[0]), ...numbers, rest.at(-1)].join('  ');
  });
}

function restLines(hidden: number, out: string | undefined): string[] {
  const more = hidden > 0 ? [`… and ${counted(hidden, 'more state')}.`] : [];
  if (out) return [[...more, `All states are in ${out}.`].join(' ')];
  return more.map((line) => `${line} --out FILE or --json gives them all.`);
}

function weightLines({ weights }: Model | FormulaModel, { rho, rhoStar, rewardBound }: Result): string[] {
  if (!weights || rho === undefined) return [];
  return [
    `Under the weights: ρ ≤ ${upperText(rho)}, ρ* ≥ ${lowerText(rhoStar!)}, M = ${valueText(rewardBound!)}.`,
  ];
}

/** A solve on one screen. Bounds are rounded outward, so they hold as printed. */
export function summary(title: string, model: Model | FormulaModel, result: Result, flags: Flags): string[] {
  const { status, sweeps, elapsedMs, backend, adapter, backendReason } = result;
  return [
    sizeLine(title, model),
    questionLine(model, flags),
    '',
    ...stateTable(model, result),
    ...restLines(model.stateCount - SHOWN_STATES, flags.out),
    '',
    `${ENDINGS[status]}. ${gapSentence(result)}`,
    ...weightLines(model, result),
    `${counted(sweeps, 'sweep')} in ${durationText(elapsedMs)} on ${backend} (${adapter}): ${backendReason}.`,
  ];
}
