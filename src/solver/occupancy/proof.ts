// Bounds on the visits x = start + x·P, from any approximate x. docs/analysis.md derives them.
import { above, below, sumError, sumRange, UNDERFLOW, UNIT } from '../../rounding.js';
import type { Chain, Matrix } from './chain.js';
import type { Estimate } from './enclosure.js';

/** A vector ξ with ξ ≥ 1 + P·ξ, which so bounds the jumps still to come. Without `each` it is `longest` everywhere. */
export interface Lifetimes {
  each?: Float64Array;
  longest: number;
}

/** What follows if every state may end the process at once. Infinite if one cannot. */
export function lifetimesByExits({ size, exits, exitErrors, underflow }: Chain): Lifetimes {
  let least = 1;
  for (let state = 0; state < size; state++) {
    least = Math.min(least, exitErrors[state] < 1 ? exits[state] * (1 - exitErrors[state]) : 0);
  }
  least = below(below(least) - underflow);
  return { longest: least > 0 ? above(1 / least) : Infinity };
}

/** Scales a proposal until it is proved, if that can be done. Either way it stores 1 + P·ξ − ξ in `residual`. */
export function proveLifetimes(chain: Chain, proposal: Float64Array, residual: Float64Array): Lifetimes {
  const { size, offsets, targets, probabilities, errors, underflow } = chain;
  let [leastDrift, longest] = [Infinity, 0];
  for (let state = 0; state < size; state++) longest = Math.max(longest, proposal[state]);
  for (let state = 0; state < size; state++) {
    const terms = offsets[state + 1] - offsets[state];
    let onward = 0;
    for (let t = offsets[state]; t < offsets[state + 1]; t++)
      onward += probabilities[t] * proposal[targets[t]];
    residual[state] = 1 + onward - proposal[state];
    const error =
      terms && (errors[state] + (terms + 2) * UNIT) * onward + terms * (underflow + UNDERFLOW) * longest;
    leastDrift = Math.min(leastDrift, below(proposal[state] - above(onward + above(error))));
  }
  if (!(leastDrift > 0)) return { longest: Infinity };
  return { each: proposal.map((xi) => above(xi / leastDrift)), longest: above(longest / leastDrift) };
}

export interface Residual {
  /** start + x·P − x, as computed. */
  values: Float64Array;
  /** How far the true one may be from that. */
  errors: Float64Array;
}

/** `inflows` is the chain transposed. No entry of x is negative. */
export function residualOf(chain: Chain, inflows: Matrix, start: Float64Array, x: Float64Array): Residual {
  const { size, offsets, targets, probabilities } = inflows;
  const [values, errors] = [new Float64Array(size), new Float64Array(size)];
  let terms = new Float64Array(0);
  for (let state = 0; state < size; state++) {
    const [from, count] = [offsets[state], offsets[state + 1] - offsets[state]];
    if (count > terms.length) terms = new Float64Array(2 * count);
    let [error, sources] = [0, 0];
    for (let n = 0; n < count; n++) {
      const visits = x[targets[from + n]];
      terms[n] = visits * probabilities[from + n];
      if (!visits) continue;
      error += terms[n] * chain.errors[targets[from + n]];
      sources += visits;
    }
    const inflow = start[state] + sumRange(terms, 0, count);
    values[state] = inflow - x[state];
    // The products, adding the start, and the difference. The first factor covers the rounding of `error` itself.
    errors[state] =
      (1 + 2 ** -16) * (error + (sumError(count) + 2 * UNIT) * inflow + UNIT * Math.abs(values[state])) +
      (sources && 2 * sources * chain.underflow + UNDERFLOW);
  }
  return { values, errors };
}

/** What would do: bounds of this relative error, with so much slack. */
export type Aim = Omit<Estimate, 'values'>;

/** (1 − 1/L) to the power of L times this is below ½, as it is above ln 2. */
const HALF_LIFE = 0.7;
/** A share of x this far below 1 is below every number. */
const MOST_HALVINGS = 1100;
/** The relative bound ηT/(1 − ηT) says little beyond this ηT. */
const LOOSEST = 1 / 4;

/**
 * Splits the residual into a part within η of x and an excess. The first part changes x by a relative error, and
 * the second by an absolute one, whose sum is bounded through the lifetimes.
 */
export function proveVisits(
  x: Float64Array,
  residual: Residual,
  { each, longest }: Lifetimes,
  aim: Aim,
): Estimate & { allowance: number } {
  if (longest === Infinity) return { values: x, relative: 0, slack: Infinity, allowance: 0 };
  const sum = (term: (state: number) => number) => {
    let total = 0;
    for (let state = 0; state < x.length; state++) total += term(state) * (each ? each[state] : longest);
    return above(total * (1 + 2 * (x.length + 4) * UNIT));
  };
  const future = sum((state) => x[state]);
  // Under the rounding's own share of x, a smaller η would only move that rounding into the excess.
  const noise = (2 * sum((state) => residual.errors[state])) / future || 0;
  const stepsFor = (halvings: number) => Math.ceil(above(HALF_LIFE * longest * halvings));
  const most = Math.max(noise, aim.relative / stepsFor(1));
  const halvings = Math.max(
    1,
    Math.min(MOST_HALVINGS, Math.ceil(Math.log2((4 * most * future) / aim.slack)) || 1),
  );
  const steps = stepsFor(halvings);
  const wanted = Math.max(noise, (Math.min(aim.relative, LOOSEST) * (1 - LOOSEST)) / steps);
  const eta = wanted * steps < LOOSEST ? wanted : 0;

  let used = 0;
  const excess = sum((state) => {
    const size = above(Math.abs(residual.values[state]) + residual.errors[state]);
    const allowed = Math.max(0, below(eta * x[state]));
    if (x[state]) used = Math.max(used, size < allowed ? above(size / x[state]) : eta);
    return Math.max(0, size - allowed);
  });
  // The split holds just as well for the greatest share of x that it took.
  const growth = above(Math.min(eta, used) * steps);
  const relative = above(growth / below(1 - growth));
  const tail = above(above(eta * future) * 2 ** -Math.min(halvings, 1074));
  const slack = above(above(above(1 + relative) * excess) + tail);
  return { values: x, relative, slack: slack >= 0 ? slack : Infinity, allowance: eta };
}
