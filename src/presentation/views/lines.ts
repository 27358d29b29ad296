import type { Choices, Quantity, Sheet } from '../sheet.js';
import { middleOf, roundedText, takenActions } from './colours.js';
import { make } from './dom.js';
import { levelText, type Dimension } from './layout.js';
import { clamp, onArrows, onPointer, panelsOf, type Picture } from './picture.js';
import { axis, mountPlot, themed, uPlot } from './plot.js';

const HEIGHT = 220;
const BAND = '#4d8bf540';
/** Bars are drawn while each has a few pixels. */
const MOST_BARS = 150;
/** The most actions that the height has room to name. */
const MOST_NAMED = 10;
const LONGEST_LABEL = 12;
/** Ticks are round numbers, and must not be rounded any further. */
const TICK_DIGITS = 7;
/** About the width of a character on an axis, and the gap beside the plot, in pixels. */
const [CHARACTER, GAP] = [7, 14];
const WHOLE_STEPS = Array.from({ length: 16 }, (_, power) => [1, 2, 5].map((m) => m * 10 ** power)).flat();

/** What differs between the charts. */
interface Curves {
  data: (number | null)[][];
  series: uPlot.Series[];
  bands?: uPlot.Band[];
  scale?: uPlot.Scale;
  axis?: uPlot.Axis;
}

const finite = (x: number) => (Number.isFinite(x) ? x : null);
const tickText = (x: number) => roundedText(x, TICK_DIGITS);
const shortened = (text: string) =>
  text.length > LONGEST_LABEL ? `${text.slice(0, LONGEST_LABEL - 1)}…` : text;

function bars(heights: number[]): Curves {
  const paths = heights.length > MOST_BARS ? undefined : uPlot.paths.bars!({ size: [0.8, 48] });
  return {
    data: [heights.map(finite)],
    series: [{ stroke: themed('accent'), fill: BAND, paths, points: { show: false } }],
    scale: { range: (_plot, _least, most) => [0, 1.05 * most || 1] },
  };
}

function band(quantity: Quantity, states: number[]): Curves {
  if (quantity.kind === 'occupancy') return bars(states.map((state) => middleOf(quantity, state)));
  const series = { stroke: themed('accent'), width: 1.5, points: { size: 5 } };
  const ends = [quantity.upper, quantity.lower].map((bounds) => states.map((state) => finite(bounds[state])));
  return {
    data: ends,
    series: [series, series],
    bands: [{ series: [1, 2], fill: BAND }],
    scale: {
      range(_plot, least, most) {
        // A constant, such as an average, must not be blown up until its rounding looks like a curve.
        const margin = Math.max((most - least) / 20, Math.abs(most) / 1000) || 1;
        return [least - margin, most + margin];
      },
    },
  };
}

function steps(sheet: Sheet, { codes }: Choices, states: number[]): Curves {
  const taken = takenActions(sheet);
  const names = taken.map((code) => sheet.actions[code]);
  const areAmounts = names.every((name) => typeof name === 'number');
  const heights = names.map((name, rank) => (areAmounts ? (name as number) : rank));
  const heightOf = new Map(taken.map((code, rank) => [code, heights[rank]]));
  const margin = (heights.at(-1)! - heights[0]) / 10 || 1;
  const stride = Math.ceil(names.length / MOST_NAMED);
  return {
    data: [states.map((state) => heightOf.get(codes[state]) ?? null)],
    series: [
      { stroke: themed('good'), width: 2, paths: uPlot.paths.stepped!({ align: 1 }), points: { size: 6 } },
    ],
    scale: { range: () => (names.length ? [heights[0] - margin, heights.at(-1)! + margin] : [0, 1]) },
    axis: areAmounts
      ? { incrs: heights.every(Number.isInteger) ? WHOLE_STEPS : undefined }
      : {
          splits: () => heights.filter((rank) => rank % stride === 0),
          values: (_, ranks) => ranks.map((rank) => shortened(String(names[rank]))),
        },
  };
}

/** From half a step before the first place to half a step after the last, so that bars fit. */
function spanOf(places: number[]): [number, number] {
  const half = places.length > 1 ? (places.at(-1)! - places[0]) / (places.length - 1) / 2 : 1;
  return [places[0] - half, places.at(-1)! + half];
}

function chart(
  box: HTMLElement,
  title: string,
  [across, places]: [Dimension, number[]],
  curves: Curves,
  signal: AbortSignal,
): uPlot {
  const frame = make('div', { class: 'chart' });
  box.append(make('figure', {}, make('h3', {}, title), frame));
  const options: Omit<uPlot.Options, 'width'> = {
    height: HEIGHT,
    cursor: { show: false },
    legend: { show: false },
    scales: { x: { time: false, range: spanOf(places) }, y: curves.scale ?? {} },
    axes: [
      axis({
        label: across.name,
        size: 26,
        ...(places.every(Number.isInteger) && { incrs: WHOLE_STEPS }),
        values: (_, splits) =>
          splits.map((x) => (across.words ? shortened(levelText(across, x)) : tickText(x))),
      }),
      axis({
        values: (_, splits) => splits.map(tickText),
        size: (_, labels) => GAP + CHARACTER * Math.max(3, ...(labels ?? []).map((label) => label.length)),
        ...Object.fromEntries(Object.entries(curves.axis ?? {}).filter(([, value]) => value)),
      }),
    ],
    series: [{}, ...curves.series],
    bands: curves.bands ?? [],
  };
  return mountPlot(frame, options, [places, ...curves.data], signal);
}

/** The occupancy of all states, by each variable of the picture. */
export function showMarginals(box: HTMLElement, sheet: Sheet, axes: Dimension[], signal: AbortSignal): void {
  for (const dimension of axes) {
    if (!dimension.marginal) continue;
    const { levels, totals } = dimension.marginal;
    const title = `${sheet.quantities.at(-1)!.title}, summed by ${dimension.name}`;
    chart(box, title, [dimension, levels], bars(totals), signal);
  }
}

/** The panels as charts over one variable, with one cursor over all. */
export const showLines: Picture = (box, { sheet, layout, point, signal }) => {
  const [across] = layout.axes;
  const sorted = layout.states.sort((a, b) => across.ranks[a] - across.ranks[b]);
  const states = sorted.filter((state, n) => !n || across.ranks[state] !== across.ranks[sorted[n - 1]]);
  const places = states.map((state) => across.values[state]);
  const [left, right] = spanOf(places);
  const cursors: HTMLElement[] = [];
  let current = 0;
  function moveTo(index: number): void {
    current = clamp(index, states.length);
    for (const cursor of cursors) cursor.style.left = `${(100 * (places[current] - left)) / (right - left)}%`;
    point(states[current]);
  }
  for (const panel of panelsOf(sheet)) {
    const curves = 'codes' in panel ? steps(sheet, panel, states) : band(panel, states);
    const plot = chart(box, panel.title, [across, places], curves, signal);
    if ('kind' in panel && curves.data.some((curve) => curve.includes(null))) {
      box.lastElementChild!.append(
        make('figcaption', { class: 'legend' }, 'A gap stands for an infinite bound.'),
      );
    }
    cursors.push(plot.over.appendChild(make('div', { class: 'hairline' })));
    onArrows(plot.root, `${panel.title} by ${across.name}`, states.length, (dx) => moveTo(current + dx));
    onPointer(plot.over, (share) => moveTo(plot.valToIdx(left + share * (right - left))));
  }
  return (state) => moveTo(places.indexOf(across.values[state]));
};
