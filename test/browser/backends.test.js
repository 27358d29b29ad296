// The library by a plain module script, on every backend.
import { beforeAll, describe, expect, test } from 'vitest';
import { loopyModel, range, REWARDS, row, someStates, transientModel } from '../criteria/models.js';
import { brokenPromises, toArrays } from '../support/oracle.js';
import { between, pick, seeded } from '../support/random.js';
import { ratio } from '../support/rational.js';
import { useBrowser, usePlainSite } from './page.js';

const METHODS = ['auto', 'value-iteration', 'modified-policy-iteration', 'gauss-seidel', 'policy-iteration'];
/** Models per backend and method. WESSELS_SEEDS asks for a longer run. */
const SEEDS = Number(process.env.WESSELS_SEEDS ?? 6);

const open = useBrowser();
const site = usePlainSite();
let page;
beforeAll(async () => void (page = await open(site.url)));

/** Solves in the page the model that one of the library's functions makes. */
const solveIn = (maker, given, options) =>
  page.evaluate(
    async ([maker, given, options]) => ({ ...(await wessels.solve(wessels[maker](given), options)) }),
    [maker, given, options],
  );

function expectAnswers(result, backend, answers, slack = 0) {
  expect(result).toMatchObject({ status: 'converged', backend });
  for (const [state, value] of Object.entries(answers)) {
    expect(result.lower[state] - slack).toBeLessThanOrEqual(value);
    expect(result.upper[state] + slack).toBeGreaterThanOrEqual(value);
  }
}

const PUTERMAN = { states: [[row(5, [0, 0.5], [1, 0.5]), row(10, 1)], [row(-1, 1)]], discount: 0.95 };
const FOREST = {
  states: range(3, (age) => [
    row(age === 2 ? 4 : 0, [0, ratio(1, 10)], [Math.min(age + 1, 2), ratio(9, 10)]),
    row(age, 0),
  ]),
  discount: 0.9,
};
const GAMBLER = {
  states: range(101, (cash) =>
    range(Math.min(cash, 100 - cash) + 1, (stake) =>
      row(0, [cash + stake, ratio(2, 5)], [cash - stake, ratio(3, 5)]),
    ),
  ),
};

/** Discounted, at any scale, and with a huge penalty on a bad action. */
function discountedModel(random) {
  const { states, minimize } = loopyModel(random, { rewards: REWARDS.mixed });
  const scale = pick(random, [1e-30, 1, 1e30]);
  const scaled = ({ reward, next }) => ({
    next,
    reward: typeof reward === 'number' ? reward : reward.mul(scale),
  });
  const penalty = row((minimize ? 1e30 : -1e30) * scale, 0);
  return {
    states: states.map((rows) => (rows.length ? [...rows.map(scaled), penalty] : [])),
    minimize,
    discount: pick(random, [ratio(1, 2), ratio(9, 10), ratio(99, 100)]),
  };
}

const loopy = (random) => loopyModel(random, { rewards: REWARDS.losses });
/** Each gives an exact model, a criterion, and perhaps a limit. */
const CASES = [
  (random) => [discountedModel(random), {}],
  (random) => [discountedModel(random), {}, { maxSweeps: between(random, 0, 8) }],
  (random) => [transientModel(random), {}],
  (random, model = loopy(random)) => [model, { reach: someStates(random, model, 0.3) }],
  (random) => [loopy(random), { average: true }],
  (random) => [loopy(random), { horizon: between(random, 1, 5), stagePolicies: true }],
];

describe.each(['cpu', 'webgpu', 'gpujs'])('in a page, on %s', (backend) => {
  test('the textbook models have their known answers', async () => {
    const solveExact = (model, criterion) =>
      solveIn('createModel', toArrays(model), { backend, ...criterion });
    expectAnswers(await solveExact(PUTERMAN), backend, [-60 / 7, -20]);
    expectAnswers(await solveExact(FOREST), backend, [26.244, 29.484, 33.484]);
    expectAnswers(await solveExact(GAMBLER, { reach: [100] }), backend, { 25: 0.16, 50: 0.4, 75: 0.64 });
  });

  test('the grid has its known answer, far beyond the precision of f32', async () => {
    const result = await solveIn('gridModel', { side: 32 }, { backend, tolerance: 1e-7 });
    expectAnswers(result, backend, [353.1238666], 1e-7);
  });

  test('the infinite counter has its known answer', async () => {
    const result = await page.evaluate(async (backend) => {
      const step = (i) => ({ reward: i, next: [[i + 1, 1]] });
      const claims = { weight: (i) => 1 / (i + 2), rho: 0.75, rewardBound: 1, discount: 0.5 };
      return {
        ...(await wessels.solveCountable({ states: [10], actions: () => [0], step, ...claims }, { backend })),
      };
    }, backend);
    expectAnswers(result, backend, [22]);
  });

  test.each(METHODS)('%s keeps the promise on random models, by the exact oracle', async (method) => {
    for (let n = 0; n < SEEDS; n++) {
      const seed = SEEDS * METHODS.indexOf(method) + n;
      const [model, criterion, limit] = CASES[n % CASES.length](seeded(seed));
      const result = await solveIn('createModel', toArrays(model), {
        backend,
        method,
        ...criterion,
        ...limit,
      });
      expect(brokenPromises(model, result, criterion), `seed ${seed}`).toEqual([]);
      if (!limit) expect(result.status, `seed ${seed}`).toBe('converged');
    }
  });
});

describe('gpu.js', () => {
  /** State 0 has that many actions, or successors, and only the last leads to a reward. Its value is 1, or 1/size. */
  const solveWide = (size, byActions) =>
    page.evaluate(
      async ([size, byActions]) => {
        const others = Array.from({ length: size }, (_, n) => n + 1);
        const arrays = {
          stateOffsets: [0, ...[0, ...others].map((n) => n + (byActions ? size : 1))],
          rowOffsets: [0, ...(byActions ? others : [size]), ...others.map((n) => size + n)],
          targets: [...others, ...others],
          probabilities: [...others.map(() => (byActions ? 1 : 1 / size)), ...others.map(() => 1)],
          rewards: [...(byActions ? others : [0]).map(() => 0), ...others.map((n) => Number(n === size))],
        };
        const options = { backend: 'gpujs', method: 'value-iteration', maxSweeps: 60 };
        return wessels.solve(wessels.createModel({ ...arrays, discount: 0.5 }), options).then(
          (result) => ({ ...result }),
          ({ name, code, message }) => ({ name, code, message }),
        );
      },
      [size, byActions],
    );

  test('loops run past its default limit of 1,000 turns', async () => {
    expectAnswers(await solveWide(2990, true), 'gpujs', [1]);
    expectAnswers(await solveWide(2990, false), 'gpujs', [1 / 2990]);
  });

  // Plain sweeps would take a million steps on either model, so a broken kernel cannot hide behind their fallback.
  test.each([
    ['gauss-seidel', 'solves out self-loops', (state) => state, 100_000],
    ['policy-iteration', 'solves a cycle by its Krylov steps', (state) => (state + 1) % 3, 100_000 / 3],
  ])('%s %s', async (method, _, next, value) => {
    const model = { states: range(3, (state) => [row(Number(state === 0), next(state))]), discount: 0.99999 };
    const result = await solveIn('createModel', toArrays(model), {
      backend: 'gpujs',
      method,
      maxSweeps: 500,
    });
    // The cycle's value is within one reward of a third of the self-loop's.
    expectAnswers(result, 'gpujs', [value], 1);
  });

  test('draws that silently do nothing are an error, not convergence', async () => {
    const code = await page.evaluate(() => {
      const { prototype } = WebGL2RenderingContext;
      const { drawArrays } = prototype;
      prototype.drawArrays = () => {};
      return wessels
        .solve(wessels.gridModel({ side: 8 }), { backend: 'gpujs' })
        .catch((error) => error.code)
        .finally(() => (prototype.drawArrays = drawArrays));
    });
    expect(code).toBe('skipped-work');
  });

  test('a state too large for one loop is refused, with both numbers', async () => {
    expect(await solveWide(40_000, false)).toMatchObject({
      name: 'BackendError',
      code: 'too-large',
      message: expect.stringMatching(/at most 32768 .* found 40001/),
    });
  });

  test('vectors stay in textures between sweeps, and none outlives its solve', async () => {
    const { sweeps, vectorReads, leaked } = await page.evaluate(async () => {
      const counts = { createTexture: 0, deleteTexture: 0, readPixels: 0 };
      const { prototype } = WebGL2RenderingContext;
      const originals = Object.keys(counts).map((name) => [name, prototype[name]]);
      const run = () =>
        wessels.solve(wessels.gridModel({ side: 16 }), { backend: 'gpujs', method: 'value-iteration' });
      await run();
      for (const [name, original] of originals) {
        prototype[name] = function (...args) {
          if (name !== 'readPixels' || args[2] * args[3] >= 16 * 16) counts[name]++;
          return original.apply(this, args);
        };
      }
      const { sweeps } = await run();
      Object.assign(prototype, Object.fromEntries(originals));
      return { sweeps, vectorReads: counts.readPixels, leaked: counts.createTexture - counts.deleteTexture };
    });
    expect(vectorReads).toBeGreaterThan(0);
    expect(vectorReads).toBeLessThan(sweeps / 20);
    expect(leaked).toBe(0);
  });

  test('solves of different sizes can overlap', async () => {
    const [grid, forest] = await Promise.all([
      solveIn('gridModel', { side: 32 }, { backend: 'gpujs', method: 'gauss-seidel' }),
      solveIn('createModel', toArrays(FOREST), { backend: 'gpujs' }),
    ]);
    expectAnswers(grid, 'gpujs', [353.1238666], 1e-7);
    expectAnswers(forest, 'gpujs', [26.244]);
  });

  test("it leaves WebGPU's global GPU in place", async () => {
    await solveIn('gridModel', { side: 2 }, { backend: 'gpujs' });
    expect(await page.evaluate(() => navigator.gpu instanceof GPU)).toBe(true);
  });

  test('a lost context is a typed error, and the next solve gets a new one', async () => {
    const code = await page.evaluate(() => {
      const { prototype } = WebGL2RenderingContext;
      const { flush } = prototype;
      prototype.flush = function () {
        prototype.flush = flush;
        this.getExtension('WEBGL_lose_context').loseContext();
      };
      return wessels.solve(wessels.gridModel({ side: 8 }), { backend: 'gpujs' }).catch((error) => error.code);
    });
    expect(code).toBe('device-lost');
    const options = { backend: 'gpujs', method: 'value-iteration' };
    expectAnswers(await solveIn('createModel', toArrays(FOREST), options), 'gpujs', [26.244]);
  });
});

test('no error or failed request reached the page', () => expect(page.faults).toEqual([]));
