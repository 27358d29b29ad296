import { expect, test } from 'vitest';
import { Pace } from '../../src/backends/webgpu/pace.js';
import { bytesBefore, HEADER_WORDS, isTeam } from '../../src/backends/webgpu/stored/layout.js';
import { seatWaves } from '../../src/backends/webgpu/stored/waves.js';
import { seeded } from '../support/random.js';
import { plan, systemOf } from './systems.js';

const SOFTWARE = { bindingBytes: 2 ** 27, busyLanes: 1, dispatchWork: 2 ** 12 };
const HARDWARE = { ...SOFTWARE, busyLanes: 2 ** 16 };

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
    expect(slices.reduce((sum, slice) => sum + slice.states, 0)).toBe(lengths.length);
  }
});

test('lanes share the terms of long rows, and the rows of many actions', () => {
  const shapeOf = (own, profile) => plan(shaped([own]), profile)[0].slices[0];
  expect(shapeOf([200_000], SOFTWARE)).toMatchObject({ rowShift: 0, termShift: 6, turns: 3125 });
  expect(shapeOf(Array(100_000).fill(1), SOFTWARE)).toMatchObject({ rowShift: 6, termShift: 0, steps: 1563 });
  expect([SOFTWARE, HARDWARE].map((profile) => isTeam(shapeOf([500], profile)))).toEqual([false, true]);
});

test('a block is as large as a binding', () => {
  const system = shaped(range(5000, () => [3, 3]));
  const sizes = plan(system, { ...SOFTWARE, bindingBytes: 2 ** 17 }).map((block) => block.bytes);
  expect(Math.min(...sizes.slice(0, -1))).toBeGreaterThan(0.5 * 2 ** 17);
  expect(plan(system, SOFTWARE)).toHaveLength(1);
});

test.each([
  ['a grid', range(200 * 200, (state) => (state % 200) + Math.floor(state / 200))],
  ['a chain', range(20_000, (state) => state)],
  [
    'a chain with a wide wave now and then',
    range(20_000, (i) => 64 * Math.floor(i / 400) + Math.min(63, i % 400)),
  ],
  ['no links', range(1000, () => 0)],
])(
  'tiles give each state of %s a seat of its own, in the order of the waves, and are mostly full',
  (_, waves) => {
    const [seats, steps] = [new Set(), new Map()];
    let depths;
    seatWaves(Uint32Array.from(waves), 64, {
      takesPart: () => true,
      begin: (given) => (depths = given),
      seat(state, lane, step) {
        if (step < depths[lane >> 6]) seats.add(64 * lane + step);
        steps.set(waves[state], step);
      },
    });
    expect(seats.size).toBe(waves.length);
    expect([...steps].filter(([wave, step]) => step > 0 && steps.get(wave - 1) !== step - 1)).toEqual([]);
    expect(64 * depths.reduce((a, b) => a + b)).toBeLessThan(3 * waves.length + 64 * 64);
  },
);

test.each([
  ['a slow adapter', 0.1, 1e-3, 0],
  ['a fast GPU', 1, 1e-7, 0],
  ['a GPU behind 100 ms', 100, 1e-7, 0],
  ['a browser that answers every 100 ms', 0, 1e-7, 100],
])('overlapping submits settle near the target time on %s', (_, latencyMs, msPerWork, pollMs) => {
  const pace = new Pace({ submitMs: 75, firstWork: 2 ** 20 });
  const flights = [];
  let [now, freeAt] = [0, 0];
  const send = (work) => {
    freeAt = Math.max(freeAt, now) + work * msPerWork;
    const arrivedAt = pollMs ? pollMs * (Math.floor(freeAt / pollMs) + 1) : freeAt + latencyMs;
    flights.push({ sentAt: now, arrivedAt, queued: work, done: work, isCold: false });
  };
  send(0);
  for (let n = 0; n < 60; n++) {
    now = flights[0].arrivedAt;
    pace.record(flights.shift());
    // Far below the 2 s after which Windows resets a GPU, unless the very first guess is too slow already.
    expect(pace.budget * msPerWork).toBeLessThan(Math.max(400, 1.01 * 2 ** 20 * msPerWork));
    while (flights.length < 4) send(pace.budget);
  }
  expect(pace.budget * msPerWork).toBeGreaterThan(50);
  expect(pace.budget * msPerWork).toBeLessThan(110);
});
