import { make } from '../dom.js';

/** About the pixels across a map on a dense screen. A larger model is sampled. */
const PIXELS = 1024;
/** Beyond this side an arrow would be a speck. */
const MOST_ARROWS = 64;

/** A square of states, one block of colour each. */
export function paintSquare(
  side: number,
  colourAt: (x: number, y: number) => Uint8ClampedArray,
): HTMLCanvasElement {
  const pixels = side > PIXELS ? PIXELS : side * Math.floor(PIXELS / side);
  const image = new ImageData(pixels, pixels);
  const cell = (pixel: number) => Math.floor((pixel * side) / pixels);
  for (let y = 0, at = 0; y < pixels; y++) {
    for (let x = 0; x < pixels; x++, at += 4) image.data.set(colourAt(cell(x), cell(y)), at);
  }
  const canvas = make('canvas', { width: String(pixels), height: String(pixels) });
  canvas.getContext('2d')!.putImageData(image, 0, 0);
  return canvas;
}

/** Action k is an arrow turned k quarters clockwise from the right. */
export function paintArrows(canvas: HTMLCanvasElement, side: number, policy: Int32Array): void {
  if (side > MOST_ARROWS) return;
  const context = canvas.getContext('2d')!;
  const cell = canvas.width / side;
  // In a cell of side 1 around the origin.
  const arrow = new Path2D('M-.26 0H.26M.05-.2L.26 0L.05 .2');
  Object.assign(context, { strokeStyle: '#17202c', lineWidth: 0.08, lineCap: 'round', lineJoin: 'round' });
  policy.forEach((action, state) => {
    if (action < 0) return;
    context.setTransform(
      cell,
      0,
      0,
      cell,
      ((state % side) + 0.5) * cell,
      (Math.floor(state / side) + 0.5) * cell,
    );
    context.rotate((action * Math.PI) / 2);
    context.stroke(arrow);
  });
}
