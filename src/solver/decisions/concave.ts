// Outside a chord, a concave function lies below the chord's line. So the samples on either side of an interval bound
// the function inside it, with no derivative and however flat or kinked it is.
import { show } from '../../check.js';
import { InputError } from '../../errors.js';
import { needFunction } from '../../model/builders/given.js';
import { above, below } from '../../rounding.js';
import type { Maximizer } from './model.js';
import type { Score } from './space.js';

interface Sample extends Score {
  at: number;
}

/** Two samples halve the interval around a peak, so this resolves all 53 bits of one, with room to spare. */
const MAX_SAMPLES = 256;

/** A gap within this many of a score's own widths is rounding: a chord's line magnifies those of its two samples. */
const NOISE_WIDTHS = 4;

/** The most that the function can be at `at`, by the chord from `far` through `near`. */
function lineAt(far: Sample, near: Sample, at: number): number {
  if (far.lower === -Infinity) return Infinity;
  if (near.upper === -Infinity) return -Infinity;
  const rise = above(near.upper - far.lower);
  const [widen, narrow] = rise > 0 ? [above, below] : [below, above];
  const reach = widen(
    widen(Math.abs(at - near.at)) / Math.max(Number.MIN_VALUE, narrow(Math.abs(near.at - far.at))),
  );
  return above(near.upper + above(rise * reach));
}

/** The most that the function can be between samples n and n + 1. */
function ceilingAfter(samples: Sample[], n: number, anyAllowed: boolean): number {
  const [left, right] = [samples[n], samples[n + 1]];
  // The allowed actions form one interval, and it lies elsewhere.
  if (anyAllowed && left.upper === -Infinity && right.upper === -Infinity) return -Infinity;
  const fromLeft = n > 0 ? lineAt(samples[n - 1], left, right.at) : Infinity;
  const fromRight = n + 2 < samples.length ? lineAt(samples[n + 2], right, left.at) : Infinity;
  if (fromLeft < right.lower || fromRight < left.lower) {
    throw new InputError(`the score is not concave around the actions ${left.at} and ${right.at}.`);
  }
  return Math.min(Math.max(left.upper, fromLeft), Math.max(right.upper, fromRight));
}

/** Halves the interval with the highest ceiling, until none is more than `slack` above the best sample. */
function search(sample: (at: number) => Sample, low: number, high: number, slack: number) {
  const samples = [sample(low), sample(high)];
  let best = samples[samples[0].lower >= samples[1].lower ? 0 : 1];
  let ceiling = Infinity;
  for (;;) {
    const ceilings = samples.slice(1).map((_, n) => ceilingAfter(samples, n, best.lower > -Infinity));
    const highest = Math.max(...ceilings);
    // While no action is allowed every ceiling is infinite, and the widest interval is the best guess.
    const widthOf = (n: number): number => (ceilings[n] === highest ? samples[n + 1].at - samples[n].at : -1);
    const n = ceilings.reduce((widest, _, k) => (widthOf(k) > widthOf(widest) ? k : widest), 0);
    ceiling = Math.min(ceiling, highest);
    const gap = Math.max(0, above(ceiling - best.lower));
    const middle = samples[n].at / 2 + samples[n + 1].at / 2;
    const canHalve = samples.length < MAX_SAMPLES && samples[n].at < middle && middle < samples[n + 1].at;
    if (!canHalve || gap <= Math.max(slack, NOISE_WIDTHS * (best.upper - best.lower)))
      return { action: best.at, gap };
    samples.splice(n + 1, 0, sample(middle));
    if (samples[n + 1].lower > best.lower) best = samples[n + 1];
  }
}

/**
 * A maximiser for actions that are numbers in an interval, with a proved gap. For any values w, reward + Σp·w must be
 * concave in the action (convex when minimising): so it is for a concave reward with probabilities linear in the action.
 * `interval` returns the least and the greatest action of a state, or undefined if the state is terminal.
 */
export function concaveMaximizer<State>(
  interval: (state: State) => readonly [low: number, high: number] | undefined,
): Maximizer<State, number> {
  needFunction('The interval of concaveMaximizer', interval);
  return (state, { score, slack }) => {
    const ends = interval(state);
    if (ends === undefined) return undefined;
    const isInterval = Array.isArray(ends) && ends.length === 2 && ends.every(Number.isFinite);
    if (!isInterval || !(ends[0] <= ends[1] && ends[1] - ends[0] < Infinity)) {
      throw new InputError(`the interval must be [low, high], finite and in order, found ${show(ends)}.`);
    }
    const [low, high] = ends;
    return low === high ? { action: low, gap: 0 } : search((at) => ({ at, ...score(at) }), low, high, slack);
  };
}
