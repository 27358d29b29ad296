// The host's own interval arithmetic on rows, against the worst model that each claimed error allows.
import { expect, test } from 'vitest';
import { fadeInto } from '../../src/solver/criteria/ends.js';
import { mayGain, mayLose } from '../../src/solver/criteria/signs.js';
import { lookAhead } from '../../src/solver/policy/onward.js';
import { pick } from '../support/random.js';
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
  pickError,
  randomRow,
  SIDES,
  signed,
  towards,
} from './exact.js';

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
