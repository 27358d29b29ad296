/** The element of index.html with this id. */
export function byId<Element extends HTMLElement = HTMLElement>(id: string): Element {
  return document.getElementById(id) as Element;
}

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

export function makeTable([header, ...rows]: string[][]): HTMLTableElement {
  const line = (tag: 'th' | 'td', cells: string[]) =>
    make('tr', {}, ...cells.map((cell) => make(tag, {}, cell)));
  return make(
    'table',
    {},
    make('thead', {}, line('th', header)),
    make('tbody', {}, ...rows.map((row) => line('td', row))),
  );
}
