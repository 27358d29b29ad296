import { describe, expect, test } from 'vitest';
import {
  concaveMaximizer,
  modelFromFunctions,
  solveOnGrid,
  solveWithMaximizer,
} from '../../src/node/index.js';
import { backends } from '../support/backends.js';
import { optimalValues, policyValues } from '../support/oracle.js';
import { between, pick, seeded } from '../support/random.js';
import { compare, exact, ratio } from '../support/rational.js';

function expectInside({ lower, upper }, value) {
  expect(compare(lower, value), `${lower} ≤ ${value}`).toBeLessThan(1);
  expect(compare(value, upper), `${value} ≤ ${upper}`).toBeLessThan(1);
}

/**
 * Effort a in [0, 1] earns 7/9 − a² and keeps the business open with probability a, under discount 2/3.
 * V = 7/9 + max(2aV/3 − a²) = 7/9 + V²/9, so V = (9 − √53)/2 at a = V/3.
 */
function effort(sign = 1) {
  return {
    states: ['open', 'closed'],
    step: (_, a) => ({ reward: sign * (7 / 9 - a * a), next: new Map([['open', a]]).set('closed', 1 - a) }),
    discount: 2 / 3,
    minimize: sign < 0,
  };
}
const interval = (state) => (state === 'open' ? [0, 1] : undefined);
const concave = (sign) => ({ ...effort(sign), rho: 2 / 3, maximizer: concaveMaximizer(interval) });

/** V is the lesser root of x² − 9x + 7, so the sign of that polynomial tells exactly on which side x lies. */
function expectEffortHolds(result, sign = 1) {
  const { lower, upper, action } = result.at('open');
  const [least, most] = sign > 0 ? [lower, upper] : [-upper, -lower];
  const side = (x) => (x > 4 ? -1 : exact(x).mul(exact(x).sub(9)).add(7).sign);
  expect([side(least), side(most)]).toEqual([1, -1]);
  const own = ratio(7, 9)
    .sub(exact(action).mul(action))
    .div(exact(1).sub(ratio(2, 3).mul(action)));
  expectInside({ lower: least, upper: most }, own);
  expect(result.at('closed')).toEqual({ value: 0, lower: 0, upper: 0, action: undefined });
}

describe.each(backends)('a grid on %s', (backend) => {
  /** A parabola of curvature 2 loses at most (h/2)² between points that are h apart. */
  function solveEffort(steps, sign, options) {
    const grid = Array.from({ length: steps + 1 }, (_, k) => k / steps);
    const model = modelFromFunctions({ ...effort(sign), actions: (state) => (state === 'open' ? grid : []) });
    return solveOnGrid(model, { backend, rho: 2 / 3, delta: (0.5 / steps) ** 2, ...options });
  }

  test.each([1, -1])('a fine one meets the tolerance, in sign %d', async (sign) => {
    const result = await solveEffort(1000, sign, { tolerance: 1e-6 });
    expect(result).toMatchObject({ status: 'converged', backend, notices: [] });
    expectEffortHolds(result, sign);
  });

  test('a coarse one covers the continuum, and asks for a finer one', async () => {
    const result = await solveEffort(2, 1, { tolerance: 1e-6 });
    expect(result).toMatchObject({ status: 'precision-limit', notices: [expect.stringMatching(/Refine/)] });
    expectEffortHolds(result);
  });

  // p(a) = 0.9 − 1.6(a − ½)² is ½ on the grid {0, 1}. So the grid is worth 2, and a = ½ is worth 10.
  const trap = (weight) =>
    modelFromFunctions({
      states: [0],
      actions: () => [0, 1],
      step: (_, a) => ({ reward: 1, next: [[0, 0.9 - 1.6 * (a - 0.5) ** 2]] }),
      fading: true,
      weight,
    });

  test.each([
    ['a fixed δ', undefined, { delta: 0.8 }],
    ['a δ of the values', undefined, { delta: ([w]) => 0.4 * w }],
    ['weights', () => 0.25, { delta: 0.2 }],
  ])("the declared ρ is used and not the grid's, with %s", async (_, weight, options) => {
    const result = await solveOnGrid(trap(weight), { backend, rho: 0.9, ...options });
    expectInside(result.at(0), 2);
    expectInside(result.at(0), 10);
    expect(result.upper[0]).toBeLessThan(10.001);
  });

  test('a δ that holds only at a poor estimate still covers the continuum', async () => {
    // A costly second state drags the first estimate of the trap below 0, where no action beats the grid.
    const model = modelFromFunctions({
      states: ['trap', 'costly'],
      actions: () => [0],
      step: (state) => ({ reward: state === 'trap' ? 1 : -100, next: [[state, 0.5]] }),
      fading: true,
    });
    const deltas = [];
    const delta = ([w]) => (deltas.push(0.4 * Math.max(w, 0)), deltas[0]);
    const result = await solveOnGrid(model, { backend, rho: 0.9, delta, maxSweeps: 1 });
    expect(deltas).toEqual([0]);
    expectInside(result.at('trap'), 10);
  });

  test.each([
    [{ rho: 0.4, delta: 0 }, /Assumption 2 fails at state 0, action 0/],
    [{ delta: 0 }, /rho must be/],
    [{ rho: 0.9 }, /delta must be/],
    [{ rho: 0.9, delta: () => NaN }, /delta must be.*NaN/],
    [{ rho: 0.9, delta: 0, average: true }, /no option "average"/],
  ])('%o is refused', async (options, message) => {
    await expect(solveOnGrid(trap(), { backend, ...options })).rejects.toThrow(message);
  });
});

describe('a maximiser', () => {
  test.each([1, -1])('the concave one reaches 1e-10, in sign %d', async (sign) => {
    const result = await solveWithMaximizer(concave(sign), { tolerance: 1e-10 });
    expect(result).toMatchObject({ status: 'converged', backend: 'cpu' });
    expectEffortHolds(result, sign);
  });

  /** Uses nearly all of its slack, on the side that a second call would not choose. */
  const sloppy = (slacks) => ({
    ...concave(1),
    maximizer(state, { value, slack }) {
      if (state === 'closed') return undefined;
      slacks.push(slack);
      const miss = 0.999 * Math.sqrt(slack) * (-1) ** slacks.length;
      return { action: Math.max(0, Math.min(1, value('open') / 3 + miss)) };
    },
  });

  test.each([
    ['the default', undefined, undefined],
    ['fixed', 3e-5, 3e-5],
    ['a sequence', (n) => 2 ** -n, 2 ** -3],
    ['a sequence that falls late', (n) => (n < 30 ? 0.01 : 0), 0.01],
  ])('converges when δ is %s', async (_, delta, third) => {
    const slacks = [];
    const result = await solveWithMaximizer(sloppy(slacks), { tolerance: 1e-4, delta });
    expect(result.status).toBe('converged');
    expectEffortHolds(result);
    expect(slacks[2]).toBeCloseTo(third ?? 1e-4 / 6, 12);
  });

  test.each([
    ['precision-limit', { tolerance: 0 }],
    ['sweep-limit', { maxSweeps: 2 }],
    ['time-limit', { timeLimitMs: 0 }],
    ['aborted', { signal: AbortSignal.abort() }],
  ])('ends as %s with valid bounds', async (status, options) => {
    const result = await solveWithMaximizer(concave(1), options);
    expect(result.status).toBe(status);
    expectEffortHolds(result);
  });

  test('reports each round', async () => {
    const widths = [];
    const result = await solveWithMaximizer(concave(1), { onProgress: ({ width }) => widths.push(width) });
    expect(widths.length).toBeGreaterThan(1);
    expect(widths.at(-1)).toBe(result.upper[0] - result.lower[0]);
  });

  test('keeps the promise on random weighted models, taking the worst action that its slack allows', async () => {
    for (let seed = 0; seed < 40; seed++) {
      const random = seeded(seed);
      const weights = Array.from({ length: 5 }, () => pick(random, [1, 1.25]));
      const row = () => ({
        reward: between(random, -8, 8) / 8,
        next: [0.5, pick(random, [0.25, 0.5])].map((p) => [between(random, 0, 4), p]),
      });
      const states = weights.map(() => Array.from({ length: between(random, 0, 4) }, row));
      const known = { states, discount: 0.75, minimize: random() < 0.5 };
      const maximizer = (i, { score, slack }) => {
        const best = Math.max(...states[i].map((action) => score(action).upper));
        const ranked = states[i].toSorted((a, b) => score(a).lower - score(b).lower);
        return ranked.length
          ? { action: ranked.find((action) => score(action).lower >= best - slack) }
          : undefined;
      };
      const result = await solveWithMaximizer(
        {
          ...known,
          states: weights.keys(),
          step: (_, action) => action,
          maximizer,
          fading: true,
          weight: (i) => weights[i],
          rho: 0.75 * 1.25,
        },
        { delta: (n) => 1e-9 + 4 / n ** 8, tolerance: 1e-6, maxSweeps: pick(random, [undefined, 1, 10, 30]) },
      );
      expect(['converged', 'sweep-limit']).toContain(result.status);
      const policy = states.map((rows, i) => rows.indexOf(result.policyAt(i)));
      for (const values of [optimalValues(known), policyValues(known, policy)]) {
        values.forEach((value, i) => expectInside(result.at(i), value));
      }
    }
  });

  const bumpy = (_, a) => ({ reward: (a - 0.4) ** 2, next: [['closed', 1]] });
  test.each([
    [{ rho: 0.1 }, {}, /Assumption 2 fails at state "open"/],
    [{}, { tolerance: 1e-4, delta: 4e-5 }, /must end below the tolerance/],
    [{}, { backend: 'webgpu' }, /no option "backend"/],
    [{ step: bumpy }, {}, /state "open": the score is not concave/],
    [{ step: () => ({ next: [['gone', 1]] }) }, {}, /state "open", action 0: "gone" is not among the states/],
    [{ step: () => ({ next: [['open', 0.5]] }) }, {}, /state "open".*sum to 0.5/],
    [{ maximizer: concaveMaximizer(() => [1, 0]) }, {}, /state "open": the interval must be/],
    [{ maximizer: () => 0.5 }, {}, /state "open": the maximizer's result/],
    [{ maximizer: () => ({ action: 0, gap: -1 }) }, {}, /gap must be at least 0/],
  ])('bad input %# is refused by name', async (more, options, message) => {
    await expect(solveWithMaximizer({ ...concave(1), ...more }, options)).rejects.toThrow(message);
  });
});

describe("the concave maximiser's gap", () => {
  const NOISE = 1e-13;

  test.each([
    ['a smooth peak', (a, c) => -((a - c) ** 2)],
    ['a lopsided kink', (a, c) => Math.min(1000 * (a - c), (c - a) / 1000)],
    ['a plateau', (a, c) => Math.min(a - c, 0)],
    ['a peak at the end', (a) => a - 1],
    ['an infinite slope', (a, c) => c * Math.log(a / c) - (a - c)],
    ['a forbidden part', (a, c) => (a > c ? -Infinity : a - c)],
  ])('covers the true maximum 0 of %s, whatever the noise does', (_, f) => {
    for (let seed = 0; seed < 30; seed++) {
      const random = seeded(seed);
      const peak = 0.01 + 0.98 * random();
      const slack = pick(random, [0.1, 1e-4, 1e-9, 0]);
      const score = (a) => {
        const value = f(a, peak);
        const [down, up] = [random(), random()].map((x) => NOISE * (0.1 + x) * (1 + Math.abs(value)));
        return value > -Infinity
          ? { lower: value - down, upper: value + up }
          : { lower: value, upper: value };
      };
      const { action, gap } = concaveMaximizer(() => [0, 1])(0, { score, slack });
      expect(f(action, peak) + gap).toBeGreaterThanOrEqual(0);
      expect(gap).toBeLessThanOrEqual(Math.max(slack, 100 * NOISE));
    }
  });
});
