import { expect, test } from 'vitest';
import { steer, surelySucceeds } from '../../src/model/graph/attractors.js';
import { endComponents } from '../../src/model/graph/end-components.js';
import { graphOf } from '../../src/model/graph/graph.js';
import { finish } from '../../src/model/graph/steps.js';
import { createModel, solve } from '../../src/node/index.js';
import { between, pick, seeded } from '../support/random.js';
import { build, range, row } from './models.js';

/** Rows as lists of successors, mostly near their own state, so that components nest and split many times. */
function randomSuccessors(random) {
  const size = between(random, 1, 60);
  const spread = pick(random, [1, 2, 5, size]);
  const near = (state) => Math.min(size - 1, Math.max(0, state + between(random, -spread, spread)));
  return range(size, (state) =>
    range(pick(random, [0, 1, 2, 2, 2, 3, 3, 3]), () => range(pick(random, [1, 2, 2]), () => near(state))),
  );
}

const graphFrom = (successors) =>
  graphOf(
    build({
      states: successors.map((rows) => rows.map((to) => row(0, ...to.map((t) => [t, 1 / to.length])))),
    }),
  );

function closure(successors, start) {
  const seen = new Set([start]);
  for (const state of seen) for (const target of successors[state].flat()) seen.add(target);
  return seen;
}

/** The textbook's fixed point: drop the rows with a successor that cannot return. */
function naiveInnerRows(successors) {
  const closures = successors.map((_, state) => closure(successors, state));
  const kept = successors.map((rows, state) => rows.filter((to) => to.every((t) => closures[t].has(state))));
  return kept.flat().length === successors.flat().length ? kept : naiveInnerRows(kept);
}

function naiveSureRegion(successors, goal) {
  const hopeful = successors.map((_, state) => closure(successors, state).has(goal));
  const kept = successors.map((rows) => rows.filter((to) => to.every((t) => hopeful[t])));
  return kept.flat().length === successors.flat().length ? hopeful : naiveSureRegion(kept, goal);
}

test('end components are those of the textbook algorithm', () => {
  for (const seed of range(300)) {
    const successors = randomSuccessors(seeded(seed));
    const graph = graphFrom(successors);
    const { of, inner } = endComponents(graph, graph.allowed);
    const kept = naiveInnerRows(successors);
    const expected = successors.flatMap((rows, state) => rows.map((to) => +kept[state].includes(to)));
    expect([...inner], `seed ${seed}`).toEqual(expected);
    const leaders = kept.map((rows, state) => (rows.length ? Math.min(...closure(kept, state)) : -1));
    expect(
      Array.from(of, (component) => (component < 0 ? -1 : of.indexOf(component))),
      `seed ${seed}`,
    ).toEqual(leaders);
  }
});

test('the states that surely arrive are those of the nested fixed point', () => {
  for (const seed of range(300)) {
    const successors = randomSuccessors(seeded(seed)).with(0, []);
    const graph = graphFrom(successors);
    const goal = Uint8Array.from(successors, (_, state) => state === 0);
    const { states } = finish(surelySucceeds(graph, graph.allowed, goal));
    expect(Array.from(states, Boolean), `seed ${seed}`).toEqual(naiveSureRegion(successors, 0));
  }
});

test('steering takes the row most likely to get nearer', () => {
  const graph = graphOf(
    build({ states: [[row(0, [1, 0.125], [0, 0.875]), row(0, [1, 0.875], [0, 0.125])], []] }),
  );
  const policy = Int32Array.of(-1, -1);
  steer(graph, graph.allowed, Uint8Array.of(0, 1), policy);
  expect([...policy]).toEqual([1, -1]);
});

function counting(length, step) {
  const counts = new Uint32Array(length + 1);
  for (let index = 0; index <= length; index++) counts[index] = index * step;
  return counts;
}

// Quadratic work would take hours here, and recursion would overflow the stack.
test.each([1, 2, 50])('a random walk over 200,000 states in loops of %i comes apart loop by loop', (loop) => {
  const size = 200_000;
  const targets = new Uint32Array(4 * size);
  for (let state = 0; state < size; state++) {
    const next = state - (state % loop) + ((state + 1) % loop);
    const walk = state < loop ? [next, next] : [state - loop, Math.min(size - 1, state + loop)];
    targets.set([next, next, ...walk], 4 * state);
  }
  const graph = graphOf(
    createModel({
      stateOffsets: counting(size, 2),
      rowOffsets: counting(2 * size, 2),
      targets,
      probabilities: new Float64Array(4 * size).fill(0.5),
      rewards: new Float64Array(2 * size),
    }),
  );
  expect(endComponents(graph, graph.allowed).count).toBe(size / loop);
});

/** Each state steps to the next at a reward of 1, and the last one to `last`. */
function chain(size, last) {
  const steps = counting(size, 1);
  const ones = new Float64Array(size).fill(1);
  const targets = steps.slice(1).fill(last, -1);
  return createModel({ stateOffsets: steps, rowOffsets: steps, targets, probabilities: ones, rewards: ones });
}

test('a chain of 10 million states that closes into a ring is one end component', () => {
  const graph = graphOf(chain(10_000_000, 0));
  const { count, inner } = endComponents(graph, graph.allowed);
  expect([count, inner.includes(0)]).toEqual([1, false]);
});

test('a long chain is solved without a sweep for each link', async () => {
  const last = 500_000;
  const { status, lower, upper } = await solve(chain(last + 1, last), {
    until: [last],
    backend: 'cpu',
    maxSweeps: 10,
  });
  expect(status).toBe('converged');
  expect(lower[0]).toBeLessThanOrEqual(last);
  expect(upper[0]).toBeGreaterThanOrEqual(last);
});
