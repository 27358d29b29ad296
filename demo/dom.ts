/** The element of index.html with this id. */
export function byId<Element extends HTMLElement = HTMLElement>(id: string): Element {
  return document.getElementById(id) as Element;
}

/** As in the style sheet: the cards then stand in one column. */
export const isNarrow = () => matchMedia('(max-width: 760px)').matches;
