import type { TextTable } from '../tables.js';

/** A new element. Strings become text, never markup, so a name from a file cannot act on the page. */
export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export function makeRow(tag: 'th' | 'td', cells: (Node | string)[], numeric: number[]): HTMLTableRowElement {
  return make(
    'tr',
    {},
    ...cells.map((cell, n) => make(tag, numeric.includes(n) ? { class: 'number' } : {}, cell)),
  );
}

export function makeTable({ rows: [header, ...rows], numeric }: Omit<TextTable, 'title'>): HTMLTableElement {
  return make(
    'table',
    {},
    make('thead', {}, makeRow('th', header, numeric)),
    make('tbody', {}, ...rows.map((row) => makeRow('td', row, numeric))),
  );
}

/** A box that scrolls, and that the keyboard can reach. */
export function makeScroller(label: string, content: Node): HTMLElement {
  return make('div', { class: 'scroll', tabindex: '0', role: 'region', 'aria-label': label }, content);
}
