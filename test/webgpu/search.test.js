import { describe, expect, test } from 'vitest';
import { ONE } from '../../src/backends/backend.js';
import { seatBlock } from '../../src/backends/webgpu/stored/seating.js';
import { between, seeded } from '../support/random.js';
import {
  awkwardSystem,
  distance,
  LAYOUTS,
  plan,
  randomRow,
  readVector,
  rowsOf,
  systemOf,
  withSession,
} from './systems.js';

/** Some hundred f32 roundings of numbers near 1. */
const CLOSE = 2e-5;
const PROFILE = { bindingBytes: 2 ** 27, busyLanes: 1, dispatchWork: 2 ** 12 };

const valueOf = (row, read) => row.next.reduce((sum, [state, p]) => sum + p * read(state), 0);
const selfLoop = (row, state) => valueOf(row, (next) => Number(next === state));

function plainSweep({ states }, x) {
  const values = states.map((own) => rowsOf(own).map((row) => row.reward + valueOf(row, (j) => x[j])));
  const best = values.map((own) => Math.max(...own));
  return { best, policy: values.map((own, i) => own.indexOf(best[i])) };
}

/** What shaders/tiles/neighbours.wgsl must find. */
function nearestOf({ states }, { first, end }) {
  const nearest = [0, 1, 2, 3].map(() => new Uint32Array(states.length));
  const limits = [1, 3, 5].map((eighths) => Math.ceil((end - first) ** (eighths / 8)));
  for (let i = first; i < end; i++) {
    for (const [j] of states[i].flatMap((row) => (row.reward > -Infinity ? row.next : []))) {
      if (j === i || j < first || j >= end) continue;
      const plane = nearest[limits.filter((limit) => Math.abs(i - j) >= limit).length];
      plane[Math.max(i, j)] = Math.max(plane[Math.max(i, j)], Math.min(i, j) + 1);
    }
  }
  return nearest;
}

/** The states in the order of a Gauss-Seidel pass, and by how many steps of its own tile state i follows state j. */
function schedule(system, limits) {
  const ranks = new Uint32Array(system.stateCount);
  const [tiles, colouring] = [[], new Set()];
  for (const block of plan(system, { ...PROFILE, ...limits })) {
    const { isColoured } = seatBlock(block, nearestOf(system, block), ranks, PROFILE);
    colouring.add(isColoured);
    for (let i = block.first; i < block.end; i++) tiles[i] = `${block.first} ${ranks[i] >> 8}`;
  }
  const lead = (i, j) => (tiles[i] === tiles[j] ? ranks[i] - ranks[j] : 0);
  return { colouring, lead, order: [...ranks.keys()].sort((a, b) => ranks[a] - ranks[b]) };
}

/** Certifies w = 0, so that the search rewards are the model's, and puts two sweeps' result in vector 2. */
async function start({ proof, search }, system) {
  await proof.certify({ typical: 1 });
  search.restart(1);
  search.sweep(0, 1);
  search.sweep(1, 2);
  const first = plainSweep(system, new Float64Array(system.stateCount)).best;
  const { best, policy } = plainSweep(system, first);
  return { first, x: best, policy, chosen: system.states.map((own, i) => rowsOf(own)[policy[i]]) };
}

const awkward = awkwardSystem(1, 1003, { longest: 900 });
const random = seeded(2);
const regular = (actions) =>
  systemOf(
    Array.from({ length: 1101 }, () =>
      Array.from({ length: actions }, () => randomRow(random, 1101, between(random, 3, 4), 0.9)),
    ),
  );
const [chain, choices] = [regular(1), regular(4)];

/** A square of side 70, which takes several tiles. One state has so many rows that it needs a team. */
const plane = systemOf(
  Array.from({ length: 4900 }, (_, state) =>
    Array.from({ length: state === 2000 ? 600 : 4 }, (_row, move) => {
      const to = (step) => Math.min(4899, Math.max(0, state + [1, 70, -1, -70][(move + step) % 4]));
      const isEdge = state % 70 === 0 || state % 70 === 69;
      const next = [0, 1].map((step) => [
        isEdge && Math.abs(to(step) - state) === 1 ? state : to(step),
        0.45,
      ]);
      return { reward: random(), next };
    }),
  ),
);

test('a plane is done in tiles, and a graph that cannot be cut in colours', () => {
  expect([plane, awkward].map((system) => [...schedule(system).colouring])).toEqual([[false], [true]]);
});

test("the policy's rows are copied only where there are others to leave out", () => {
  const packs = (system) => plan(system, PROFILE)[0].packedBytes > 0;
  expect([packs(chain), packs(choices)]).toEqual([false, true]);
});

describe.each([
  ...Object.entries(LAYOUTS).map(([name, limits]) => [name, limits, awkward]),
  ['one action a state', {}, chain],
  ['tiles', {}, plane],
  ['packed policy rows in several blocks', { bindingBytes: 2 ** 16 }, choices],
])('with %s', (_, limits, system) => {
  const run = (use) =>
    withSession(system, { limits: { ...PROFILE, ...limits } }, async (session) =>
      use(session, await start(session, system)),
    );

  test('a sweep takes the best row of each state', () =>
    run(async (session, { x, policy }) => {
      const expected = policy.map((row, i) => (system.states[i].length ? row : -1));
      expect([...(await session.proof.readPolicy())]).toEqual(expected);
      expect(distance(await readVector(session, 2), x)).toBeLessThan(CLOSE);
    }));

  test('step and multiply use the rows of the policy', () =>
    run(async (session, { x, chosen }) => {
      session.search.fixPolicy();
      session.search.step(2, 3);
      session.search.multiply(2, 4);
      const stepped = chosen.map((row) => row.reward + valueOf(row, (j) => x[j]));
      const multiplied = chosen.map((row, i) => x[i] - valueOf(row, (j) => x[j]));
      expect(distance(await readVector(session, 3), stepped)).toBeLessThan(CLOSE);
      expect(distance(await readVector(session, 4), multiplied)).toBeLessThan(CLOSE);
    }));

  test.each([false, true])('relax is Gauss-Seidel with self-loops solved out (backward: %s)', (backward) =>
    run(async (session, { x }) => {
      session.search.relax(2, 3, backward);
      const { lead, order } = schedule(system, limits);
      const y = [];
      for (const i of backward ? order.toReversed() : order) {
        const read = (j) => (j === i ? 0 : (backward ? lead(i, j) < 0 : lead(i, j) > 0) ? y[j] : x[j]);
        const solved = (row) => (row.reward + valueOf(row, read)) / (1 - selfLoop(row, i));
        y[i] = Math.max(...rowsOf(system.states[i]).map(solved));
      }
      expect(distance(await readVector(session, 3), y)).toBeLessThan(CLOSE);
    }),
  );

  test('precondition is symmetric Gauss-Seidel on the policy', () =>
    run(async (session, { x, chosen }) => {
      session.search.fixPolicy();
      session.search.precondition(2, 3);
      const { lead, order } = schedule(system, limits);
      const y = [];
      const pass = (i, sign) => valueOf(chosen[i], (j) => (sign * lead(i, j) > 0 ? y[j] : 0));
      for (const i of order) y[i] = (x[i] + pass(i, 1)) / (1 - selfLoop(chosen[i], i));
      for (const i of order.toReversed()) y[i] += pass(i, -1) / (1 - selfLoop(chosen[i], i));
      expect(distance(await readVector(session, 3), y)).toBeLessThan(10 * CLOSE);
    }));

  test('dot, range, ratio and combine pass their scalars on without a read', () =>
    run(async (session, { first, x }) => {
      const { search } = session;
      search.dot(1, 1, 2);
      search.dot(2, 2, 2);
      search.ratio(3, 1, ONE, 2, ONE);
      search.range(4, 2, 1);
      search.range(14, 2);
      search.combine(3, [1, ONE, 2], [2, 3, -1]);
      search.combine(3, [1, 4, 1], [3, ONE, 0.5], [3, 3, 1]);
      search.combine(1);
      const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
      const share = dot(first, x) / dot(x, x);
      const change = x.map((value, i) => value - first[i]);
      const registers = await search.read();
      const expected = [1, dot(first, x), dot(x, x), share, Math.max(...change), Math.min(...change)];
      expected.forEach((value, index) => expect(Math.abs(registers[index] / value - 1)).toBeLessThan(CLOSE));
      expect(distance(registers.subarray(14), [Math.max(...x), Math.min(...x)])).toBeLessThan(CLOSE);
      const mixed = x.map(
        (value, i) => first[i] * expected[4] + (0.5 + share) * (2 * first[i] - share * value),
      );
      expect(distance(await readVector(session, 3), mixed)).toBeLessThan(CLOSE);
      expect((await readVector(session, 1)).every((value) => value === 0)).toBe(true);
    }));
});

test('many blocks and dispatches give the very numbers of one', async () => {
  const system = awkwardSystem(2, 2001, { longest: 900 });
  const answers = [{}, LAYOUTS['tiny limits']].map((limits) =>
    withSession(system, { limits }, async (session) => {
      await start(session, system);
      session.proof.fold('values', 2, 0.1, 10);
      const certificate = await session.proof.certify({ typical: 1 });
      const advance = await session.proof.advance(2, 10, 0);
      return [certificate, advance, await session.proof.readValues(), await session.proof.readPolicy()];
    }),
  );
  expect(plan(system, { ...PROFILE, ...LAYOUTS['tiny limits'] }).length).toBeGreaterThan(10);
  expect(await answers[1]).toEqual(await answers[0]);
});

const loop = (state, p, reward) => ({ reward, next: [[state, p]] });

test('ties go to the first row, within a lane and across a team', () => {
  const rows = (state, count) => Array.from({ length: count }, (_, k) => loop(state, 0.5, k < 2 ? 0 : 1));
  return withSession(systemOf([rows(0, 5), rows(1, 3000)]), {}, async ({ proof, search }) => {
    await proof.certify({ typical: 1 });
    expect([...(await proof.readPolicy())]).toEqual([2, 2]);
    search.restart(1);
    search.sweep(0, 1);
    expect([...(await proof.readPolicy())]).toEqual([2, 2]);
    await proof.advance(1, 1, 0);
    expect([...(await proof.readPolicy())]).toEqual([2, 2]);
  });
});

test('a self-loop is solved out at a lifetime of 1e9, and takes a plain step if it never ends', () =>
  withSession(systemOf([[loop(0, 1 - 1e-9, 1)], [loop(1, 1, -1)]]), {}, async (session) => {
    await session.proof.certify({ typical: 1 });
    session.search.restart(1);
    session.search.relax(0, 1, false);
    session.search.multiply(1, 2);
    const [long, endless] = await readVector(session, 1, 2e9);
    expect(long / 1e9).toBeCloseTo(1, 5);
    expect(endless).toBe(-1);
    expect(distance(await readVector(session, 2), [1, 0])).toBeLessThan(CLOSE);
  }));

test('ratio survives products beyond f32, and gives 0 where the quotient has no value', () =>
  withSession(systemOf([[loop(0, 0.5, 1)]]), {}, async ({ proof, search }) => {
    await proof.certify({ typical: 1 });
    search.restart(1);
    search.sweep(0, 1);
    const [HUGE, TINY, ZERO] = [1, 3, 5];
    [-3e30, 2e-30, 0].forEach((constant, index) => {
      search.combine(2, [1, ONE, constant]);
      search.range(2 * index + 1, 2);
    });
    search.ratio(7, HUGE, HUGE, HUGE, ONE);
    search.ratio(8, TINY, TINY, TINY, ONE);
    search.ratio(9, HUGE, ONE, TINY, ONE);
    search.ratio(10, ONE, ONE, ZERO, ONE);
    search.ratio(11, ZERO, ONE, ZERO, ZERO);
    const registers = await search.read();
    expect(registers[7] / -3e30).toBeCloseTo(1, 5);
    expect(registers[8] / 2e-30).toBeCloseTo(1, 5);
    expect([...registers.subarray(9, 12)]).toEqual([0, 0, 0]);
  }));
