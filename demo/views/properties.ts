import { make, makeRow, makeScroller } from '../../src/presentation/views/dom.js';
import type { PropertyLine } from '../protocol.js';

const NUMERIC = [1, 2, 3];

/** Each property with its bounds. `draw` is called with the one whose picture is chosen. */
export function makePropertyTable(
  lines: PropertyLine[],
  drawn: number,
  draw: (index: number) => void,
): HTMLElement {
  const rows = lines.map(({ name, cells, canBeDrawn }, index) => {
    const choice = make('input', { type: 'radio', name: 'drawn' });
    Object.assign(choice, { checked: index === drawn, disabled: !canBeDrawn });
    choice.addEventListener('change', () => draw(index));
    const hasValue = cells.length === NUMERIC.length;
    const row = makeRow(
      'td',
      [make('label', { class: 'switch' }, choice, name), ...cells],
      hasValue ? NUMERIC : [],
    );
    if (!hasValue) row.cells[1].colSpan = NUMERIC.length;
    return row;
  });
  const header = makeRow('th', ['Property to draw', 'Value', 'At least', 'At most'], NUMERIC);
  return makeScroller('Answers', make('table', {}, make('thead', {}, header), make('tbody', {}, ...rows)));
}
