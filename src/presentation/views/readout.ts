import { lowerText, provedText, upperText } from '../numbers.js';
import type { Choices, Sheet } from '../sheet.js';
import { boundCells } from '../tables.js';
import { make, makeScroller, makeTable } from './dom.js';
import { levelText } from './layout.js';

/** More than a summary's, so that the two bounds still differ at tight tolerances. */
export const READOUT_DIGITS = 11;

export const choiceText = ({ actions }: Sheet, { codes }: Choices, state: number) =>
  String(actions[codes[state]] ?? 'none');

/** The state's name, and its variables if that is only a number. */
export function stateText({ names, variables }: Sheet, state: number): string {
  const [, number, mark] = /^(\d+)( \(.*\))?$/.exec(names[state]) ?? [];
  const placed = variables.filter(({ name, values }) => name !== 'state' && Number.isFinite(values[state]));
  if (!number || !placed.length) return names[state];
  return (
    placed.map((variable) => `${variable.name}=${levelText(variable, variable.values[state])}`).join(', ') +
    (mark ?? '')
  );
}

function actionTable({ actions, actionValues }: Sheet, state: number): HTMLElement[] {
  if (!actionValues) return [];
  const { offsets, codes, lower, upper, verdicts } = actionValues;
  const own = Array.from({ length: offsets[state + 1] - offsets[state] }, (_, k) => offsets[state] + k);
  const isWorse = (n: number) => Number(verdicts[n] === 'worse');
  const rows = [
    ['Action', 'Verdict', 'Value', 'At least', 'At most'],
    ...own
      .sort((a, b) => isWorse(a) - isWorse(b))
      .map((n) => [String(actions[codes[n]]), verdicts[n], ...boundCells(lower[n], upper[n])]),
  ];
  return [makeScroller('Action values', makeTable({ rows, numeric: [2, 3, 4] }))];
}

/** All that the sheet says of the state that is pointed at. */
export class Readout {
  readonly element = make('div', { class: 'readout', 'aria-live': 'polite' });
  private readonly sheet: Sheet;
  private shown?: number;

  constructor(sheet: Sheet) {
    this.sheet = sheet;
  }

  /** With −1, for a place that has no state, it keeps its height, so that the page does not jump. */
  show(state: number): void {
    const { sheet, element } = this;
    element.classList.toggle('vacant', state < 0);
    if (state < 0 || state === this.shown) return;
    this.shown = state;
    const [value, ...others] = sheet.quantities;
    const facts = [
      ['State', stateText(sheet, state)],
      ...sheet.policies.map((policy, n) => [n ? 'Best action' : 'Action', choiceText(sheet, policy, state)]),
      ['At least', lowerText(value.lower[state], READOUT_DIGITS)],
      ['At most', upperText(value.upper[state], READOUT_DIGITS)],
      ...others.map(({ title, lower, upper }) => [title, provedText(lower[state], upper[state])]),
    ];
    const entries = facts.map(([term, fact]) => make('div', {}, make('dt', {}, term), make('dd', {}, fact)));
    element.replaceChildren(make('dl', {}, ...entries), ...actionTable(sheet, state));
  }
}
