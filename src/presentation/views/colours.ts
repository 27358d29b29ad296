import type { Name } from '../../model/model.js';
import type { Choices, Quantity, Sheet } from '../sheet.js';
import { make } from './dom.js';

/** A colour for each state, and the legend that explains it. */
export interface Colouring {
  /** Red, green, blue and alpha. */
  colourOf(state: number): Uint8ClampedArray;
  legend: (Node | string)[];
}

/** Lightness rises all along, so the order reads in grey and with any colour vision. */
const RAMPS = {
  value: ['#1b1f4e', '#27539b', '#1f93a3', '#72c97c', '#f6ec8f'],
  loss: ['#22252b', '#7a2e2e', '#d9603b', '#ffe0b3'],
  occupancy: ['#141a2e', '#4b3a8f', '#4d9be0', '#e8f7ff'],
  amount: ['#2c1a3f', '#8a2f74', '#e0635a', '#fbd08a'],
};
/** Light enough for dark arrows, and apart in hue and lightness. */
const CHOICES = [
  '#8fc1f2',
  '#f7c873',
  '#b7e4c7',
  '#d591c4',
  '#f0907a',
  '#9aa0ad',
  '#c6cc5c',
  '#5cc4c0',
  '#b9a6f5',
];
/** More numbered actions than this are amounts, unless they are moves. */
const MOST_NUMBERED = 4;
/** For a state with no action, or with no finite value. */
const NEUTRAL = Uint8ClampedArray.of(86, 98, 116, 255);
const SHADES = 256;
/** Occupancies span many decades. The colours show so many below the greatest. */
const DECADES = 6;

/** The middle of the bounds, which is finite only if both are. */
export const middleOf = ({ lower, upper }: Quantity, state: number) => lower[state] / 2 + upper[state] / 2;

export function roundedText(x: number, digits = 4): string {
  const notation = x && (Math.abs(x) < 1e-3 || Math.abs(x) >= 1e7) ? 'scientific' : 'standard';
  return x.toLocaleString('en', { maximumSignificantDigits: digits, notation }).toLowerCase();
}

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

const swatch = (colour: string, name: string) =>
  make('span', {}, make('span', { class: 'swatch', style: `background: ${colour}` }), name);
const neutral = (name: string) => swatch(`rgb(${NEUTRAL.subarray(0, 3).join()})`, name);

/** `share` is from 0 to 1, or NaN. */
function byRamp(ramp: string[], [first, last]: string[], share: (state: number) => number): Colouring {
  const shades = shadesOf(ramp, SHADES);
  const bar = make('span', { class: 'ramp', style: `background: linear-gradient(to right, ${ramp})` });
  return {
    colourOf: (state) => shades[Math.round((SHADES - 1) * Math.max(0, Math.min(1, share(state))))] ?? NEUTRAL,
    legend: [first, bar, last],
  };
}

/** The scale covers the whole sheet, so that it stays the same while a slider moves. */
export function byQuantity(quantity: Quantity): Colouring {
  const { kind, lower, upper } = quantity;
  // A value of 0 comes back as the middle of its bounds, which may be 1e-9.
  const middles = lower.map((low, n) =>
    low <= 0 && upper[n] >= 0 && upper[n] - low < 1e-3 ? 0 : middleOf(quantity, n),
  );
  const finite = middles.filter(Number.isFinite);
  const [least, most] = [Math.min, Math.max].map((pick) =>
    finite.reduce((a, b) => pick(a, b), finite[0] ?? 0),
  );
  const floor = most / 10 ** DECADES;
  const isLog = kind === 'occupancy' && most > 0 && least < most / SHADES;
  const ends = isLog
    ? [`≤ ${roundedText(floor, 2)}`, `${roundedText(most)} (log)`]
    : [roundedText(least), roundedText(most)];
  const { colourOf, legend } = byRamp(RAMPS[kind], ends, (state) => {
    const x = kind === 'occupancy' ? middleOf(quantity, state) : middles[state];
    if (!Number.isFinite(x)) return NaN;
    return isLog ? Math.log10(x / floor) / DECADES : (x - least) / (most - least || 1);
  });
  return { colourOf, legend: finite.length < middles.length ? [...legend, neutral('infinite')] : legend };
}

const collator = new Intl.Collator('en', { numeric: true });

/** The codes of the actions that any policy of the sheet takes, with "order 2" before "order 10". */
export function takenActions({ policies, actions }: Sheet): number[] {
  const order = (a: Name, b: Name) =>
    typeof a === 'number' && typeof b === 'number' ? a - b : collator.compare(String(a), String(b));
  const taken = new Set(policies.flatMap(({ codes }) => [...new Set(codes)]));
  return [...taken].filter((code) => code >= 0).sort((a, b) => order(actions[a], actions[b]));
}

export function byChoice(sheet: Sheet, { codes }: Choices, areMoves: boolean): Colouring {
  const taken = takenActions(sheet);
  const names = taken.map((code) => sheet.actions[code]);
  const ranks = new Map(taken.map((code, rank) => [code, rank]));
  const none = codes.includes(-1) ? [neutral('none')] : [];
  const areNumbers = names.every((name) => typeof name === 'number');
  if (taken.length > (areNumbers && !areMoves ? MOST_NUMBERED : CHOICES.length)) {
    const places = names.map((name, rank) => (areNumbers ? (name as number) : rank));
    const share = (state: number) =>
      (places[ranks.get(codes[state])!] - places[0]) / (places.at(-1)! - places[0]);
    const { colourOf, legend } = byRamp(RAMPS.amount, [names[0], names.at(-1)].map(String), share);
    return { colourOf, legend: [...legend, ...none] };
  }
  const shades = shadesOf(CHOICES, CHOICES.length);
  return {
    colourOf: (state) => shades[ranks.get(codes[state])!] ?? NEUTRAL,
    legend: [...names.map((name, rank) => swatch(CHOICES[rank], String(name))), ...none],
  };
}
