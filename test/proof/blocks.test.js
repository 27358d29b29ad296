// Each error term of a block and of the means that solve it, against the worst model that the claimed errors allow.
import { expect, test } from 'vitest';
import { graphOf } from '../../src/model/graph/graph.js';
import { finish } from '../../src/model/graph/steps.js';
import { withInherited } from '../../src/solver/components/inherited.js';
import { inLaps } from '../../src/solver/components/laps.js';
import { carriedGap, solveOnBackend } from '../../src/solver/components/on-backend.js';
import { OUTSIDE, RowReader } from '../../src/solver/components/row-reader.js';
import { scalesFrom } from '../../src/solver/components/scales.js';
import { WayOut } from '../../src/solver/components/way-out.js';
import { Engine } from '../../src/solver/core/engine.js';
import { Run } from '../../src/solver/core/run.js';
import { ratesAt } from '../../src/solver/criteria/advantages.js';
import { boundAdvantage } from '../../src/solver/elimination/advantage.js';
import { Factors } from '../../src/solver/elimination/factors.js';
import { toFixed, toFloat } from '../../src/solver/elimination/fixed-point.js';
import { FloatElimination } from '../../src/solver/elimination/in-floats.js';
import { IntegerElimination } from '../../src/solver/elimination/in-integers.js';
import { stagesInIntervals } from '../../src/solver/horizon/intervals.js';
import { optimalValues, policyValues, toArrays } from '../support/oracle.js';
import { between, pick } from '../support/random.js';
import { exact, ONE, ratio, sum } from '../support/rational.js';
import {
  awkward,
  claiming,
  expectAtMost,
  expectNear,
  expectWithin,
  extremeOf,
  forSeeds,
  lossy,
  meant,
  moved,
  pickError,
  randomRow,
  SIDES,
  signed,
  times,
  towards,
} from './exact.js';

const LEAST = Number.MIN_VALUE;

/** Reads the one row of state 0, whose successor 1 is outside with these bounds, and whose successor 2 is inside. */
function read(row, error, [low, high], { discount = 1, fades = true } = {}) {
  const model = claiming(error, { states: [[row], [], []], discount });
  const known = { lower: Float64Array.of(0, low, 0), upper: Float64Array.of(0, high, 0) };
  const reader = new RowReader(graphOf(fades ? model : { ...model, rowMasses: undefined }), model, known);
  reader.places.set([0, OUTSIDE, 1]);
  reader.read(0, 0);
  return reader;
}

test('a step encloses r + Σp·x', () =>
  forSeeds(300, (random) => {
    const [row, error, discount] = [randomRow(random), pickError(random), pick(random, [1, awkward(random)])];
    const x = pick(random, [1, signed(random), 7 * LEAST]);
    const { low, high } = read(row, error, [x, x], { discount });
    for (const side of SIDES) {
      const discounted = (discount < 1 ? meant(discount, side * Math.sign(x)) : ONE).mul(x);
      expectWithin(extremeOf(row, [0, discounted], error, side), low, high);
    }
  }));

test('a step stays on its side of an overflow, and a probability that underflows still counts', () => {
  const huge = read({ reward: -Number.MAX_VALUE, next: [[1, 1]] }, 0, [-1e308, -1e308]);
  expect([huge.low, huge.high]).toEqual([-Infinity, -Number.MAX_VALUE]);
  const { low, high } = read({ reward: 0, next: [[1, 1.4e-300]] }, 0, [1e300, 1e300], { discount: 5e-24 });
  expectWithin(exact(1.4e-300).mul(5e-24).mul(1e300), low, high);
  expect(read({ reward: 0, next: [[2, 1e-300]] }, 0, [0, 0], { discount: 1e-30 }).isFaint).toBe(true);
});

test('a self-loop that is divided out leaves the row within its errors', () =>
  forSeeds(200, (random) => {
    const [reward, rewardError] = pick(random, [
      [awkward(random), 0],
      [0, awkward(random)],
    ]);
    const exits = random() < 0.1 ? lossy(64) : times(between(random, 1, 2), () => awkward(random));
    const [onward, error] = [awkward(random) / 64, pickError(random)];
    const row = { reward, error: rewardError, next: [[0, 0.25], ...towards(1, exits), [2, onward]] };
    const reader = read(row, error, [0, 0], { fades: false });
    expect([...reader.targets.subarray(0, reader.length)]).toEqual([1]);
    for (const side of SIDES) {
      const [leaving, listed] = [moved(sum(exits), -side * error), moved(onward, side * error)];
      const earned = moved(reward, side * error).add(side * rewardError);
      expectWithin(earned.div(moved(sum([...exits, onward]), -side * error)), reader.low, reader.high);
      expectNear(listed.div(leaving.add(listed)), reader.probabilities[0], reader.relativeError);
      expectNear(leaving.div(leaving.add(listed)), reader.exit, reader.relativeError);
    }
  }));

test('a row that fades has an exit within its absolute error, and above 0', () =>
  forSeeds(100, (random) => {
    const kept = pick(random, [lossy(32), [1], [1 - awkward(random) / 2 ** 20]]);
    const [error, discount] = [pickError(random), pick(random, [1 - 2 ** -53, 1 - awkward(random)])];
    const { exit, exitError } = read({ reward: 0, next: towards(2, kept) }, error, [0, 0], { discount });
    expect(exit).toBeGreaterThan(0);
    for (const side of SIDES)
      expectNear(ONE.sub(moved(sum(kept), side * error).mul(meant(discount, side))), exit, 0, exitError);
  }));

/** A block from rows { low, high, next, exit, exitError }. */
function blockOf(states, relativeError) {
  const rows = states.flat();
  const { stateOffsets, rowOffsets, targets, probabilities } = toArrays({
    states: states.map((own) => own.map(({ next }) => ({ reward: 0, next }))),
  });
  const perRow = (field) => Float64Array.from(rows, (row) => row[field] ?? 0);
  return {
    size: states.length,
    stateOffsets: Uint32Array.from(stateOffsets),
    rowOffsets: Uint32Array.from(rowOffsets),
    targets: Uint32Array.from(targets),
    probabilities: Float64Array.from(probabilities),
    exits: perRow('exit'),
    exitErrors: perRow('exitError'),
    low: perRow('low'),
    high: perRow('high'),
    durations: perRow('duration'),
    relativeError,
    isFaint: false,
  };
}

test('an advantage in differences encloses that of the row that was meant', () =>
  forSeeds(300, (random) => {
    const [{ reward, next }, error] = [randomRow(random), pickError(random)];
    const [exit, exitError] = pick(random, [
      [0, 0],
      [awkward(random), 0],
      [awkward(random), 2 ** -30],
    ]);
    const x = Float64Array.from(
      pick(random, [
        [0, 1],
        [signed(random), signed(random)],
        [0, 7 * LEAST],
        [3 * LEAST, 3 * LEAST],
      ]),
    );
    const block = blockOf([[{ next, exit, exitError }], []], error);
    const [lower, upper] = [-1, 1].map((side) => boundAdvantage(block, 0, 0, reward, x, side));
    for (const side of SIDES) {
      const row = { reward: 0, error: Math.abs(x[0]) * exitError, next: [...next, [0, exit]] };
      expectWithin(extremeOf(row, [-x[0], exact(x[1]).sub(x[0])], error, side).add(reward), lower, upper);
    }
  }));

test('a faint probability is off by an amount that a huge value multiplies', () => {
  const block = { ...blockOf([[{ next: [[1, LEAST]] }], []], 0), isFaint: true };
  expectAtMost(exact(LEAST).mul(3).mul(1e300), boundAdvantage(block, 0, 0, 0, Float64Array.of(0, 1e300), 1));
});

test("a loop's rates enclose those of the model that was meant", () =>
  forSeeds(200, (random) => {
    const [{ reward, next }, error, duration] = [randomRow(random), pickError(random), awkward(random)];
    const step = pick(random, [0, 1, signed(random)]);
    const loop = { ...blockOf([[{ low: reward, high: reward, next, duration }], []], error), size: 1 };
    const { lower, upper } = ratesAt(loop, Float64Array.of(0, step));
    for (const side of SIDES) {
      const earned = extremeOf({ reward: 0, next }, [0, step], error, side).add(reward);
      expectWithin(earned.div(moved(duration, -side * earned.sign * error)), lower, upper);
    }
  }));

test('numbers go to integers and back with outward rounding', () =>
  forSeeds(200, (random) => {
    const x = signed(random) * 2 ** pick(random, [0, 0, 1020, -1065]);
    const bits = pick(random, [10, 100, 1200, -900]);
    const unit = bits < 0 ? ratio(1n << BigInt(-bits)) : ratio(1, 1n << BigInt(bits));
    const [low, high] = [-1, 1].map((side) => toFixed(x, bits, side));
    expectWithin(x, unit.mul(ratio(low)), unit.mul(ratio(high)));
    expect(high - low).toBeLessThan(2n);
    const whole = (low << 140n) + 1n;
    expectWithin(unit.mul(ratio(whole)), toFloat(whole, bits, -1), toFloat(whole, bits, 1));
  }));

/** A ring with chords whose probabilities are exact. `spread` is the share by which `low` may lie below `high`. */
function randomBlock(random, { error, spread = 0, signs = pick(random, [[1], [-1], SIDES]), exitError = 0 }) {
  const size = between(random, 2, 4);
  const states = times(size, (state) =>
    times(between(random, 1, 2), () => {
      const exit = 2 ** -pick(random, [2, 2, 10]);
      const high = pick(random, signs) * awkward(random);
      const next = [
        [(state + 1) % size, 0.5],
        [between(random, 0, size - 1), 0.5 - exit],
      ];
      return { next, exit, exitError, high, low: high - spread * random() * Math.abs(high) };
    }),
  );
  return { states, block: blockOf(states, error) };
}

/** A model that the block may stand for, with each number at one end of its range. */
function meantBy(states, error, field, random) {
  const rowOf = (row) => {
    const exit = moved(exact(row.exit).add(pick(random, SIDES) * row.exitError), pick(random, SIDES) * error);
    const next = row.next.map(([target, p]) => [target, moved(p, pick(random, SIDES) * error)]);
    const total = sum([exit, ...next.map(([, p]) => p)]);
    return { reward: exact(row[field]).div(total), next: next.map(([target, p]) => [target, p.div(total)]) };
  };
  return { states: states.map((rows) => rows.map(rowOf)) };
}

function expectBounds({ states, block }, { lower, upper, policy }, random, error = block.relativeError) {
  const actions = times(block.size, (state) => policy[state] - block.stateOffsets[state]);
  for (let tries = 0; tries < 3; tries++) {
    policyValues(meantBy(states, error, 'low', random), actions).forEach((value, state) =>
      expectAtMost(lower[state], value),
    );
    optimalValues(meantBy(states, error, 'high', random)).forEach((value, state) =>
      expectAtMost(value, upper[state]),
    );
  }
  for (let state = 0; state < block.size; state++) expect(upper[state] - lower[state]).toBeLessThan(Infinity);
}

const pickTerms = (random) =>
  pick(random, [
    { error: 0 },
    { error: 2 ** -30 },
    { error: 0, spread: 2 ** -20 },
    { error: 0, exitError: 2 ** -30 },
  ]);

test('elimination in f64 encloses every model that the block may stand for', () =>
  forSeeds(60, (random) => {
    const made = randomBlock(random, pickTerms(random));
    expectBounds(made, finish(new FloatElimination(new WayOut()).solve(made.block)), random);
  }));

test('elimination in integers encloses every model that the block may stand for', () =>
  forSeeds(60, (random) => {
    const made = randomBlock(random, pickTerms(random));
    const factors = new Factors();
    factors.arrange(made.block.size);
    const elimination = new IntegerElimination(made.block, factors, 192);
    expectBounds(made, finish(elimination.solve(new WayOut().find(made.block))), random);
  }));

test('what the bounds beyond a block lack is taken off once', () =>
  forSeeds(100, (random) => {
    const made = randomBlock(random, { error: 0, spread: 2 ** -pick(random, [2, 20]) });
    const { states, block } = made;
    const policy = block.stateOffsets.slice(0, block.size);
    const carried = states.map((rows, state) => [
      { ...rows[0], reward: exact(rows[0].high).sub(carriedGap(block, policy[state])) },
    ]);
    const own = policyValues(
      { states: carried },
      times(block.size, () => 0),
    );
    const lower = Float64Array.from(
      own,
      (value) => value.toNumber() - Number.EPSILON * Math.abs(value.toNumber()),
    );
    const upper = new Float64Array(block.size).fill(1e300);
    expectBounds(
      made,
      withInherited(block, { lower, upper, policy }, pick(random, [0, 2 ** -21, 2 ** -3])),
      random,
    );
  }));

test('the bounds of a solve in scales come back outward, with what rounding left of a reward', async () => {
  const engine = await Engine.open({ backend: 'cpu' });
  await forSeeds(40, async (random) => {
    const made = randomBlock(random, { error: 0, spread: 2 ** -45 });
    const sizes = new Float64Array(made.block.size).fill(awkward(random) * 2 ** between(random, -500, 500));
    const goal = { tolerance: { absolute: 0, relative: 0, typical: 1 / sizes[0] } };
    expectBounds(made, await solveOnBackend(engine.core(new Run({})), made.block, goal, { sizes }), random);
  });
  engine.dispose();
});

test('only a row that is proved worse is dropped from a solve in scales', () => {
  const droppedUnder = (error) => {
    const rows = [
      { high: 1, exit: 1, next: [] },
      { high: 0, next: [[1, 1]] },
    ];
    const block = blockOf(
      [rows, [{ high: 1, exit: 1, next: [] }], [{ high: 1e9, exit: 1, next: [] }]],
      error,
    );
    const bounds = Float64Array.of(1, 1 - 2 ** -41, 1e9);
    return scalesFrom(block, { lower: bounds, upper: bounds }).dropped[1];
  };
  expect([droppedUnder(0), droppedUnder(2 ** -40)]).toEqual([1, 0]);
});

test('stages in intervals keep the error of the terminal values', () =>
  forSeeds(40, (random) => {
    const terminal = signed(random);
    const model = claiming(0, { states: [[{ reward: 0, next: [[0, 1]] }]], minimize: random() < 0.5 });
    const { lower, upper } = finish(
      stagesInIntervals(model, { horizon: 1, terminalValues: Float64Array.of(terminal) }),
    );
    for (const side of SIDES) expectWithin(meant(terminal, side), lower[0], upper[0]);
  }));

test('a lap encloses each value', () =>
  forSeeds(100, (random) => {
    const [{ next }, error, reward] = [randomRow(random), pickError(random), awkward(random)];
    const last = pick(random, [awkward(random), 7 * LEAST]);
    const block = blockOf(
      [
        [{ low: last, high: last, next: [] }],
        [{ low: reward * last, high: reward * last, next: next.map(([, p]) => [0, p]) }],
      ],
      error,
    );
    const aim = { least: 0, most: 1, slack: Float64Array.of(0.5, 0.5), relative: 0, inherited: 0 };
    const { lower, upper } = finish(inLaps(block, aim));
    for (const side of SIDES)
      expectWithin(
        extremeOf({ reward: 0, next }, [0, last], error, side).add(reward * last),
        lower[1],
        upper[1],
      );
  }));

test('an exit is summed without loss', () => {
  const { exit, relativeError } = read({ reward: 0, next: towards(1, lossy(64)) }, 0, [0, 0], {
    fades: false,
  });
  expectNear(sum(lossy(64)), exit, relativeError);
});

test("a backend's bounds cover the block's error, and the range of a reward that is earned within it", async () => {
  const engine = await Engine.open({ backend: 'cpu' });
  const goal = { tolerance: { absolute: 0, relative: 0, typical: 1 } };
  await forSeeds(12, async (random) => {
    const [error, low] = pick(random, [
      [2 ** -38, 1],
      [0, 0.5],
    ]);
    const states = [
      [{ next: [[1, 1]], exit: 0, exitError: 0, low, high: 1 }],
      [{ next: [[0, 0.5]], exit: 0.5, exitError: 0, low: 1, high: 1 }],
    ];
    const block = blockOf(states, error);
    expectBounds({ states, block }, await solveOnBackend(engine.core(new Run({})), block, goal), random);
  });
  engine.dispose();
});

test('elimination claims nothing where it lacks the digits', () =>
  forSeeds(30, (random) => {
    const exit = 2 ** -between(random, 60, 135);
    const rowTo = (target, high, own) => ({
      next: [
        [target, awkward(random)],
        [2, awkward(random)],
      ],
      exit: own,
      exitError: 0,
      low: high,
      high,
    });
    const states = [
      [rowTo(1, signed(random), exit), rowTo(1, signed(random), exit)],
      [rowTo(0, awkward(random), 0)],
      [rowTo(0, awkward(random), 0)],
    ];
    const block = blockOf(states, 0);
    const floats = new FloatElimination(new WayOut());
    const best = optimalValues(meantBy(states, 0, 'high', random));
    const found = [
      finish(floats.solve(block)),
      finish(new IntegerElimination(block, floats.factors, 192).solve(new WayOut().find(block))),
    ];
    for (const { lower, upper } of found.filter(Boolean))
      best.forEach((value, state) => expectWithin(value, lower[state], upper[state]));
  }));
