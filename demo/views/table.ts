import { counted, lowerText, upperText, valueText } from '../../src/presentation/numbers.js';
import { make, makeTable } from '../dom.js';
import type { Answer } from '../protocol.js';

export function showTable(view: HTMLElement, { lines, values, quantity }: Answer): void {
  const table = makeTable([
    ['State', quantity, 'At least', 'At most', 'Action'],
    ...lines.map(({ state, value, lower, upper, action }) => [
      state,
      valueText(value),
      lowerText(lower),
      upperText(upper),
      action,
    ]),
  ]);
  view.append(make('div', { class: 'scroll', tabindex: '0', role: 'region', 'aria-label': 'States' }, table));
  const hidden = values.length - lines.length;
  if (hidden)
    view.append(make('p', { class: 'quiet' }, `The download has ${counted(hidden, 'more state')}.`));
}
