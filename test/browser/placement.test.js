// Where a solve runs in pages that lack one thing or another.
import { expect, test } from 'vitest';
import { useBrowser, usePlainSite } from './page.js';

const open = useBrowser();
const [plain, isolated] = [usePlainSite(), usePlainSite({ isolated: true })];

/** Runs in the page. With `slowly`, each sweep seems to take seconds, so that `auto` wants a GPU. */
async function solveLarge({ slowly, ...options } = {}) {
  const model = wessels.randomModel({ states: slowly ? 4000 : 21_000, discount: slowly ? 0.99 : 0.01 });
  if (slowly) {
    // So that the solve is not over before the library has come.
    await wessels.solve(wessels.gridModel({ side: 1 }), { backend: 'gpujs' });
    await wessels.solve(wessels.gridModel({ side: 1 }), { backend: 'webgpu' }).catch(() => {});
    const now = performance.now.bind(performance);
    performance.now = () => 100 * now();
    options.method = 'gauss-seidel';
  }
  const { status, backend, backendReason, adapter } = await wessels.solve(model, {
    tolerance: 0.1,
    ...options,
  });
  return { status, backend, backendReason, adapter };
}

const withoutWebGpu = () => void delete Navigator.prototype.gpu;

test('with WebGPU absent the page still solves, and passes over a software gpu.js', async () => {
  const page = await open(plain.url, { init: withoutWebGpu });
  expect(await page.evaluate(solveLarge, { slowly: true })).toMatchObject({
    status: 'converged',
    backend: 'cpu',
    backendReason: 'no hardware GPU: webgpu found none, gpujs has only a software adapter',
  });
  await expect(page.evaluate(solveLarge, { backend: 'webgpu' })).rejects.toThrow(/no adapter.*'cpu'/);
});

test('with WebGPU absent, auto measures gpu.js where WebGL names a hardware GPU', async () => {
  const page = await open(plain.url, { init: withoutWebGpu });
  await page.evaluate(() => {
    const { prototype } = WebGL2RenderingContext;
    const { getParameter } = prototype;
    prototype.getParameter = function (name) {
      const value = getParameter.call(this, name);
      return /SwiftShader/.test(value) ? 'Some GPU' : value;
    };
  });
  expect(await page.evaluate(solveLarge, { slowly: true })).toMatchObject({
    status: 'converged',
    backend: 'cpu',
    backendReason: expect.stringMatching(/^a GPU would not repay: .* on Some GPU$/),
  });
});

test('a gpu.js that a script tag has loaded is used, and not fetched again', async () => {
  const page = await open(plain.url);
  await page.addScriptTag({ path: 'node_modules/gpu.js/dist/gpu-browser.js' });
  await page.route('**/gpu-browser.js', (route) => route.abort());
  const solveTiny = async () =>
    (await wessels.solve(wessels.gridModel({ side: 1 }), { backend: 'gpujs' })).status;
  expect(await page.evaluate(solveTiny)).toBe('converged');
});

test('a small solve fetches no GPU backend', async () => {
  const page = await open(plain.url);
  const fetched = await page.evaluate(async () => {
    await wessels.solve(wessels.gridModel({ side: 4 }));
    return performance.getEntriesByType('resource').map(({ name }) => name.split('/').at(-1));
  });
  expect(new Set(fetched.flatMap((name) => name.match(/^(cpu|webgpu|gpu)/g) ?? []))).toEqual(
    new Set(['cpu']),
  );
});

test.each([
  ['several threads under cross-origin isolation', isolated, 1],
  ['one thread without it', plain, 0],
])('the CPU uses %s', async (_, site, workers) => {
  const init = () => Object.defineProperty(navigator, 'hardwareConcurrency', { value: 2 });
  const page = await open(site.url, { init });
  const { status, adapter } = await page.evaluate(solveLarge, { backend: 'cpu' });
  expect([status, adapter]).toEqual([
    'converged',
    expect.stringContaining(workers ? '2 threads' : '1 thread'),
  ]);
  await expect.poll(() => page.workers().length).toBe(workers);
  expect(page.faults).toEqual([]);
});
