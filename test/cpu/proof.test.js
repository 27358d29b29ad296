import { expect, test } from 'vitest';
import { loadOnCpu } from '../../src/backends/cpu/index.js';
import { between, pick, seeded } from '../support/random.js';
import { big, enclose, expectSound } from '../webgpu/exact.js';
import { randomRow, randomVector, systemOf } from '../webgpu/systems.js';

/** Checks both exact passes against exact arithmetic. */
async function expectProved(system, values, gauge) {
  const { proof, dispose } = await loadOnCpu(system);
  try {
    proof.setValues(values);
    proof.setGauge(gauge);
    const certificate = await proof.certify({ typical: 1 });
    expectSound(certificate, await proof.readPolicy(), enclose(system, values, gauge));

    const step = await proof.advance(1, Math.max(...values.map(Math.abs)), 0);
    const [next, policy] = [await proof.readValues(), await proof.readPolicy()];
    enclose(system, values).forEach((own, state) => {
      const rise = big(next[state]) - big(values[state]);
      expect(big(step.riseMin) <= rise && rise <= big(step.riseMax)).toBe(true);
      expect(own.every((row) => row.advantages[1] <= rise + big(step.above))).toBe(true);
      expect(own[Math.max(0, policy[state])].advantages[0] >= rise - big(step.below)).toBe(true);
    });
    return certificate;
  } finally {
    dispose();
  }
}

test('the exact passes hold where advantages cancel, with each error term alone', async () => {
  for (let seed = 0; seed < 600; seed++) {
    const random = seeded(seed);
    const count = between(random, 1, 3);
    const scale = 2 ** pick(random, [-1040, -100, 0, 0, 100, 830]);
    const values = randomVector(seed, count, scale);
    const gauge = seed % 3 ? undefined : values.map(() => 2 ** 40 * (1 + random() * 2 ** -30));
    const mass = 1 - pick(random, [1, 0.5, 1e-4, 1e-8, 2 ** -45]);
    const offset = pick(random, [0, 0, 1e-15, 0.3]) * scale;
    const error = pick(random, [0, 0, 1e-9]) * scale;
    const states = Array.from(values, (own) =>
      Array.from({ length: between(random, 0, 2) }, () => {
        const { next, reward } = randomRow(random, count, pick(random, [1, 2, 3, 9, 70]), mass);
        return { next, error, reward: next.reduce((r, [j, p]) => r - p * values[j], own) + reward * offset };
      }),
    );
    await expectProved(systemOf(states, pick(random, [0, 0, 2 ** -37])), values, gauge);
  }
});

test.each([32, 4096])(
  'a sum of %d terms that all round the same way stays inside the bounds',
  async (length) => {
    // Each small term is just under half an ulp of the running sum, so plain addition loses it whole.
    const small = 2 ** -55 * (1 - 2 ** -10);
    const next = Array.from({ length }, (_, n) => [0, n < 2 ? 0.25 : small]);
    await expectProved(systemOf([[{ reward: 0, next }]]), Float64Array.of(0), undefined);
    const far = next.map(([, p]) => [1, p]);
    await expectProved(systemOf([[{ reward: 0, next: far }], []]), Float64Array.of(0, 1), undefined);
  },
);

test('runs that each round the same way are compensated', async () => {
  const next = Array.from({ length: 32 * 400 }, (_, n) => [1, n === 0 ? 0.5 : 2 ** -59 * (1 - 2 ** -10)]);
  await expectProved(systemOf([[{ reward: 0, next }], []]), Float64Array.of(0, 1), undefined);
});

test('rows that do not fall set the cap', async () => {
  const certify = (reward) =>
    expectProved(
      systemOf([[{ reward, next: [[1, 1]] }], [{ reward: 1, next: [[1, 0.5]] }]]),
      new Float64Array(2),
      Float64Array.of(1, 4),
    );
  expect(await certify(-1)).toMatchObject({ cap: expect.closeTo(1 / 3, 12), lower: -Infinity });
  expect((await certify(1)).cap).toBeLessThan(0);
});
