// Times whole solves through the public interface, from arrays in memory to the result.
import { createModel, solve } from 'wessels';
import { arraysOf, makeModel, TOLERANCE } from './models.js';
import { peakBytes } from './process.js';

/** A solve is repeated this often, while that takes less than this long. */
const REPEATS = 7;
const REPEAT_MS = 5000;

const METHODS = ['value-iteration', 'modified-policy-iteration', 'gauss-seidel', 'policy-iteration'];

/** Set-up lasts until the first bounds: validation, scaling, the upload and one exact pass. */
async function timeOnce(arrays, options) {
  let setupMs;
  const began = performance.now();
  const onProgress = () => (setupMs ??= performance.now() - began);
  const { status, sweeps, adapter } = await solve(createModel(arrays), {
    tolerance: TOLERANCE,
    onProgress,
    ...options,
  });
  return { status, sweeps, adapter, setupMs, totalMs: performance.now() - began };
}

/** The fastest run, and what the first one took. */
async function timeBest(arrays, options) {
  const runs = [];
  const began = performance.now();
  do runs.push(await timeOnce(arrays, options));
  while (runs.length < REPEATS && performance.now() - began < REPEAT_MS);
  return { ...runs.reduce((a, b) => (b.totalMs < a.totalMs ? b : a)), firstMs: runs[0].totalMs };
}

export async function measureSolve({ options, ...spec }) {
  const arrays = arraysOf(makeModel(spec));
  const inputBytes = Object.values(arrays).reduce((sum, array) => sum + (array.byteLength ?? 0), 0);
  const size = { states: arrays.stateOffsets.length - 1, transitions: arrays.targets.length, inputBytes };
  return { ...size, ...(await timeBest(arrays, options)), peakBytes: peakBytes() };
}

/** `auto` beside each single method. One that is clearly slower than `auto` is cut off. */
export async function measureMethods(spec) {
  const arrays = arraysOf(makeModel(spec));
  const runs = { auto: await timeBest(arrays, { backend: 'cpu' }) };
  for (const method of METHODS) {
    runs[method] = await timeBest(arrays, { backend: 'cpu', method, timeLimitMs: 2 * runs.auto.totalMs });
  }
  return runs;
}

/** The median time of many solves, after as many to warm up. */
export async function measureSmall(spec) {
  const count = 200;
  const arrays = arraysOf(makeModel(spec));
  const runs = [];
  while (runs.length < 2 * count) runs.push(await timeOnce(arrays, {}));
  return runs.slice(count).sort((a, b) => a.totalMs - b.totalMs)[count / 2];
}
