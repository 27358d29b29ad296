import { describe, expect, test } from 'vitest';
import { checkProperties } from '../../src/node/index.js';
import { backends } from '../support/backends.js';
import { familyOf, faultOf, filesOf, folder, instances } from './qvbs.js';

/** WESSELS_QVBS_STATES takes every instance of up to so many states, and not only the first small one of each family. */
const mostStates = Number(process.env.WESSELS_QVBS_STATES ?? 0);

function chosen() {
  // A horizon of a million steps is left to the benchmark.
  const small = instances().filter(
    ({ states, constants }) => states <= (mostStates || 700) && !constants.includes('B=1000000'),
  );
  return mostStates
    ? small
    : small.filter((one, i) => small.findIndex((other) => familyOf(other) === familyOf(one)) === i);
}

if (!folder && !process.env.CI)
  console.warn('Skipped the benchmark set: neither WESSELS_QVBS nor WESSELS_CORPUS is set.');

describe.runIf(folder || process.env.CI).each(backends)('the benchmark set on %s', (backend) => {
  test.each(folder || process.env.CI ? chosen() : [])('$jani.0 $constants', async (instance) => {
    const { constants, values } = instance;
    const counts = new Set();
    for (const files of [instance.jani, instance.prism].filter(Boolean)) {
      const report = await checkProperties(filesOf(files), {
        constants,
        properties: Object.keys(values),
        backend,
      });
      expect(report.properties.map((answer) => [answer.name, faultOf(answer, values[answer.name])])).toEqual(
        Object.keys(values).map((name) => [name, undefined]),
      );
      counts.add(`${report.stateCount} ${report.transitionCount}`);
    }
    expect(counts.size).toBe(1);
  });
});
