// A sheet inside a page: JSON, gzipped, in base 64. No name in it can then close its element.
import { lowerText, upperText } from '../presentation/numbers.js';
import type { Sheet } from '../presentation/sheet.js';

/** One more than any view shows. The digits after them are noise, which would not compress. */
const DIGITS = 12;
/** The lists that hold numbers, of which JSON can write only the finite ones. */
const NUMBERS = ['lower', 'upper', 'values', 'totals'];
/** A call takes only so many arguments. */
const RUN = 2 ** 13;

const piped = (data: BlobPart, through: GenericTransformStream) =>
  new Response(new Blob([data]).stream().pipeThrough(through));

/** Bounds are rounded outward, so they still hold. */
function shortened<Bounds extends Record<'lower' | 'upper', number[]>>(bounds: Bounds): Bounds {
  const { lower, upper } = bounds;
  const rounded = (text: typeof lowerText) => (x: number, n: number) =>
    lower[n] === upper[n] ? x : Number(text(x, DIGITS));
  return { ...bounds, lower: lower.map(rounded(lowerText)), upper: upper.map(rounded(upperText)) };
}

export async function packSheet(sheet: Sheet): Promise<string> {
  const { quantities, actionValues } = sheet;
  const json = JSON.stringify(
    {
      ...sheet,
      quantities: quantities.map(shortened),
      actionValues: actionValues && shortened(actionValues),
    },
    (key, value) =>
      NUMBERS.includes(key) ? value.map((x: number) => (Number.isFinite(x) ? x : String(x))) : value,
  );
  const bytes = new Uint8Array(await piped(json, new CompressionStream('gzip')).arrayBuffer());
  let binary = '';
  for (let at = 0; at < bytes.length; at += RUN)
    binary += String.fromCharCode(...bytes.subarray(at, at + RUN));
  return btoa(binary);
}

export async function unpackSheet(text: string): Promise<Sheet> {
  const bytes = Uint8Array.from(atob(text), (char) => char.charCodeAt(0));
  const json = await piped(bytes, new DecompressionStream('gzip')).text();
  return JSON.parse(json, (key, value) => (NUMBERS.includes(key) ? value.map(Number) : value));
}
