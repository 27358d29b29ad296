// gpu.js runs only in a browser.
import { expect, test } from 'vitest';
import { useBrowser, usePlainSite } from '../browser/page.js';
import { toArrays } from '../support/oracle.js';
import { ratio } from '../support/rational.js';
import { exactOccupancy, holds } from './exact.js';

const open = useBrowser();
const site = usePlainSite();

const step = (...next) => [{ reward: 0, next: next.map(([target, thirds]) => [target, ratio(thirds, 3)]) }];
/** From two states that lead to each other, into a class of period 2 or into a trap. */
const KNOWN = {
  states: [
    step([1, 2], [2, 1]),
    step([0, 2], [5, 1]),
    step([3, 1], [4, 2]),
    step([2, 3]),
    step([2, 3]),
    step([5, 3]),
  ],
  discount: ratio(9, 10),
};

test('on gpu.js, shares and visits lie within their bounds', async () => {
  const page = await open(site.url);
  await page.waitForFunction(() => globalThis.wessels);
  const policy = KNOWN.states.map(() => 0);
  const start = policy.map((_, state) => ratio(state ? 0 : 1));
  for (const average of [true, false]) {
    const { status, backend, solvedBy, lower, upper } = await page.evaluate(
      ([arrays, ...rest]) => globalThis.wessels.occupancy(globalThis.wessels.createModel(arrays), ...rest),
      [toArrays(KNOWN), policy, { average, backend: 'gpujs' }],
    );
    expect([status, backend, solvedBy.elimination]).toEqual(['converged', 'gpujs', 0]);
    for (const state of policy.keys()) {
      const exact = exactOccupancy(KNOWN, [policy], start, [state], { average });
      expect(holds({ lower: lower[state], upper: upper[state] }, exact)).toBe(true);
    }
  }
  expect(page.faults).toEqual([]);
});
