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

/** An average is often the same from every state, and has the same bounds in all. */
function varies({ lower, upper }: Quantity): boolean {
  const ceiling = upper.reduce((a, b) => Math.min(a, b));
  const floor = lower.reduce((a, b) => Math.max(a, b));
  return floor > ceiling || upper.some((high, n) => high - lower[n] > 2 * (ceiling - floor));
}

/** The value, the policies, and then all else. */
export function panelsOf({ quantities: [value, ...others], policies }: Sheet): (Quantity | Choices)[] {
  return [value, ...policies, ...others].filter(
    (panel) => 'codes' in panel || panel.kind === 'occupancy' || varies(panel),
  );
}

/** Calls back with where the pointer is, as shares of the element's width and height. */
export function onPointer(element: HTMLElement, move: (across: number, down: number) => void): void {
  for (const type of ['pointermove', 'pointerdown'] as const) {
    element.addEventListener(type, ({ clientX, clientY }) => {
      const { left, top, width, height } = element.getBoundingClientRect();
      move((clientX - left) / width, (clientY - top) / height);
    });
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
