import { defineConfig } from 'vitest/config';
import { inlineScript } from './scripts/inline-script.js';

const ALL = ['test/**/*.test.js'];
/** Large inputs, injected faults and whole apps. `npm run test:long` runs them, so that `npm test` stays short. */
const LONG = [
  'browser/{demo,placement,vite}',
  'cli/{corpus,process}',
  'criteria/graph',
  'formats/mutation',
  'formula/families',
  'occupancy/known',
  'report/page',
  'solver/precision',
  'webgpu/{faults,search}',
].map((name) => `test/${name}.test.js`);
/** These replace modules, or count the threads of a process, so each needs one of its own. */
const ALONE = ['test/solver/placement.test.js', 'test/cpu/blocks.test.js'];

export default defineConfig({
  plugins: [inlineScript()],
  test: {
    // Dawn crashes in worker threads.
    pool: 'forks',
    // A software adapter takes every core, and two of them slow each other down tenfold.
    maxWorkers: 1,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      // One process, so that each shader is compiled once.
      { extends: true, test: { name: 'short', include: ALL, exclude: [...LONG, ...ALONE], isolate: false } },
      { extends: true, test: { name: 'long', include: LONG, isolate: false } },
      { extends: true, test: { name: 'alone', include: ALONE } },
    ],
  },
});
