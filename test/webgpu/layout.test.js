import { expect, test } from 'vitest';
import { bytesBefore, HEADER_WORDS, isTeam, planBlocks } from '../../src/backends/webgpu/layout.js';
import { Pace } from '../../src/backends/webgpu/pace.js';
import { gridModel } from '../../src/families/index.js';
import { seeded } from '../support/random.js';
import { systemOf } from './systems.js';

const SOFTWARE = { bindingBytes: 2 ** 27, busyLanes: 1, dispatchWork: 2 ** 12 };
const HARDWARE = { ...SOFTWARE, busyLanes: 2 ** 16 };

const plan = (system, profile) => [...planBlocks(system, system.stateCount, profile)];

/** A system with these row lengths. */
function shaped(lengths) {
  return systemOf(
    lengths.map((own) => own.map((length) => ({ reward: 0, next: Array(length).fill([0, 0]) }))),
  );
}

const heavyTail = (random, most) => Math.min(most, Math.floor(1 / (random() + 1e-9)));
const range = (length, make) => Array.from({ length }, (_, index) => make(index));
const random = seeded(1);

test.each([
  ['heavy-tailed rows', range(3000, () => range(heavyTail(random, 300), () => heavyTail(random, 5000)))],
  ['one long row in each 64', [range(6400, (row) => (row % 64 ? 1 : 2000))]],
  [
    'a long row at another place in each state',
    range(64, (state) => range(64, (row) => (row === state ? 900 : 0))),
  ],
])('padding stays bounded on %s, and every block fits', (_, lengths) => {
  const system = shaped(lengths);
  for (const profile of [SOFTWARE, HARDWARE]) {
    const blocks = plan(system, { ...profile, bindingBytes: 2 ** 22 });
    const slices = blocks.flatMap((block) => block.slices);
    const bytes = blocks.reduce((sum, block) => sum + block.bytes, 0) - 4 * HEADER_WORDS * slices.length;
    expect(bytes).toBeLessThan(2 * bytesBefore(system, system.stateCount));
    expect(blocks.every((block) => block.bytes <= 2 ** 22)).toBe(true);
    expect(slices.flatMap((slice) => slice.states).sort((a, b) => a - b)).toEqual([...lengths.keys()]);
  }
});

test('lanes share the terms of long rows, and the rows of many actions', () => {
  const shapeOf = (own, profile) => plan(shaped([own]), profile)[0].slices[0];
  expect(shapeOf([200_000], SOFTWARE)).toMatchObject({ rowShift: 0, termShift: 6, turns: 3125 });
  expect(shapeOf(Array(100_000).fill(1), SOFTWARE)).toMatchObject({ rowShift: 6, termShift: 0, steps: 1563 });
  expect([SOFTWARE, HARDWARE].map((profile) => isTeam(shapeOf([500], profile)))).toEqual([false, true]);
});

test('a grid is coloured by its diagonals', () => {
  const [{ colours }] = plan(gridModel({ side: 40 }), SOFTWARE);
  expect([...colours]).toEqual(range(1600, (state) => ((state % 40) + Math.floor(state / 40)) % 16));
});

test.each([
  ['a slow adapter', 0.1, 1e-3],
  ['a fast GPU', 1, 1e-7],
  ['a browser that answers every 100 ms', 100, 1e-7],
])('submits settle at the target time on %s', (_, latencyMs, msPerWork) => {
  const pace = new Pace(75);
  pace.record(0, latencyMs);
  for (let n = 0; n < 8; n++) pace.record(pace.budget, latencyMs + pace.budget * msPerWork);
  pace.record(1, latencyMs + 1);
  expect(pace.budget * msPerWork).toBeCloseTo(75, 3);
});
