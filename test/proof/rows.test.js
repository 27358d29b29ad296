// The host's own interval arithmetic on rows, against the worst model that each claimed error allows.
import { expect, test } from 'vitest';
import { endComponents } from '../../src/model/graph/end-components.js';
import { graphOf } from '../../src/model/graph/graph.js';
import { solveInOrder } from '../../src/solver/criteria/acyclic.js';
import { ratesAt } from '../../src/solver/criteria/advantages.js';
import { fadeInto } from '../../src/solver/criteria/ends.js';
import { quotientOf } from '../../src/solver/criteria/quotient.js';
import { mayGain, mayLose } from '../../src/solver/criteria/signs.js';
import { lookAhead } from '../../src/solver/policy/onward.js';
import { between, pick } from '../support/random.js';
import { exact, sum } from '../support/rational.js';
import {
  awkward,
  claiming,
  expectNear,
  expectWithin,
  extremeOf,
  forSeeds,
  lossy,
  meant,
  moved,
  pickError,
  times,
} from './exact.js';

const SIDES = [1, -1];
const signed = (random) => pick(random, SIDES) * awkward(random);
const towards = (target, probabilities) => probabilities.map((p) => [target, p]);

/** A short row into state 1, or a long one whose sum rounds down at every step. */
function randomRow(random) {
  return {
    reward: pick(random, [0, signed(random), 2 ** 20 * signed(random)]),
    error: pick(random, [0, 0, 0, 1e-9]),
    next: towards(1, random() < 0.1 ? lossy(32) : times(between(random, 1, 2), () => awkward(random))),
  };
}

test('a look ahead encloses r + Σp·x', () =>
  forSeeds(200, (random) => {
    const [row, error, discount] = [randomRow(random), pickError(random), pick(random, [1, awkward(random)])];
    const x = pick(random, [1, signed(random)]);
    const model = claiming(error, { states: [[row], []], discount });
    const [lower, upper] = [-1, 1].map((side) => lookAhead(model, Float64Array.of(0, x), side)[0]);
    for (const side of SIDES) {
      const discounted = meant(discount, side * Math.sign(x)).mul(x);
      expectWithin(extremeOf(row, [0, discounted], error, side), lower, upper);
    }
  }));

test('a look ahead at both infinities knows nothing', () => {
  const next = [0, 1].map((target) => [target, 0.5]);
  const model = claiming(0, { states: [[{ reward: 0, next }], []] });
  const bounds = [-1, 1].map((side) => lookAhead(model, Float64Array.of(Infinity, -Infinity), side)[0]);
  expect(bounds).toEqual([-Infinity, Infinity]);
});

test('backward induction encloses each value', () =>
  forSeeds(200, (random) => {
    const [row, error] = [randomRow(random), pickError(random)];
    const last = { reward: pick(random, [1, signed(random)]), error: pick(random, [0, 0, 1e-9]), next: [] };
    const { lower, upper } = solveInOrder(claiming(error, { states: [[row], [last]] }), [1, 0]);
    for (const side of SIDES) {
      expectWithin(extremeOf(row, [0, extremeOf(last, [], error, side)], error, side), lower[0], upper[0]);
    }
  }));

/** The rates of a cycle of two states at w = (0, step). The way back has one transition, and a rate of 0. */
function expectRates(row, step, duration, error) {
  const back = { reward: step, next: [[0, 1]] };
  const cycle = claiming(error, { states: [[row], [back]] });
  const model = { ...cycle, rowMasses: undefined, durations: Float64Array.of(duration, 1) };
  const graph = graphOf(model);
  const components = { ...endComponents(graph, graph.allowed), of: [0, -1] };
  const { lower, upper } = ratesAt(model, components, Float64Array.of(0, step));
  for (const side of SIDES) {
    const earned = extremeOf(row, [0, step], error, side);
    expectWithin(earned.div(moved(duration, -side * earned.sign * error)), lower[0], upper[0]);
  }
}

test("a component's rates enclose those of the model that was meant", async () => {
  await forSeeds(200, (random) =>
    expectRates(randomRow(random), pick(random, [1, signed(random)]), awkward(random), pickError(random)),
  );
  expectRates({ reward: 0, error: 1, next: [[1, 1]] }, 0, 1, 2 ** -40);
  for (const duration of [1, 1e-200]) expectRates({ reward: 0, next: [[1, 1e-200]] }, 1e-200, duration, 0);
});

function expectSolvedOut(exits, reward, rewardError, error) {
  const row = { reward, error: rewardError, next: [[0, 0.25], ...towards(1, exits)] };
  const model = { ...claiming(error, { states: [[row], [{ reward: 0, next: [] }]] }), rowMasses: undefined };
  const graph = graphOf(model);
  const solved = quotientOf(graph, { states: Uint8Array.of(1, 1), rows: graph.allowed }).model;
  expect(solved.targets).not.toContain(0);
  for (const side of SIDES) {
    const truth = moved(reward, side * error)
      .add(side * rewardError)
      .div(moved(sum(exits), -side * error));
    expectNear(truth, solved.rewards[0], solved.relativeError, solved.rewardErrors[0]);
  }
}

test('a self-loop that is solved out leaves its reward within its error', async () => {
  await forSeeds(100, (random) => {
    const [reward, rewardError] = pick(random, [
      [awkward(random), 0],
      [0, awkward(random)],
    ]);
    expectSolvedOut(
      times(between(random, 1, 2), () => awkward(random)),
      reward,
      rewardError,
      pickError(random),
    );
  });
  expectSolvedOut(lossy(32), 1, 0, 0);
});

test('a row that fades into an end keeps a mass within its error, and below 1', () => {
  const massOf = (kept, lost) => {
    const states = [[{ reward: 1, next: [...towards(0, kept), [1, lost]] }], []];
    const { rowMasses, relativeError } = fadeInto(claiming(0, { states }), Uint8Array.of(0, 1));
    expectNear(sum(kept), rowMasses[0], relativeError);
    return rowMasses[0];
  };
  expect(massOf(lossy(32), 0.25)).toBe(0.5);
  expect(massOf([1], 1e-20)).toBeLessThan(1);
});

test('a reward within its errors of 0 may have either sign', () => {
  const error = 2 ** -40;
  for (const side of SIDES) {
    const row = { reward: side * (1 + error / 2), error: 1, next: [] };
    const model = claiming(error, { states: [[row]] });
    expect(extremeOf(row, [], error, -side).mul(exact(side)).sign).toBe(-1);
    expect([mayGain(model, 0), mayLose(model, 0)]).toEqual([true, true]);
  }
});
