import { make } from '../dom.js';
import type { Answer } from '../protocol.js';
import { axis, mountPlot, themed } from './plot.js';
import { clamp, onArrows, POINTING_HINT, Readout } from './readout.js';

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

/** The band between the bounds over the explored queue lengths. Returns what removes it. */
export function showBand(view: HTMLElement, { lines, values, quantity }: Answer): () => void {
  const box = make('div');
  const readout = new Readout();
  const reach = `The tolerance is for lengths up to ${(values.length - 1).toLocaleString('en')}.`;
  const hint = `${reach} The band opens towards the edge of what was explored. ${POINTING_HINT}`;
  view.append(make('h3', {}, quantity), box, readout.element, make('p', { class: 'quiet' }, hint));

  let current = 0;
  const point = (index: number) => readout.show(lines[(current = clamp(index, lines.length))]);
  const lengths = lines.map(({ state }) => Number(state));
  const bound = (key: 'lower' | 'upper') =>
    lines.map((line) => (Number.isFinite(line[key]) ? line[key] : null));
  const { plot, unmount } = mountPlot(
    box,
    {
      height: 440,
      cursor: { y: false, drag: { x: false } },
      legend: { live: false },
      // Near the edge the lower bound falls far below 0, which no cost does.
      scales: { x: { time: false }, y: { range: (_, _least, most) => [0, most] } },
      axes: [
        axis({ label: 'queue length', size: 26 }),
        axis({ values: (_, splits) => splits.map(compact.format) }),
      ],
      series: [
        {},
        { label: 'upper bound', stroke: themed('accent'), width: 2 },
        { label: 'lower bound', stroke: themed('good'), width: 2 },
      ],
      bands: [{ series: [1, 2], fill: '#4d8bf540' }],
      hooks: { setCursor: [({ cursor }) => typeof cursor.idx === 'number' && point(cursor.idx)] },
    },
    [lengths, bound('upper'), bound('lower')],
  );
  onArrows(box, `${quantity} by queue length`, lines.length, (dx) => {
    const index = clamp(current + dx, lines.length);
    plot.setCursor({ left: plot.valToPos(lengths[index], 'x'), top: 0 });
    point(index);
  });
  point(0);
  return unmount;
}
