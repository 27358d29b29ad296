import { describe, expect, test } from 'vitest';
import { gridModel, randomModel, tandemModel } from '../../src/families/index.js';
import { createModel, InputError, prepare, solve } from '../../src/node/index.js';
import { backends } from '../support/backends.js';

const GRID_VALUE = 353.1238666;
const grid = gridModel({ side: 32 });

function expectGridValue({ lower, upper }) {
  expect(lower[0]).toBeLessThanOrEqual(GRID_VALUE + 1e-7);
  expect(upper[0]).toBeGreaterThanOrEqual(GRID_VALUE - 1e-7);
  expect(upper[0] - lower[0]).toBeLessThan(Infinity);
}

describe.each(backends)('on %s', (backend) => {
  test('an abort returns bounds that are valid, and better than the first', async () => {
    const controller = new AbortController();
    const widths = [];
    const onProgress = ({ width, sweeps }) => {
      widths.push(width);
      if (sweeps > 90) controller.abort();
    };
    const result = await solve(grid, {
      backend,
      method: 'value-iteration',
      signal: controller.signal,
      onProgress,
    });
    expect(result.status).toBe('aborted');
    expectGridValue(result);
    expect(result.upper[0] - result.lower[0]).toBeLessThan(widths[0]);
  });

  test('a timer can abort a long solve', async () => {
    const model = tandemModel({ side: 60, discount: 0.9999999 });
    const signal = AbortSignal.timeout(50);
    expect((await solve(model, { backend, method: 'value-iteration', tolerance: 0, signal })).status).toBe(
      'aborted',
    );
  });

  test.each([
    [{ timeLimitMs: 0 }, 'time-limit'],
    [{ maxSweeps: 7 }, 'sweep-limit'],
  ])('%j ends as %s, with valid bounds', async (limit, status) => {
    const result = await solve(grid, { backend, ...limit });
    expect(result.status).toBe(status);
    expectGridValue(result);
  });

  test('a solve resumes from its last checkpoint, and leaves the start alone', async () => {
    const saved = [];
    const checkpoint = { intervalMs: 0, save: (values) => void saved.push(values) };
    const whole = await solve(grid, { backend, checkpoint });
    const start = saved.at(-1).slice();
    const resumed = await solve(grid, { backend, start });
    expect([whole.status, resumed.status, resumed.sweeps]).toEqual(['converged', 'converged', 1]);
    expect(saved.length).toBeGreaterThan(1);
    expect(start).toEqual(saved.at(-1));
  });

  test('a solve that is cut short saves once more', async () => {
    const saved = [];
    await solve(grid, { backend, maxSweeps: 30, checkpoint: { save: (values) => void saved.push(values) } });
    expect(saved.map((values) => values[0] > 0)).toEqual([true]);
  });

  test('a prepared model gives what solve gives, also to overlapping calls', async () => {
    const model = randomModel({ states: 300 });
    const prepared = await prepare(model, { backend });
    const tolerances = [1e-2, 1e-9];
    const results = Promise.all(tolerances.map((tolerance) => prepared.solve({ tolerance })));
    prepared.dispose();
    for (const [n, result] of (await results).entries()) {
      const alone = await solve(model, { backend, tolerance: tolerances[n] });
      expect(result.status).toBe('converged');
      expect(Math.abs(result.values[7] - alone.values[7])).toBeLessThanOrEqual(tolerances[n]);
    }
    await expect(prepared.solve()).rejects.toThrow(/disposed/);
  });

  test('concurrent solves do not disturb each other', async () => {
    const results = await Promise.all(
      [grid, tandemModel({ side: 30 }), grid].map((model) => solve(model, { backend, tolerance: 1e-3 })),
    );
    const expected = [GRID_VALUE, 34120.80202, GRID_VALUE];
    expect(results.map(({ values }) => values[0])).toEqual(
      expected.map((value) => expect.closeTo(value, 2.9)),
    );
  });
});

test('a result can be posted from a worker, and read by name', async () => {
  const arrays = { stateOffsets: [0, 2, 2], rowOffsets: [0, 1, 2], targets: [1, 1], probabilities: [1, 1] };
  const result = await solve(
    createModel({ ...arrays, rewards: [1, 2], states: ['a', [1, 2]], actions: ['x', 'y'] }),
  );
  expect(structuredClone(result).policy).toEqual(Int32Array.of(1, -1));
  expect(result.at('a')).toMatchObject({ value: expect.closeTo(2, 6), action: 'y' });
  expect(result.at([1, 2])).toEqual({ value: 0, lower: 0, upper: 0, action: undefined });
  expect(() => result.policyAt('b')).toThrow('The model has no state "b".');
});

test.each([
  [{ tolerence: 1 }, /no option "tolerence"/],
  [{ tolerance: -1 }, /tolerance must be/],
  [{ relativeTolerance: NaN }, /relativeTolerance must be/],
  [{ maxSweeps: 1.5 }, /maxSweeps must be/],
  [{ timeLimitMs: '1' }, /timeLimitMs must be/],
  [{ method: 'simplex' }, /method must be one of/],
  [{ backend: 'cuda' }, /backend must be one of/],
  [{ device: {} }, /device must be a GPUDevice/],
  [{ signal: true }, /signal must be/],
  [{ start: [0] }, /start must have 1024 entries/],
  [{ start: new Float64Array(1024).fill(NaN) }, /start\[0\]/],
  [{ start: 'below', method: 'gauss-seidel' }, /does not go with/],
  [{ delta: 1e-9 }, /delta applies only/],
  [{ checkpoint: {} }, /checkpoint.save must be/],
  [{ horizon: 3, start: 'below' }, /start does not apply/],
])('bad option %# is refused', async (options, message) => {
  const error = await solve(grid, options).catch((caught) => caught);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test('a best reward past the limit is refused, by state', async () => {
  const arrays = {
    stateOffsets: [0, 1],
    rowOffsets: [0, 1],
    targets: [0],
    probabilities: [1],
    discount: 0.5,
  };
  await expect(solve(createModel({ ...arrays, rewards: [1e300] }))).rejects.toThrow(
    /state 0 is 1e\+300; the limit/,
  );
});

test('under the average reward, progress follows the width of the gain', async () => {
  const widths = [];
  const onProgress = ({ width }) => widths.push(width);
  const result = await solve(tandemModel({ side: 8, discount: 1 }), { average: true, onProgress });
  expect(widths).toEqual(widths.toSorted((a, b) => b - a));
  expect(widths.at(-1)).toBeGreaterThanOrEqual(result.upper[0] - result.lower[0]);
  expect(widths.at(-1)).toBeLessThan(widths[0] / 1000);
});
