import { readdirSync, readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { Uint8ArrayReader, Uint8ArrayWriter, ZipReader } from '@zip.js/zip.js';
import { expect, test } from 'vitest';
import { tandemModel } from '../../src/families/index.js';
import { writeResult } from '../../src/formats/index.js';
import { createModel, solve } from '../../src/node/index.js';
import { exactOf, randomTabled, tabled } from '../formula/tabled.js';
import { times } from '../solver/models.js';
import { scratch } from '../support/cli.js';
import { brokenPromises, toArrays } from '../support/oracle.js';
import { seeded } from '../support/random.js';
import { ratio } from '../support/rational.js';
import { describeMpi, DIST, joined, launch, mpis, runTasks } from './support.js';

/** A ring on which each state may step on or stay. */
function ring(stateCount, discount = ratio(99, 100)) {
  const step = (state) => [
    [(state + 1) % stateCount, ratio(2, 3)],
    [(state + stateCount - 1) % stateCount, ratio(1, 3)],
  ];
  const states = times(stateCount, (state) => [
    { reward: ratio(state % 5, 3), next: step(state) },
    { reward: ratio(1, 2), next: [[state, 1]] },
  ]);
  return { states, discount };
}

const RING = ring(9);
const arrays = toArrays(RING);
const changed = (name, index, value) => ({ ...arrays, [name]: arrays[name].with(index, value) });
const slow = { method: 'value-iteration' };
const blocks = [0, 3, 6, 9];

/** The first 20 of 400 states have 100 actions each, and so five sixths of the work. */
const lopsided = toArrays({
  discount: 0.5,
  states: times(400, (state) =>
    times(state < 20 ? 100 : 1, (action) => ({ reward: action, next: [[state, 1]] })),
  ),
});

const REFUSALS = [
  [
    { arrays: changed('probabilities', 21, 0.5) },
    /^In rows\(5, 9\): At state 7, action 0: the probabilities sum to 0.83/,
  ],
  [
    { arrays: changed('targets', 14, 9) },
    /At state 4, action 1: target 9 is not a state, as the last state is 8/,
  ],
  [{ arrays: changed('targets', 14, 1.5) }, /At state 4, action 1: target 1.5 is not a state/],
  [{ arrays: changed('rewards', 16, NaN) }, /At state 8, action 0: the reward must be finite/],
  [
    { arrays: { ...arrays, weights: times(9, (state) => (state === 5 ? -1 : 1)) } },
    /weight of state 5 must be/,
  ],
  [
    { arrays: { ...arrays, weights: times(9, (state) => (state === 6 ? 0.5 : 1)) } },
    /assumption 2 at state 5, action 0/,
  ],
  [{ arrays: { ...arrays, discount: 1 } }, /From state 0 some policy never ends, .* needs graph analysis/],
  [{ options: { reach: [1] } }, /^reach needs graph analysis/],
  [{ options: { average: true } }, /^average needs graph analysis/],
  [{ options: { blocks: [0, 5, 4, 9] } }, /^blocks must be 4 whole numbers/],
  [
    { options: { start: times(9, (state) => (state === 8 ? NaN : 0)) } },
    /starting value of state 8 must be a number/,
  ],
  [
    { options: { horizon: 2, terminalValues: times(8, () => 0) } },
    /terminalValues\(6, 9\) must have 3 entries, found 2/,
  ],
  [{ options: { stagePolicies: true } }, /^stagePolicies needs horizon/],
  [{ fault: { rank: 2, kind: 'tolerance' } }, /tolerance is none on rank 0 and 0.5 on rank 2/],
  [{ fault: { rank: 1, kind: 'discount' } }, /discount is 0.99 on rank 0 and 0.495 on rank 1/],
];
const FAILURES = [
  { fault: { rank: 1, kind: 'rows' } },
  { fault: { rank: 2, kind: 'progress' }, options: slow },
  { fault: { rank: 1, kind: 'save' }, options: { ...slow, checkpoint: { intervalMs: 0 } } },
  { fault: { rank: 0, kind: 'write' }, format: 'csv' },
];
const named = { ...arrays, actions: times(18, (row) => (row % 2 ? 'stay' : 'go, "on"')) };
const stages = { horizon: 3, stagePolicies: true };
const OTHERS = {
  aborted: { fault: { rank: 2, kind: 'abort' }, options: slow },
  timed: {
    options: { ...slow, timeLimitMs: 30, tolerance: 0 },
    arrays: toArrays(ring(9, ratio(999_999, 1_000_000))),
  },
  saved: { options: { ...slow, maxSweeps: 9, checkpoint: {} } },
  balanced: { arrays: lopsided, options: { blocks: undefined } },
  noted: { arrays: changed('probabilities', 21, 0.666_667) },
  typical: {
    arrays: { ...arrays, rewards: times(18, (row) => 1000 ** (4 - (row >> 1))), discount: 0.5 },
    options: slow,
  },
  ...Object.fromEntries(
    ['csv', 'json', 'npz'].map((format) => [
      format,
      { arrays: named, format, options: { ...stages, blocks: [0, 0, 7, 9] } },
    ]),
  ),
};

/** A file as text; an archive as its members, since its headers tell the time. */
async function contentOf(bytes, format) {
  if (format !== 'npz') return Buffer.from(bytes).toString();
  const entries = await new ZipReader(new Uint8ArrayReader(new Uint8Array(bytes)), {
    useWebWorkers: false,
  }).getEntries();
  return Promise.all(
    entries.map(async (entry) => [entry.filename, await entry.getData(new Uint8ArrayWriter())]),
  );
}

describeMpi(
  'wessels/mpi on WebGPU',
  () => {
    test('formula models are solved by block, and a GPU that fails on one rank fails on all', async () => {
      const models = times(6, (seed) => randomTabled(seeded(seed), seed % 2 === 1));
      const formulas = models.map((model, n) => ({
        formula: tabled(model),
        options: { backend: n < 4 ? 'cpu' : 'webgpu' },
      }));
      const faults = ['adapter', 'device'].map((kind) => ({
        arrays,
        fault: { rank: 1, kind },
        options: { ...slow, backend: 'webgpu' },
      }));
      const outcomes = await runTasks({ ranks: 2 }, [...formulas, ...faults]);
      for (const model of models) {
        const result = joined(outcomes.shift());
        expect(brokenPromises(exactOf(model), result), JSON.stringify(model)).toEqual([]);
        expect(result.status).toBe('converged');
      }
      for (const code of ['unavailable', 'device-lost']) {
        const error = { name: 'BackendError', code, message: expect.stringMatching(/^On rank 1: /) };
        expect(outcomes.shift()).toEqual([{ error }, { error }]);
      }
    });
  },
  { long: true },
);

describeMpi(
  'blocks with different numbers of levels',
  () => {
    test('are solved together', async () => {
      const model = tandemModel({ side: 40 });
      const task = { arrays: model, options: { blocks: [0, 20, 20, 1600], tolerance: 1 } };
      const result = joined((await runTasks({ ranks: 3 }, [task]))[0]);
      const { lower, upper } = await solve(model, { backend: 'cpu' });
      expect(result.status).toBe('converged');
      expect(
        result.lower.filter((low, state) => low > upper[state] || result.upper[state] < lower[state]),
      ).toEqual([]);
    });
  },
  { long: true },
);

describeMpi(
  'a program',
  () => {
    const run = (code, cwd) =>
      launch({ ranks: 2, cwd }, [
        '--input-type=module',
        '--eval',
        code.replace('wessels/mpi', `${DIST}/mpi.js`),
      ]).done;

    test('of the manual prints what the page says, and needs no close', async () => {
      const [, code] = /^```mjs\n(.*?)^```/ms.exec(readFileSync('docs/mpi.md', 'utf8'));
      const path = scratch();
      const { status, stdout } = await run(code, path());
      expect([status, stdout.trim(), readdirSync(path())]).toEqual([
        0,
        /\/\/ (converged.*)/.exec(code)[1],
        ['walk.npz'],
      ]);
    });

    test.each([
      ['ends', '', 'the call is "solve" on rank 0 and "close" on rank 1'],
      ['throws', "throw new Error('its own error')", 'its own error'],
    ])('that %s early on one rank does not leave the other waiting', async (_, code, message) => {
      const { status, stderr } = await run(`
        import { openRanks } from 'wessels/mpi';
        const ranks = await openRanks();
        if (ranks.rank === 0) await ranks.solve({}); else { ${code} }`);
      expect([status, stderr]).toEqual([1, expect.stringContaining(message)]);
    });
  },
  { long: true },
);

describeMpi('wessels/mpi', () => {
  // One job does all, to save the time of starting it, and to show that ranks go on after an error.
  test.each(mpis)('on %s, errors, limits and files are those of all ranks together', async (mpi) => {
    const tasks = [...REFUSALS.map(([task]) => task), ...FAILURES, ...Object.values(OTHERS)];
    const outcomes = await runTasks(
      { mpi, ranks: 3 },
      tasks.map((task) => ({ arrays, ...task, options: { blocks, ...task.options } })),
    );
    for (const [, pattern] of REFUSALS) {
      const error = { name: 'InputError', message: expect.stringMatching(pattern) };
      expect(outcomes.shift()).toEqual(times(3, () => ({ error })));
    }
    for (const { fault } of FAILURES) {
      const error = { name: 'Error', message: `On rank ${fault.rank}: injected` };
      expect(outcomes.shift(), fault.kind).toEqual(times(3, () => ({ error })));
    }
    const of = Object.fromEntries(Object.keys(OTHERS).map((name, n) => [name, outcomes[n]]));
    const statuses = (name) => of[name].map(({ result }) => result.status);

    expect(statuses('aborted')).toEqual(times(3, () => 'aborted'));
    expect(brokenPromises(RING, joined(of.aborted))).toEqual([]);
    expect(statuses('timed')).toEqual(times(3, () => 'time-limit'));
    expect(brokenPromises(ring(9, ratio(999_999, 1_000_000)), joined(of.timed))).toEqual([]);
    expect(statuses('saved')).toEqual(times(3, () => 'sweep-limit'));
    expect(of.saved.map(({ saves }) => [saves.at(-1)[0].length, saves.at(-1)[1]])).toEqual(
      [0, 3, 6].map((first) => [3, first]),
    );

    const { stateOffsets } = lopsided;
    const work = of.balanced.map(
      ({ result: { first, last } }) => last - first + 2 * (stateOffsets[last] - stateOffsets[first]),
    );
    // A heavy state is a ninth of a block, and cannot be split.
    expect(Math.max(...work) / (work.reduce((a, b) => a + b) / 3)).toBeLessThan(1 + 1 / 9);
    for (const { asked, result } of of.balanced) {
      const [first, last] = asked.pop();
      expect([first <= result.first, last >= result.last]).toEqual([true, true]);
      expect(last - first).toBeLessThanOrEqual(2 + (17 / 16) * (result.last - result.first));
      expect(Math.max(...asked.map(([from, to]) => to - from))).toBeLessThan(10);
    }

    expect(joined(of.noted).notices).toEqual([
      expect.stringMatching(/^Among states 5 to 8: Normalised 1 row .* state 7/),
    ]);

    // The tolerance's floor is a median over all ranks: that of one block would be a billion times off.
    const alone = await solve(createModel(OTHERS.typical.arrays), { ...slow, backend: 'cpu' });
    expect(joined(of.typical).status).toBe('converged');
    expect(Math.abs(joined(of.typical).sweeps - alone.sweeps)).toBeLessThan(alone.sweeps / 4);

    for (const format of ['csv', 'json', 'npz']) {
      const { first: _first, last: _last, ...whole } = joined(of[format]);
      const result = {
        ...whole,
        ...Object.fromEntries(
          ['values', 'lower', 'upper'].map((key) => [key, Float64Array.from(whole[key])]),
        ),
        policy: Int32Array.from(whole.policy),
        stagePolicies: whole.stagePolicies.map((policy) => Int32Array.from(policy)),
      };
      expect(of[format].map(({ bytes }) => bytes !== undefined)).toEqual([true, false, false]);
      const expected = await buffer(writeResult(createModel(named), result, format));
      expect(await contentOf(of[format][0].bytes, format)).toEqual(await contentOf(expected, format));
    }
  });
});
