// Times whole solves through the public interface, from arrays in memory to the result.
import { readArrays } from './arrays.js';
import { peakBytes } from './process.js';

/** A solve is repeated this often, while that takes less than this long; but a warm one is always timed. */
const REPEATS = 9;
const REPEAT_MS = 3000;

const METHODS = ['value-iteration', 'modified-policy-iteration', 'gauss-seidel', 'policy-iteration'];

/** Set-up lasts until the first bounds: validation, scaling, the upload and one exact pass. */
async function timeOnce({ createModel, solve }, { arrays, question }, options) {
  let setupMs;
  const began = performance.now();
  const onProgress = () => (setupMs ??= performance.now() - began);
  const { status, sweeps, adapter } = await solve(createModel(arrays), {
    ...question,
    onProgress,
    ...options,
  });
  return { status, sweeps, adapter, setupMs, totalMs: performance.now() - began };
}

/** The fastest run, and what the first one took. */
async function timeBest(...solve) {
  const runs = [await timeOnce(...solve)];
  const first = { firstMs: runs[0].totalMs, peakBytes: peakBytes() };
  const began = performance.now();
  while (runs[0].status === 'converged' && runs.length < REPEATS && performance.now() - began < REPEAT_MS)
    runs.push(await timeOnce(...solve));
  return { ...runs.reduce((a, b) => (b.totalMs < a.totalMs ? b : a)), ...first };
}

/** The arrays come from a folder, so that no code of the library has run before the first solve. */
export async function measureSolve({ folder, options, library = 'wessels' }) {
  return timeBest(await import(library), readArrays(folder), options);
}

/** `auto` beside each single method. One that is clearly slower than `auto` is cut off. */
export async function measureMethods({ folder }) {
  const given = [await import('wessels'), readArrays(folder)];
  const runs = { auto: await timeBest(...given, { backend: 'cpu' }) };
  for (const method of METHODS)
    runs[method] = await timeBest(...given, { backend: 'cpu', method, timeLimitMs: 2 * runs.auto.firstMs });
  // `auto` went first, and so ran with the least optimised code.
  const again = await timeBest(...given, { backend: 'cpu' });
  return again.totalMs < runs.auto.totalMs ? { ...runs, auto: again } : runs;
}

/** The median time of many solves, after as many to warm up. */
export async function measureSmall({ folder, library = 'wessels' }) {
  const count = 200;
  const given = [await import(library), readArrays(folder)];
  const runs = [];
  while (runs.length < 2 * count) runs.push(await timeOnce(...given, {}));
  return runs.slice(count).sort((a, b) => a.totalMs - b.totalMs)[count / 2];
}
