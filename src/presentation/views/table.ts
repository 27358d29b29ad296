import { counted, lowerText, provedText, upperText } from '../numbers.js';
import type { Quantity, Sheet } from '../sheet.js';
import { make, makeRow, makeScroller } from './dom.js';
import { choiceText, stateText } from './readout.js';
import { matcherOf } from './search.js';

/** More rows at once would slow typing down. */
const PAGE = 50;

interface Column {
  title: string;
  text(state: number): string;
  /** Present if it holds numbers. */
  numbers?: number[];
}

/** The action stands beside the state, so that it shows on a phone. */
function columnsOf(sheet: Sheet): Column[] {
  const proved = ({ title, lower, upper }: Quantity): Column => ({
    title,
    text: (state) => provedText(lower[state], upper[state]),
    numbers: lower,
  });
  const [value, ...others] = sheet.quantities;
  return [
    { title: 'State', text: (state) => stateText(sheet, state) },
    ...sheet.policies.map((policy, n) => ({
      title: n ? 'Best action' : 'Action',
      text: (state: number) => choiceText(sheet, policy, state),
    })),
    proved(value),
    { title: 'At least', text: (state) => lowerText(value.lower[state]), numbers: value.lower },
    { title: 'At most', text: (state) => upperText(value.upper[state]), numbers: value.upper },
    ...others.map(proved),
  ];
}

/** All states of the sheet, to be searched and sorted. `pick` is called with the state of a row that is clicked. */
export function makeStateTable(sheet: Sheet, pick: (state: number) => void): HTMLElement {
  const columns = columnsOf(sheet);
  const numeric = columns.flatMap(({ numbers }, n) => (numbers ? [n] : []));
  const variable = sheet.variables.find(({ words }) => !words);
  const example = variable ? `, or ${variable.name}>2` : '';
  const input = make('input', {
    type: 'search',
    'aria-label': 'Search the states',
    placeholder: `Search: a name, an action${example}`,
  });
  const [body, count] = [make('tbody'), make('span', { role: 'status' })];
  const more = make('button', { type: 'button' }, 'Show more');
  const where = sheet.names.length < sheet.stateCount ? ' in the sample' : '';
  let order = [...sheet.names.keys()];
  let found = order;

  function extend(): void {
    for (const state of found.slice(body.rows.length, body.rows.length + PAGE)) {
      const row = makeRow(
        'td',
        columns.map(({ text }) => text(state)),
        numeric,
      );
      row.addEventListener('click', () => pick(state));
      body.append(row);
    }
    more.hidden = body.rows.length === found.length;
    count.textContent = `${more.hidden ? '' : `${body.rows.length} of `}${counted(found.length, 'state')}${where}`;
  }
  function search(): void {
    found = order.filter(matcherOf(sheet, input.value));
    body.replaceChildren();
    extend();
  }
  /** The greatest first, then the least first, then as the model has them. */
  function sortBy(column: number): void {
    const cell = header.cells[column];
    const next = cell.ariaSort === 'ascending' ? null : cell.ariaSort ? 'ascending' : 'descending';
    for (const other of header.cells) other.ariaSort = other === cell ? next : null;
    const [numbers, sign] = [columns[column].numbers!, next === 'ascending' ? 1 : -1];
    order = [...sheet.names.keys()];
    if (next) order.sort((a, b) => sign * (numbers[a] - numbers[b]) || 0);
    search();
  }
  const titles = columns.map(({ title, numbers }, n) => {
    if (!numbers) return title;
    const button = make('button', { type: 'button', title: 'Sort' }, title);
    button.addEventListener('click', () => sortBy(n));
    return button;
  });
  const header = makeRow('th', titles, numeric);
  input.addEventListener('input', search);
  more.addEventListener('click', extend);
  search();
  return make(
    'section',
    { class: 'states' },
    make('div', { class: 'bar' }, make('h3', {}, 'States'), input),
    makeScroller('States', make('table', {}, make('thead', {}, header), body)),
    make('div', { class: 'bar quiet' }, count, more),
  );
}
