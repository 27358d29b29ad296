import { make } from '../dom.js';

/** A colour for each state, and the legend that explains it. */
export interface Colouring {
  /** Red, green, blue and alpha. */
  colourOf(state: number): Uint8ClampedArray;
  legend: (Node | string)[];
}

/** Lightness rises all along, so the order reads in grey and with any colour vision. */
export const VALUE_RAMP = ['#1b1f4e', '#27539b', '#1f93a3', '#72c97c', '#f6ec8f'];
export const AMOUNT_RAMP = ['#2c1a3f', '#8a2f74', '#e0635a', '#fbd08a'];
/** Light enough for dark arrows, and apart in hue and lightness. */
const CHOICES = ['#8fc1f2', '#f7c873', '#b7e4c7', '#d591c4'];
const NO_CHOICE = Uint8ClampedArray.of(23, 32, 44, 255);
const SHADES = 256;

/** The colours at even steps along a gradient, mixed by the browser. */
function shadesOf(stops: string[], count: number): Uint8ClampedArray[] {
  const context = new OffscreenCanvas(count, 1).getContext('2d', { willReadFrequently: true })!;
  const gradient = context.createLinearGradient(0.5, 0, count - 0.5, 0);
  stops.forEach((stop, index) => gradient.addColorStop(index / (stops.length - 1), stop));
  context.fillStyle = gradient;
  context.fillRect(0, 0, count, 1);
  const { data } = context.getImageData(0, 0, count, 1);
  return Array.from({ length: count }, (_, index) => data.subarray(4 * index, 4 * index + 4));
}

const rounded = (x: number) => x.toLocaleString('en', { maximumSignificantDigits: 4 });

/** Colours from the least to the greatest finite number. Infinities take the colours of the ends. */
export function byNumber(numbers: Float64Array | Int32Array, ramp: string[]): Colouring {
  let [least, most] = [Infinity, -Infinity];
  for (const x of numbers) if (Number.isFinite(x)) [least, most] = [Math.min(least, x), Math.max(most, x)];
  if (least > most) [least, most] = [0, 0];
  const shades = shadesOf(ramp, SHADES);
  const share = (x: number) => Math.max(0, Math.min(1, (x - least) / (most - least || 1)));
  const bar = make('span', { class: 'ramp', style: `background: linear-gradient(to right, ${ramp})` });
  // A value of 0 comes back as the middle of its bounds, which may be 1e-9.
  const end = (x: number) => rounded(Math.abs(x) < (most - least) / SHADES ** 2 ? 0 : x);
  return {
    colourOf: (state) => shades[Math.round((SHADES - 1) * share(numbers[state]))],
    legend: [end(least), bar, end(most)],
  };
}

export function byChoice(policy: Int32Array, names: string[]): Colouring {
  const shades = shadesOf(CHOICES, CHOICES.length);
  const swatch = (index: number) => make('span', { class: 'swatch', style: `background: ${CHOICES[index]}` });
  return {
    colourOf: (state) => shades[policy[state]] ?? NO_CHOICE,
    legend: names.map((name, index) => make('span', {}, swatch(index), name)),
  };
}
