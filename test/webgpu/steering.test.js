// A program gives the same on the device as on the host, however late the device answers.
import { describe, expect, test } from 'vitest';
import { ONE } from '../../src/backends/backend.js';
import { runOnHost } from '../../src/backends/steering/host.js';
import { HUGE, NEVER, parseRule, register } from '../../src/backends/steering/rule.js';
import { gridModel, tandemModel } from '../../src/families/index.js';
import { prepare, solve } from '../../src/node/index.js';
import { watchedDevice } from '../support/device.js';
import { readVector, systemOf, withSession } from './systems.js';

const system = systemOf([[{ reward: 1, next: [[0, 0.5]] }]]);

const RUNNERS = {
  host: runOnHost,
  device: (program, search) => search.steering.run(program),
};

describe.each(Object.entries(RUNNERS))('on the %s', (_, runner) => {
  /** Runs the stages that `make` gives, with vector 1 holding 1. Returns the memory, and the number in vector 2. */
  const run = (make) =>
    withSession(system, {}, async (session) => {
      const { proof, search } = session;
      await proof.certify({ typical: 1 });
      search.restart(1);
      search.sweep(0, 1);
      const memory = new Map();
      await runner({ memory, inputs: [], watch() {}, ...make(search, memory) }, search);
      return { ...Object.fromEntries(memory), vector: (await readVector(session, 2))[0] };
    });

  test('a rule computes as JavaScript would, and sees no infinity or NaN', async () => {
    const rule = `
      a = 2 + 3 * 4 - 6 / 3 - 1; // 11
      b = -a < 0 && !(a == 12) || 0;
      c = a <= 10 ? 1 : a >= 12 ? 2 : 3;
      d = max(min(a, 4), abs(-2)) + floor(2.5) + sqrt(16) + log(1);
      if (a > 11) e = 1; else if (unset) e = 2; else { e = 3; f = ${NEVER}; }
      infinite = ${register(1)};
      undefinedOne = ${register(3)};
      next = end;`;
    const memory = await run((search) => {
      const work = () => {
        search.combine(3, [1, ONE, -Infinity]);
        search.combine(4, [1, ONE, NaN]);
      };
      const look = () => (search.range(1, 3), search.range(3, 4));
      return {
        first: { name: 'only', cost: 0.25, work, look, rule },
        routines: [[{ name: 'unused', cost: 0, rule: '' }]],
      };
    });
    expect(memory).toMatchObject({ a: 11, b: 1, c: 3, d: 10, e: 3, f: NEVER, spent: 0.25 });
    expect([memory.infinite, memory.undefinedOne]).toEqual([-HUGE, HUGE]);
  });

  test('only the stages whose turn comes do their work, and the host prepares a stage at each visit', async () => {
    const prepared = [];
    const memory = await run((search, numbers) => {
      const adding = (name, amount, rule, more) => {
        const work = () => search.combine(2, [2, ONE, 1], [1, ONE, amount]);
        return { name, cost: 1, work, look: () => search.range(1, 2), rule, ...more };
      };
      const prepare = async () => {
        prepared.push((await search.read())[1]);
        numbers.set('goal', 20 * prepared.length + 110);
      };
      return {
        first: adding('begin', 0, 'goal = 7; next = ones;'),
        routines: [
          [
            adding(
              'ones',
              1,
              `if (${register(1)} >= goal) next = goal > 140 ? end : goal > 7 ? asks : hundred;`,
            ),
          ],
          [adding('never', 500, 'next = end;')],
          [adding('hundred', 100, 'next = asks;'), adding('asks', 10, 'next = ones;', { prepare })],
        ],
      };
    });
    expect(prepared).toEqual([107, 130]);
    expect(memory).toMatchObject({ vector: 150, spent: 1 + 7 + 1 + (1 + 13) + (1 + 10) });
  });
});

test.each(['a = ;', 'a = 1', 'if a { }', 'a = min(1);', 'a = 1; }', 'a = Infinity;'])(
  'the rule %j is refused',
  (rule) => expect(() => parseRule(rule)).toThrow(/^A rule needs/),
);

test('a device that answers late does the very same sweeps, and is hardly ever left without work', async () => {
  const { device, seen, faults } = await watchedDevice();
  try {
    const prepared = await prepare(gridModel({ side: 20 }), { device });
    const prompt = await prepared.solve();
    faults.latencyMs = 20;
    seen.drains = 0;
    const late = await prepared.solve();
    prepared.dispose();
    expect(prompt.sweeps).toBeGreaterThan(50);
    expect([late.status, late.sweeps, late.values]).toEqual(['converged', prompt.sweeps, prompt.values]);
    expect(seen.drains).toBeLessThanOrEqual(12);

    // The upload of a method's memory is the only one of its size.
    faults.latencyMs = 0;
    faults.skipWrite = (_, bytes) => bytes === 900;
    await expect(solve(gridModel({ side: 3 }), { device, backend: 'webgpu' })).rejects.toThrow(
      /memory did not/,
    );
  } finally {
    device.destroy();
  }
});

test.each([5, 23, 40])('the device keeps to a limit of %d sweeps', async (maxSweeps) => {
  const { status, sweeps } = await solve(tandemModel({ side: 20 }), { backend: 'webgpu', maxSweeps });
  expect(status).toBe('sweep-limit');
  expect(sweeps).toBeLessThanOrEqual(maxSweeps);
  expect(sweeps).toBeGreaterThan(maxSweeps - 4);
});
