import { toFloats } from '../check.js';
import { InputError } from '../errors.js';
import { sumRange } from '../rounding.js';
import { fades, isNearOne, NOTICE_ABOVE, normalisedError } from './row-rules.js';

/** A formula's lists of probabilities after the row rules, without the events of probability 0. */
export interface Distributions {
  /** List k owns the entries `offsets[k]` to `offsets[k + 1] - 1`. */
  readonly offsets: Uint32Array;
  readonly events: Uint32Array;
  /** Normalised. */
  readonly probabilities: Float64Array;
  /** The sum of each list as it was given. */
  readonly sums: Float64Array;
  /** Its true sum: 1 unless it fades, and NaN if it breaks the rules, which is an error in the first row that uses it. */
  readonly masses: Float64Array;
  /** The most entries of one list. */
  readonly longest: number;
  /** Bounds the relative error of each probability and of each mass. */
  readonly relativeError: number;
}

type Given = ArrayLike<number> | readonly ArrayLike<number>[];

function readLists(given: Given): Float64Array[] {
  const isNested = Array.isArray(given) && typeof given[0] === 'object';
  return ((isNested ? given : [given]) as ArrayLike<number>[]).map((numbers, index) => {
    const name = isNested ? `probabilities[${index}]` : 'probabilities';
    const list = toFloats(name, numbers);
    const bad = list.findIndex((p) => !(p >= 0 && p < Infinity));
    if (bad >= 0) throw new InputError(`${name}[${bad}] must be between 0 and 1, found ${list[bad]}.`);
    return list;
  });
}

function noticesOf(sums: Float64Array, masses: Float64Array): string[] {
  const adjusted = sums.filter((sum, index) => masses[index] === 1 && Math.abs(sum - 1) > NOTICE_ABOVE);
  if (adjusted.length === 0) return [];
  const furthest = adjusted.reduce((a, b) => (Math.abs(b - 1) > Math.abs(a - 1) ? b : a));
  return [
    `Normalised ${adjusted.length} ${adjusted.length === 1 ? 'list' : 'lists'} of probabilities that did not sum ` +
      `to 1; the furthest, list ${sums.indexOf(furthest)}, summed to ${furthest}.`,
  ];
}

export function readDistributions(
  given: Given,
  { fading = false, normalize = false },
): Distributions & { notices: string[] } {
  const lists = readLists(given);
  const offsets = new Uint32Array(lists.length + 1);
  lists.forEach((list, k) => (offsets[k + 1] = list.reduce((count, p) => count + Number(p > 0), offsets[k])));
  const events = new Uint32Array(offsets[lists.length]);
  const probabilities = new Float64Array(events.length);
  const [sums, masses] = [new Float64Array(lists.length), new Float64Array(lists.length)];
  let longest = 0;
  lists.forEach((list, k) => {
    const [first, end] = [offsets[k], offsets[k + 1]];
    for (let event = 0, at = first; at < end; event++) {
      if (list[event] > 0) [events[at], probabilities[at++]] = [event, list[event]];
    }
    const sum = (sums[k] = sumRange(probabilities, first, end));
    const isWhole = isNearOne(sum, end - first) || (normalize && sum > 0 && sum < Infinity);
    masses[k] = fading && fades(sum, end - first) ? sum : isWhole ? 1 : NaN;
    if (masses[k] === 1) for (let at = first; at < end; at++) probabilities[at] /= sum;
    longest = Math.max(longest, end - first);
  });
  const relativeError = normalisedError(longest);
  return {
    offsets,
    events,
    probabilities,
    sums,
    masses,
    longest,
    relativeError,
    notices: noticesOf(sums, masses),
  };
}
