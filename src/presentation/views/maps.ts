import type { Choices, Quantity } from '../sheet.js';
import { anglesOf, paintArrows } from './arrows.js';
import { byChoice, byQuantity, type Colouring } from './colours.js';
import { make } from './dom.js';
import { levelText, type Dimension } from './layout.js';
import { clamp, onArrows, onPointer, panelsOf, type Picture } from './picture.js';

/** About the pixels across a map on a dense screen. More levels than that share cells. */
const PIXELS = 1024;
/** Beyond this side an arrow would be a speck. */
const MOST_ARROWS = 64;
/** Cells are stretched, rather than let a map be narrower or flatter than this. */
const [NARROWEST, FLATTEST] = [3 / 4, 3];

/** The scale of a quantity takes a pass over the whole sheet, and does not change with the sliders. */
const scales = new WeakMap<Quantity, Colouring>();

function scaleOf(quantity: Quantity): Colouring {
  if (!scales.has(quantity)) scales.set(quantity, byQuantity(quantity));
  return scales.get(quantity)!;
}

/** A block of colour for each cell that has a state. */
function paint(cells: Int32Array, columns: number, { colourOf }: Colouring): HTMLCanvasElement {
  const image = new ImageData(columns, cells.length / columns);
  cells.forEach((state, n) => state >= 0 && image.data.set(colourOf(state), 4 * n));
  const small = new OffscreenCanvas(image.width, image.height);
  small.getContext('2d')!.putImageData(image, 0, 0);
  const zoom = Math.floor(PIXELS / Math.max(image.width, image.height));
  const canvas = make('canvas', { width: String(zoom * image.width), height: String(zoom * image.height) });
  const context = Object.assign(canvas.getContext('2d')!, { imageSmoothingEnabled: false });
  context.drawImage(small, 0, 0, canvas.width, canvas.height);
  return canvas;
}

function ruler(dimension: Dimension, direction: string): HTMLElement {
  const [first, last] = [0, -1].map((end) =>
    make('span', {}, levelText(dimension, dimension.levels.at(end)!)),
  );
  return make('div', { class: `ruler ${direction}` }, first, make('b', {}, dimension.name), last);
}

/** The panels side by side, with one cursor over all. */
export const showMaps: Picture = (box, { sheet, layout, point }) => {
  const { axes } = layout;
  const [columns, rows] = axes.map(({ levels }) => Math.min(levels.length, PIXELS));
  const cellOf = (state: number) =>
    axes.map(({ ranks, levels }, n) => Math.floor((ranks[state] * [columns, rows][n]) / levels.length));
  const cells = new Int32Array(columns * rows).fill(-1);
  for (const state of layout.states.reverse()) {
    const [column, row] = cellOf(state);
    cells[column + columns * row] = state;
  }
  const angles = anglesOf(sheet, axes);
  const cursors: HTMLElement[] = [];
  let [x, y] = [0, 0];
  function moveTo(toX: number, toY: number): void {
    [x, y] = [clamp(toX, columns), clamp(toY, rows)];
    const place = { left: `${(100 * (x + 0.5)) / columns}%`, top: `${(100 * (y + 0.5)) / rows}%` };
    for (const cursor of cursors) Object.assign(cursor.style, place);
    point(cells[x + columns * y]);
  }

  function figureOf(panel: Quantity | Choices): HTMLElement {
    const colouring = 'codes' in panel ? byChoice(sheet, panel, !!angles) : scaleOf(panel);
    const canvas = paint(cells, columns, colouring);
    canvas.style.aspectRatio = String(Math.max(NARROWEST, Math.min(FLATTEST, columns / rows)));
    if ('codes' in panel && angles && Math.max(columns, rows) <= MOST_ARROWS) {
      paintArrows(
        canvas,
        columns,
        Array.from(cells, (state) => angles.get(panel.codes[state])),
      );
    }
    const cursor = make('div', {
      class: 'cursor',
      style: `width: ${100 / columns}%; height: ${100 / rows}%`,
    });
    cursors.push(cursor);
    const frame = make('div', { class: 'map' }, canvas, cursor);
    onArrows(frame, `${panel.title} of each state`, Math.max(columns, rows), (dx, dy) =>
      moveTo(x + dx, y + dy),
    );
    onPointer(frame, (across, down) => moveTo(columns * across, rows * down));
    return make(
      'figure',
      {},
      make('h3', {}, panel.title),
      make('div', { class: 'ruled' }, ruler(axes[1], 'down'), frame, ruler(axes[0], 'across')),
      make('figcaption', { class: 'legend' }, ...colouring.legend),
    );
  }
  box.append(...panelsOf(sheet).map(figureOf));
  return (state) => moveTo(...(cellOf(state) as [number, number]));
};
