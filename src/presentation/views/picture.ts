// What lines and maps have in common.
import type { Choices, Quantity, Sheet } from '../sheet.js';
import type { Layout } from './layout.js';

export interface Scene {
  sheet: Sheet;
  layout: Layout;
  /** Called with the state that is pointed at. */
  point(state: number): void;
  /** Aborts when the picture is taken down. */
  signal: AbortSignal;
}

/** Draws into a box of the page, and returns what moves the cursor to a state. */
export type Picture = (box: HTMLElement, scene: Scene) => (state: number) => void;

/** The value and the policy first, then the pair that compares them with the best, then the occupancy. */
export function panelsOf({ quantities, policies }: Sheet): (Quantity | Choices)[] {
  return quantities.flatMap((quantity, n) => (policies[n] ? [quantity, policies[n]] : [quantity]));
}

const ARROWS: Record<string, [number, number]> = {
  ArrowRight: [1, 0],
  ArrowDown: [0, 1],
  ArrowLeft: [-1, 0],
  ArrowUp: [0, -1],
};
/** With Shift, this many key presses cross the view. */
const LEAPS = 16;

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
