// From the numbers that the user meant to the system that a backend gets, one step at a time.
import { expect, test } from 'vitest';
import { createModel } from '../../src/model/create.js';
import { expectations } from '../../src/model/expectation.js';
import { checkRows } from '../../src/model/row-rules.js';
import { resolveTiming } from '../../src/model/semi-markov.js';
import { above, below, sumError, sumRange, UNIT } from '../../src/rounding.js';
import { scaleModel } from '../../src/solver/core/problem.js';
import { between, pick } from '../support/random.js';
import { exact, ratio, sum } from '../support/rational.js';
import {
  awkward,
  claiming,
  expectNear,
  expectWithin,
  forSeeds,
  lossy,
  meant,
  moved,
  pickError,
  times,
} from './exact.js';

const SIDES = [1, -1];

/** One state with one row, whose transitions all stay. */
const rowOf = (probabilities) => ({
  stateOffsets: Uint32Array.of(0, 1),
  rowOffsets: Uint32Array.of(0, probabilities.length),
  targets: new Uint32Array(probabilities.length),
  probabilities: Float64Array.from(probabilities),
});
const asGiven = (relativeError) => ({ rowScales: Float64Array.of(1), relativeError });

/** exp(−x) to 200 bits, from the series of exp(x). */
function decay({ n, d }) {
  const one = 1n << 200n;
  let total = 0n;
  for (let k = 1n, term = one; term; k++) [total, term] = [total + term, (term * n) / (d * k)];
  return ratio(one, total);
}

test('above and below pass every real that rounds to a number', () => {
  for (const x of [1, 1 - UNIT, 1.5, 1e300, 2 ** -1022, Number.MIN_VALUE, 0].flatMap((y) => [y, -y])) {
    expect([below(x) < x, x < above(x)]).toEqual([true, true]);
  }
});

test.each([2, 32, 33, 64, 4096])('a sum of %d terms that all round down is within its error', (length) => {
  const terms = lossy(length);
  const truth = sum(terms);
  expectNear(truth, sumRange(Float64Array.from(terms), 0, length), sumError(length));
});

test('runs that each round down are compensated', () => {
  const terms = lossy(400).flatMap((x) => times(32, (n) => (n ? 0 : x)));
  expectNear(sum(lossy(400)), sumRange(Float64Array.from(terms), 0, terms.length), sumError(terms.length));
});

function expectNormalised(probabilities) {
  const { rowScales, relativeError } = checkRows(rowOf(probabilities), false, () => false);
  const last = probabilities.at(-1);
  const rest = sum(probabilities.slice(0, -1));
  for (const side of SIDES) {
    const truth = meant(last, side).div(meant(rest, -side).add(meant(last, side)));
    expectNear(truth, last * rowScales[0], relativeError);
  }
}

test('a normalised probability is within its error when the others were off the opposite way', async () => {
  await forSeeds(1000, (random) => expectNormalised([1 + random() * 8e-6, awkward(random) * 2 ** -17]));
  for (const length of [32, 64, 1000]) expectNormalised(lossy(length, 1));
  // Small enough to be lost even where several are added up first.
  expectNormalised([1, ...times(1000, () => UNIT / 5)]);
});

test('a row that may have been meant to sum to 1 does not fade', () => {
  const massOf = (probabilities) => checkRows(rowOf(probabilities), true, () => false).rowMasses?.[0] ?? 1;
  expect(massOf([1 - 3 * UNIT])).toBe(1);
  expect(massOf([1 - 6 * UNIT, ...times(31, () => UNIT / 10)])).toBe(1);
  expect(massOf([1 - 1e-14])).toBe(1 - 1e-14);
});

function expectMean(probabilities, numbers, relativeError) {
  const { means, errors } = expectations(
    rowOf(probabilities),
    asGiven(relativeError),
    Float64Array.from(numbers),
  );
  for (const side of SIDES) {
    const terms = numbers.map((x, t) =>
      meant(x, side * Math.sign(x)).mul(moved(probabilities[t], side * Math.sign(x) * relativeError)),
    );
    expectNear(sum(terms), means[0], 0, errors[0]);
  }
}

test('an expectation is within its error, whether its terms cancel, underflow or all round down', async () => {
  await forSeeds(200, (random) => {
    const probabilities = times(between(random, 1, 3), () => awkward(random));
    expectMean(
      probabilities,
      probabilities.map(() => pick(random, SIDES) * awkward(random)),
      pickError(random),
    );
  });
  expectMean([1e-200], [1e-200], 0);
  expectMean(
    lossy(32),
    times(32, () => 1),
    0,
  );
});

test("a row's reward keeps its own error when transition rewards cancel it", () => {
  // Both then carry 3u, and the probability is exact.
  const { rewards, rewardErrors, relativeError } = createModel({
    ...rowOf([1]),
    rewards: [0.1],
    transitionRewards: [-0.1],
  });
  expectNear(meant(0.1, 1).sub(meant(0.1, -1)), rewards[0], relativeError, rewardErrors[0]);
});

test('a discount per transition is within its error, as read or from a rate', () =>
  forSeeds(60, (random) => {
    const [p, own, rate, duration] = times(4, () => awkward(random));
    const long = duration * pick(random, [1, 2 ** 12]);
    const error = pickError(random);
    const expectDiscount = (timing, truthOn) => {
      const { transitionDiscounts, relativeError } = resolveTiming(rowOf([p]), asGiven(error), timing);
      for (const side of SIDES) {
        expectNear(moved(p, side * error).mul(truthOn(side)), p * transitionDiscounts[0], relativeError);
      }
    };
    expectDiscount({ transitionDiscounts: [own] }, (side) => meant(own, side));
    expectDiscount({ discountRate: rate, durations: [long] }, (side) =>
      decay(meant(rate, -side).mul(meant(long, -side))),
    );
  }));

test('an expected duration is within its error', () => {
  const { durations, relativeError } = resolveTiming(rowOf([1]), asGiven(0), { durations: [0.1] });
  expectNear(meant(0.1, 1), durations[0], relativeError);
});

/** Checks p̃, r̃, ρ and ρ* of a model with one row per state. */
function expectScaled(given, error) {
  const { system, rho, rhoStar } = scaleModel(claiming(error, given));
  const { states, discount, weights = states.map(() => 1) } = given;
  for (const side of SIDES) {
    states.forEach(([{ reward, error: rewardError = 0, next }], state) => {
      const scaled = next.map(([target, p]) =>
        moved(p, side * error)
          .mul(meant(discount, side))
          .mul(weights[state])
          .div(weights[target]),
      );
      const first = system.probabilities[system.rowOffsets[state]] * system.rowFactors[state];
      if (first > 0) expectNear(scaled[0], first, system.relativeError);
      expectWithin(sum(scaled), rhoStar, rho);
      const truth = moved(reward, side * error)
        .add(side * rewardError)
        .mul(weights[state]);
      expectNear(truth, system.rewards[state], system.relativeError, system.rewardErrors[state]);
    });
  }
}

test('the scaled system and its ρ and ρ* enclose the model that was meant', () =>
  forSeeds(150, (random) => {
    const states = times(2, (state) => [
      {
        reward: pick(random, [0, awkward(random)]),
        error: awkward(random),
        next: [[1 - state, awkward(random) / 8]],
      },
    ]);
    const weights = pick(random, [undefined, times(2, () => awkward(random) * 2 ** 6)]);
    expectScaled({ states, weights, discount: awkward(random) }, pickError(random));
  }));

test('ρ covers a sum that rounds down, a product that underflows, and a discount as read', () => {
  const loop = (probabilities) => [[{ reward: 1, next: probabilities.map((p) => [0, p]) }]];
  expectScaled({ states: loop(lossy(32)), weights: [1], discount: 1 }, 0);
  expectScaled({ states: loop([1]), discount: 0.51 }, 0);
  for (const discount of [3.2e-163, 3.25e-163, 1e-163, 3e-164]) {
    const { rho, rhoStar } = scaleModel(
      claiming(0, { states: loop(times(9, () => 1e-160)), weights: [1], discount }),
    );
    expectWithin(exact(1e-160).mul(9).mul(discount), rhoStar, rho);
  }
});

test('a terminal state makes ρ* zero', () => {
  expect(
    scaleModel(claiming(0, { states: [[{ reward: 1, next: [[1, 1]] }], []], discount: 0.9 })).rhoStar,
  ).toBe(0);
});
