import { lowerText, upperText } from '../../src/presentation/numbers.js';
import { make } from '../dom.js';
import type { Line } from '../protocol.js';

/** More than a summary's, so that the two bounds still differ at tight tolerances. */
const DIGITS = 12;

/** The bounds and the action of the state that is pointed at. */
export class Readout {
  readonly element = make('dl', { class: 'readout', 'aria-live': 'polite' });

  show({ state, lower, upper, action }: Omit<Line, 'value'>): void {
    const facts = {
      State: state,
      'At least': lowerText(lower, DIGITS),
      'At most': upperText(upper, DIGITS),
      Action: action,
    };
    this.element.replaceChildren(
      ...Object.entries(facts).map(([term, fact]) =>
        make('div', {}, make('dt', {}, term), make('dd', {}, fact)),
      ),
    );
  }
}

const ARROWS: Record<string, [number, number]> = {
  ArrowRight: [1, 0],
  ArrowDown: [0, 1],
  ArrowLeft: [-1, 0],
  ArrowUp: [0, -1],
};
/** With Shift, this many key presses cross the view. */
const LEAPS = 16;

export const POINTING_HINT = 'Point at a state, or focus the picture and use the arrow keys; Shift leaps.';

/** Lets the arrow keys move over a view that is `extent` states across. */
export function onArrows(
  element: HTMLElement,
  label: string,
  extent: number,
  move: (dx: number, dy: number) => void,
): void {
  Object.assign(element, { tabIndex: 0, role: 'application', ariaLabel: label });
  element.addEventListener('keydown', (event) => {
    const arrow = ARROWS[event.key];
    if (!arrow) return;
    event.preventDefault();
    const step = event.shiftKey ? Math.ceil(extent / LEAPS) : 1;
    move(step * arrow[0], step * arrow[1]);
  });
}

export const clamp = (index: number, count: number) => Math.max(0, Math.min(count - 1, Math.floor(index)));
