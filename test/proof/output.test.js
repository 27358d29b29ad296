// From what a backend proves to the user's bounds. The backends here are as far off as their contract lets them be.
import { expect, test } from 'vitest';
import { createModel, solve } from '../../src/node/index.js';
import { UNIT } from '../../src/rounding.js';
import { rowOffsets, stepOffsets, valueBound } from '../../src/solver/bounds.js';
import { Run } from '../../src/solver/core/run.js';
import { solveStages } from '../../src/solver/core/stages.js';
import { confined, readSolution } from '../../src/solver/core/unscale.js';
import { tighter } from '../../src/solver/solution.js';
import { judge } from '../../src/solver/tolerance.js';
import { brokenPromises, toArrays } from '../support/oracle.js';
import { pick } from '../support/random.js';
import { exact, ONE, ZERO } from '../support/rational.js';
import { awkward, expectAtMost, expectWithin, forSeeds, meant, moved, times } from './exact.js';

const SIDES = [1, -1];

/** The exact half of a backend with one state. */
const holding = (value, gauge = 1, advance = undefined) => ({
  setValues() {},
  setGauge() {},
  advance,
  readValues: async () => Float64Array.of(value),
  readGauge: async () => Float64Array.of(gauge),
  readPolicy: async () => Int32Array.of(0),
});

const solutionOf = (policy, ...bounds) => ({
  status: 'precision-limit',
  policy: Int32Array.from(policy),
  values: Float64Array.from(bounds, ([low]) => low),
  lower: Float64Array.from(bounds, ([low]) => low),
  upper: Float64Array.from(bounds, ([, high]) => high),
});

test('Lemma 1 and Theorems 2 and 3 hold for the self-loops that attain them', () =>
  forSeeds(300, (random) => {
    const [rhoStar, rho] = times(2, () => pick(random, [awkward(random), random()])).sort((a, b) => a - b);
    const [over, under] = times(2, () => pick(random, [0, awkward(random)]));
    // The last two cancel a δ against its own extrapolation.
    const rise = pick(random, [awkward(random), -awkward(random), -over / rhoStar, under / rhoStar]);
    const step = { riseMax: rise, riseMin: rise, above: over, below: under };
    const { low, high } = stepOffsets(step, { rho, rhoStar });
    for (const stay of [rho, rhoStar]) {
      // From w = 0 the step gave v = rise, for a reward that was off from it by δ.
      for (const delta of [over, -under])
        expectWithin(exact(rise).add(delta).div(ONE.sub(stay)).sub(rise), low, high);
    }
    expectAtMost(exact(over).div(ONE.sub(rho)), valueBound(over, rho));
  }));

test('rows that do not fall allow only upper offsets from 0 to their cap', () => {
  const highOf = (upper, cap) => rowOffsets({ lower: -9, upper, cap }).high;
  expect([highOf(-1, Infinity), highOf(-1, 2), highOf(1, 2), highOf(3, 2), highOf(-2, -1)]).toEqual([
    -1,
    0,
    1,
    Infinity,
    Infinity,
  ]);
});

test('the bounds read back enclose w + h·ξ, where that cancels, underflows or overflows', () =>
  forSeeds(300, async (random) => {
    const scale = pick(random, [1, 1, 1, 1, 1, 1, 2 ** -1062, 2 ** 900]);
    const [gauge, mu] = [2 ** 8 * awkward(random), awkward(random) * pick(random, [2 ** -400, 2 ** 400])];
    const offset = pick(random, [0, 1, -1]) * awkward(random) * scale;
    const value = pick(random, [0, awkward(random) * scale, -offset * gauge]);
    const sign = pick(random, SIDES);
    const problem = { stateCount: 1, sign, weights: [mu], rho: 1 };
    const { lower, upper } = await readSolution(
      problem,
      holding(value, gauge),
      { low: offset, high: offset },
      'converged',
      true,
    );
    for (const side of SIDES) {
      const held = moved(value, 2 * UNIT * side * Math.sign(value));
      const total = held.add(moved(gauge, 2 * UNIT * side * Math.sign(offset)).mul(offset));
      expectWithin(total.mul(sign).div(mu), lower[0], upper[0]);
    }
  }));

test.each([0.5, 0.999, 1, 1.001])(
  "each stage's error is carried through the later ones at ρ = %d",
  async (rho) => {
    const horizon = 24;
    const boundsOf = (step, terminalValues) => {
      const problem = { stateCount: 1, sign: 1, rho, system: { rewardScale: 1 } };
      const proof = holding(0, 1, async () => ({ riseMax: 0, riseMin: 0, ...step }));
      return solveStages(problem, { proof }, new Run({}), { horizon, terminalValues, keepPolicies: false });
    };
    const carried = (first, each) =>
      times(horizon, () => each).reduce((total, x) => total.mul(rho).add(x), first);
    const steps = await boundsOf({ above: 1, below: 2 });
    for (const each of [1, -2]) expectWithin(carried(ZERO, each), steps.lower[0], steps.upper[0]);
    const ends = await boundsOf({ above: 0, below: 0 }, Float64Array.of(0.1));
    for (const side of SIDES)
      expectWithin(carried(meant(0.1, side).sub(0.1), 0), ends.lower[0], ends.upper[0]);
  },
);

test.each(SIDES)("of two solutions the policy's own bounds stay with it (sign %d)", (sign) => {
  const signed = (...bounds) => bounds.map(([low, high]) => (sign > 0 ? [low, high] : [-high, -low]));
  const best = tighter(
    solutionOf([0, 0], ...signed([2, 9], [1, 6])),
    solutionOf([1, 1], ...signed([1, 7], [5, 8])),
    { absolute: 1, relative: 0, typical: 1 },
    sign < 0,
  );
  const { policy, lower, upper } = solutionOf([1, 1], ...signed([1, 7], [5, 6]));
  expect(best).toMatchObject({ policy, lower, upper });
});

test.each(SIDES)(
  'a bound on all scaled values narrows only the side that holds for any policy (sign %d)',
  (sign) => {
    const { lower, upper } = confined({ sign, weights: [3] }, solutionOf([0], [-9, 9]), 1);
    const [own, far] = sign > 0 ? [lower[0], upper[0]] : [-upper[0], -lower[0]];
    expect(own).toBe(-9);
    expectWithin(far, ONE.div(3), 0.334);
  },
);

test.each([
  ['its weighted width', [0, 1], 2, { absolute: 1.5, relative: 0 }],
  ['the least magnitude that the bounds allow', [1, 3], 1, { absolute: 0, relative: 1 }],
  ['the least weighted magnitude', [4, 10], 0.5, { absolute: 0, relative: 1 }],
  ['a magnitude of 0 where the bounds differ in sign', [-4, 4], 1, { absolute: 0, relative: 2 }],
  ['its finite width, whatever the tolerance', [0, Infinity], 1, { absolute: Infinity, relative: 0 }],
])('a state converges only by %s', (_, bounds, mu, tolerance) => {
  const claimed = { ...solutionOf([0], bounds), status: 'converged' };
  expect(judge(claimed, { ...tolerance, typical: 1 }, Float64Array.of(mu))).toBe('precision-limit');
});

test('terminal values keep the rounding of their product with μ, and stages cut short prove nothing', () =>
  forSeeds(20, async (random) => {
    const [terminal, mu] = times(2, () => awkward(random));
    const problem = { stateCount: 1, sign: 1, rho: 1, weights: [mu], system: { rewardScale: 1 } };
    const proof = holding(0, 1, async () => ({ riseMax: 0, riseMin: 0, above: 0, below: 0 }));
    const stages = { horizon: 2, terminalValues: Float64Array.of(terminal) };
    const { lower, upper } = await solveStages(problem, { proof }, new Run({}), { ...stages, horizon: 1 });
    for (const side of SIDES)
      expectWithin(meant(terminal, side).sub(exact(terminal * mu).div(mu)), lower[0], upper[0]);
    const cut = await solveStages(problem, { proof }, new Run({ maxSweeps: 0 }), stages);
    expect([cut.lower[0], cut.upper[0]]).toEqual([-Infinity, Infinity]);
  }));

test("a policy that leaves a component too soon does not keep that component's gain", async () => {
  const step = (reward, target, p = 1) => ({ reward, next: [[target, p]] });
  const model = { states: [[step(-1, 0), step(0, 1, 0.5)], [step(-5, 1)]] };
  const result = await solve(createModel(toArrays(model)), { backend: 'cpu', average: true, maxSweeps: 0 });
  expect([result.policy[0], brokenPromises(model, result, { average: true })]).toEqual([1, []]);
});
