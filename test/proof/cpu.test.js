// The corners of the CPU's exact passes that seeded rows do not reach.
import { expect, test } from 'vitest';
import { loadOnCpu } from '../../src/backends/cpu/index.js';
import { UNIT } from '../../src/rounding.js';
import { exact, ONE } from '../support/rational.js';
import { enclose, expectSound } from '../webgpu/exact.js';
import { systemOf } from '../webgpu/systems.js';
import { awkward, expectAtMost, expectWithin, forSeeds, times } from './exact.js';

const REQUEST = { typical: 1 };

async function withProof(system, use) {
  const { proof, dispose } = await loadOnCpu(system);
  try {
    return await use(proof);
  } finally {
    dispose();
  }
}

async function expectCertified(system, proof) {
  const certificate = await proof.certify(REQUEST);
  const rows = enclose(system, await proof.readValues(), await proof.readGauge());
  expectSound(certificate, await proof.readPolicy(), rows);
}

/** State 0 earns the reward and goes to the terminal state 1, with this p·factor. */
function factored(reward, p, factor) {
  const system = systemOf([[{ reward, next: [[1, 1]] }], []]);
  return { ...system, probabilities: Float64Array.of(p), rowFactors: Float64Array.of(factor) };
}

/** Checks the first state's value after one step from these values. */
async function expectStep(proof, values, truth, slack = 0) {
  proof.setValues(values);
  const step = await proof.advance(1, Math.max(...values.map(Math.abs)), slack);
  const [next] = await proof.readValues();
  expectWithin(exact(truth).sub(next), -step.below, step.above);
}

test('a step covers the roundings of a short row, which all may go one way', () =>
  forSeeds(300, (random) => {
    const [p, factor, value, reward] = times(4, () => awkward(random));
    const small = reward * 2 ** -30;
    const values = Float64Array.of(0, value);
    return withProof(factored(small, p, factor), async (proof) => {
      const truth = exact(p).mul(factor).mul(value).add(small);
      await expectStep(proof, values, truth);
      proof.setValues(values.with(0, p * value * factor));
      const { upper } = await proof.certify(REQUEST);
      expectAtMost(truth.sub(p * value * factor).div(ONE.sub(exact(p).mul(factor))), upper);
    });
  }));

test('a step covers a reward that the old value swallows', () =>
  withProof(factored(1e-20, 0, 1), (proof) => expectStep(proof, Float64Array.of(1, 0), 1e-20)));

test('a probability that underflowed to 0 may still carry a huge value', () =>
  withProof(factored(0, 0, 1), async (proof) => {
    proof.setValues(Float64Array.of(0, 1e200));
    expectAtMost(exact(Number.MIN_VALUE).div(2).mul(1e200), (await proof.certify(REQUEST)).upper);
  }));

test('a pass sees the values that a fold or a step has left', () => {
  const next = times(4, () => [0, 0.125]);
  const system = systemOf([[{ reward: 1, next }]]);
  return withProof(system, async (proof) => {
    proof.fold('values', 0, 1, 1);
    await expectCertified(system, proof);
    proof.setValues();
    await proof.advance(1, 0, 0);
    await expectCertified(system, proof);
  });
});

test('a batch of steps reports its largest error, not its last', () =>
  withProof(systemOf([[{ reward: 0, next: [[1, 0.5]] }], []], 2 ** -40), async (proof) => {
    proof.setValues(Float64Array.of(0, 2));
    const step = await proof.advance(4, 2, 0);
    expectAtMost(2 ** -40, Math.min(step.above, step.below));
  }));

test('an action that is kept brings its own error', () => {
  const system = systemOf([
    [
      { reward: 1, error: 0.5, next: [] },
      { reward: 0.5, next: [[1, 0.5]] },
    ],
    [],
  ]);
  return withProof(system, async (proof) => {
    await proof.advance(1, 0, 0);
    await expectStep(proof, Float64Array.of(0, 1.5), 0.5, 1);
    expect((await proof.readPolicy())[0]).toBe(0);
  });
});

test('the cap holds where the gauge climbs steeply', () =>
  forSeeds(40, (random) => {
    const rows = [[{ reward: -awkward(random), next: [[1, awkward(random)]] }], []];
    const system = systemOf(rows, random() < 0.5 ? 0 : 2 ** -37);
    return withProof(system, (proof) => {
      proof.setGauge(Float64Array.of(1, 2 ** 30 * awkward(random)));
      return expectCertified(system, proof);
    });
  }));

test('a row that may gain is covered on either side of the least drift that can be proved', async () => {
  for (let units = 0; units < 20; units++) {
    const system = systemOf([[{ reward: 0, error: 1, next: [[0, 1 - units * UNIT]] }]]);
    await withProof(system, (proof) => expectCertified(system, proof));
  }
});
