// The views of a result, as the report and the demo show them.
import type { Sheet } from '../sheet.js';
import { Controls } from './controls.js';
import { make, makeScroller, makeTable } from './dom.js';
import { Layout } from './layout.js';
import { showLines, showMarginals } from './lines.js';
import { showMaps } from './maps.js';
import { Readout } from './readout.js';
import { makeStateTable } from './table.js';

const POINTING_HINT = 'Point at a state, or focus a picture and use the arrow keys; Shift leaps.';

function sampleNote({ names, stateCount }: Sheet): HTMLElement[] {
  if (names.length === stateCount) return [];
  const [kept, all] = [names.length, stateCount].map((count) => count.toLocaleString('en'));
  const text = `The pictures and the table have an even sample of ${kept} of the ${all} states. CSV, JSON and NumPy files have them all.`;
  return [make('p', { class: 'quiet' }, text)];
}

/** Returns what points the pictures at a state. */
function showPictures(view: HTMLElement, sheet: Sheet, signal: AbortSignal): (state: number) => void {
  const layout = new Layout(sheet);
  const readout = new Readout(sheet);
  readout.show(0);
  if (!layout.axes.length) {
    if (sheet.actionValues) view.append(readout.element);
    return (state) => readout.show(state);
  }
  const [panels, marginals] = [make('div', { class: 'panels' }), make('div', { class: 'panels' })];
  const controls = new Controls(layout, draw);
  let drawing: AbortController | undefined;
  function draw(): void {
    drawing?.abort();
    drawing = new AbortController();
    for (const box of [panels, marginals]) box.replaceChildren();
    const scene = { sheet, layout, signal: drawing.signal, point: (state: number) => readout.show(state) };
    const moveTo = (layout.axes.length > 1 ? showMaps : showLines)(panels, scene);
    showMarginals(marginals, sheet, layout.axes, drawing.signal);
    moveTo(layout.pivot);
  }
  signal.addEventListener('abort', () => drawing?.abort());
  view.append(
    controls.element,
    panels,
    readout.element,
    make('p', { class: 'quiet' }, POINTING_HINT),
    marginals,
  );
  draw();
  return (state) => {
    if (!layout.reveal(state)) return readout.show(state);
    controls.update();
    draw();
  };
}

/** Fills an element of the page with a sheet's pictures and tables. They are taken down when `signal` aborts. */
export function showSheet(view: HTMLElement, sheet: Sheet, signal: AbortSignal): void {
  const pick = showPictures(view, sheet, signal);
  const tables = sheet.tables.map((table) =>
    make(
      'section',
      {},
      make('h3', {}, table.title),
      ...(table.rows.length ? [makeScroller(table.title, makeTable(table))] : []),
    ),
  );
  view.append(...tables, makeStateTable(sheet, pick), ...sampleNote(sheet));
}
