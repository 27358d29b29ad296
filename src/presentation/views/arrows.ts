import type { Sheet } from '../sheet.js';
import { takenActions } from './colours.js';
import type { Dimension } from './layout.js';

/** A move goes about one cell, less what slips to the sides. */
const [SHORTEST, LONGEST] = [0.3, 1.5];
/** An arrow is drawn for a mean step within this many eighths of a turn from one of the eight directions. */
const MOST_SKEW = 0.35;

/** The angle of each action on this map, if the actions are moves: each in a direction of its own, or a halt. */
export function anglesOf(sheet: Sheet, axes: Dimension[]): Map<number, number> | undefined {
  const [across, down] = axes.map(({ name }) =>
    sheet.variables.findIndex((variable) => variable.name === name),
  );
  const eighths = new Map<number, number>();
  for (const code of sheet.moves ? takenActions(sheet) : []) {
    const [dx, dy] = [sheet.moves![code][across], sheet.moves![code][down]];
    const [length, turn] = [Math.hypot(dx, dy), Math.atan2(dy, dx) / (Math.PI / 4)];
    if (length === 0) continue;
    if (length < SHORTEST || length > LONGEST || Math.abs(turn - Math.round(turn)) > MOST_SKEW)
      return undefined;
    eighths.set(code, Math.round(turn) & 7);
  }
  if (eighths.size < 2 || new Set(eighths.values()).size < eighths.size) return undefined;
  return new Map([...eighths].map(([code, eighth]) => [code, (eighth * Math.PI) / 4]));
}

/** Draws an arrow in each cell that has an angle. */
export function paintArrows(
  canvas: HTMLCanvasElement,
  columns: number,
  angles: (number | undefined)[],
): void {
  const context = canvas.getContext('2d')!;
  const cell = canvas.width / columns;
  // In a cell of side 1 around the origin.
  const arrow = new Path2D('M-.26 0H.26M.05-.2L.26 0L.05 .2');
  Object.assign(context, { strokeStyle: '#17202c', lineWidth: 0.08, lineCap: 'round', lineJoin: 'round' });
  angles.forEach((angle, n) => {
    if (angle === undefined) return;
    context.setTransform(
      cell,
      0,
      0,
      cell,
      ((n % columns) + 0.5) * cell,
      (Math.floor(n / columns) + 0.5) * cell,
    );
    context.rotate(angle);
    context.stroke(arrow);
  });
}
