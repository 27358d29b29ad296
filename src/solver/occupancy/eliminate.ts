// Visits by elimination without subtraction, whose error is relative however long the process lives.
// docs/analysis.md derives the bound.
import type { Steps } from '../../model/graph/steps.js';
import { above, UNDERFLOW, UNIT } from '../../rounding.js';
import { Factors } from '../elimination/factors.js';
import type { Chain } from './chain.js';
import type { Estimate } from './enclosure.js';

/** Beyond this, first-order errors no longer bound their product. */
const LOOSEST = 1 / 8;
/** Two for a rate and its pivot, two each for the growth of x and of the lifetimes, and the rest to spare. */
const UNDERFLOW_GROWTH = 32;

/** The visits by rank, and whether a product underflowed on the way. */
function substitute({ earlier, later, pivots, states }: Factors, start: Float64Array) {
  const x = start.map((_, rank) => start[states[rank]]);
  let isTiny = x.some((chance) => chance > 0 && chance < UNDERFLOW);
  const pass = ({ offsets, columns, entries }: Factors['later'], rank: number) => {
    for (let n = offsets[rank]; x[rank] && n < offsets[rank + 1]; n++) {
      const flow = x[rank] * entries[n];
      x[columns[n]] += flow;
      isTiny ||= flow < UNDERFLOW;
    }
  };
  for (let rank = 0; rank < x.length; rank++) pass(later, rank);
  for (let rank = x.length - 1; rank >= 0; rank--) {
    x[rank] /= pivots[rank];
    pass(earlier, rank);
  }
  return { x, isTiny };
}

/** The sum of the relative errors that the input and each step put on the visits, and whether a product underflowed. */
function audit(chain: Chain, { earlier, later, exitShares }: Factors) {
  const least = new Float64Array(chain.size);
  const terms = (rank: number) => later.offsets[rank + 1] - later.offsets[rank];
  let [error, roundings, isTiny] = [0, 0, false];
  for (let rank = 0; rank < chain.size; rank++) {
    least[rank] = exitShares[rank] || 1;
    for (let n = later.offsets[rank]; n < later.offsets[rank + 1]; n++)
      least[rank] = Math.min(least[rank], later.entries[n]);
    for (let n = earlier.offsets[rank]; n < earlier.offsets[rank + 1]; n++) {
      const pivot = earlier.columns[n];
      // This row changes, in numerator and denominator alike; and it adds a term to the pivot's visits.
      roundings += 2 * (terms(pivot) + 3) + 1;
      isTiny ||= earlier.entries[n] * least[pivot] < UNDERFLOW;
    }
    // The start changes as a row does. Then come this state's products, its pivot, and the division by that.
    roundings += terms(rank) + 3 + (terms(rank) + 2);
    // Each row is off by its input error, and by the sums of entries with the same target.
    roundings += 2 * (chain.offsets[rank + 1] - chain.offsets[rank]);
    error += 2 * Math.max(chain.errors[rank], chain.exitErrors[rank]);
  }
  return { error: error + roundings * UNIT, isTiny };
}

/** Bounds start·(I − P)⁻¹. Undefined where f64 cannot hold the chain's range of probabilities. */
export function* eliminateVisits(
  chain: Chain,
  start: Float64Array,
  order?: Uint32Array,
): Steps<Estimate | undefined> {
  const { size } = chain;
  // Even the least elimination costs a pass, so that a limit that is already reached stops it.
  yield size + chain.targets.length;
  const factors = new Factors();
  factors.arrange(size, order);
  const rows = new Uint32Array(size).map((_, state) => state);
  if (!(yield* factors.factor({ ...chain, rowOffsets: chain.offsets }, rows))) return undefined;
  const { error, isTiny } = audit(chain, factors);
  const { x, isTiny: isFlowTiny } = substitute(factors, start);
  const total = x.reduce((a, b) => a + b);
  if (!(error < LOOSEST && total < Infinity)) return undefined;
  const values = x.map((_, state) => x[factors.ranks[state]]);
  const relative = above(error * (1 + 4 * error) * (1 + 2 * size * UNIT));
  if (!isTiny && !isFlowTiny && !chain.underflow) return { values, relative, slack: 0 };

  const lifetimes = new Float64Array(size).fill(1);
  factors.solve(lifetimes);
  const products = 2 * factors.work + factors.later.offsets[size] + chain.targets.length + size;
  const lost = products * (chain.underflow + Number.MIN_VALUE);
  const share = above(UNDERFLOW_GROWTH * lost * lifetimes.reduce((a, b) => Math.max(a, b)));
  return share < LOOSEST ? { values, relative, slack: above(share * (total + 1)) } : undefined;
}
