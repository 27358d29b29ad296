import type { Square } from '../catalog.js';
import { make } from '../dom.js';
import type { Answer } from '../protocol.js';
import { AMOUNT_RAMP, byChoice, byNumber, VALUE_RAMP, type Colouring } from './colours.js';
import { paintArrows, paintSquare } from './paint.js';
import { clamp, onArrows, POINTING_HINT, Readout } from './readout.js';

function makeMap(
  title: string,
  side: number,
  stateAt: (x: number, y: number) => number,
  colouring: Colouring,
) {
  const canvas = paintSquare(side, (x, y) => colouring.colourOf(stateAt(x, y)));
  const cursor = make('div', { class: 'cursor', style: `width: ${100 / side}%; height: ${100 / side}%` });
  const frame = make('div', { class: 'map' }, canvas, cursor);
  const legend = make('figcaption', { class: 'legend' }, ...colouring.legend);
  return { title, canvas, cursor, frame, figure: make('figure', {}, make('h3', {}, title), frame, legend) };
}

/** The values and the policy side by side, with one cursor over both. */
export function showMaps(view: HTMLElement, answer: Answer, square: Square, size: number): void {
  const { values, lower, upper, policy, quantity } = answer;
  const { actions } = square;
  const side = square.side(size);
  const stateAt = (x: number, y: number) => square.stateAt?.(x, y, size) ?? x + side * y;
  const maps = [
    makeMap(quantity, side, stateAt, byNumber(values, VALUE_RAMP)),
    makeMap('Policy', side, stateAt, actions ? byChoice(policy, actions) : byNumber(policy, AMOUNT_RAMP)),
  ];
  if (square.arrows) paintArrows(maps[1].canvas, side, policy);

  const readout = new Readout();
  let [x, y] = [0, 0];
  function point(toX: number, toY: number): void {
    [x, y] = [clamp(toX, side), clamp(toY, side)];
    const [left, top] = [x, y].map((cell) => `${(100 * (cell + 0.5)) / side}%`);
    for (const { cursor } of maps) Object.assign(cursor.style, { left, top });
    const i = stateAt(x, y);
    const action = policy[i] < 0 ? 'none' : (actions?.[policy[i]] ?? String(policy[i]));
    readout.show({ state: square.stateName(x, y, size), lower: lower[i], upper: upper[i], action });
  }
  for (const { frame, title } of maps) {
    onArrows(frame, `${title} of each state`, side, (dx, dy) => point(x + dx, y + dy));
    for (const type of ['pointermove', 'pointerdown'] as const) {
      frame.addEventListener(type, ({ clientX, clientY }) => {
        const { left, top, width, height } = frame.getBoundingClientRect();
        point((side * (clientX - left)) / width, (side * (clientY - top)) / height);
      });
    }
  }
  point(0, 0);
  view.append(
    make('div', { class: 'maps' }, ...maps.map(({ figure }) => figure)),
    readout.element,
    make('p', { class: 'quiet' }, `${square.axes} ${POINTING_HINT}`),
  );
}
