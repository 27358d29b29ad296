import { afterAll, beforeAll, expect, test } from 'vitest';
import { packHeader, tableBytes } from '../../src/backends/webgpu/formula/tables.js';
import { expandFormula } from '../../src/backends/webgpu/formula/expand.js';
import { RECORD_BYTES } from '../../src/backends/webgpu/record.js';
import { openWebGpu } from '../../src/backends/webgpu/index.js';
import { formulaToSolve } from '../../src/cli/families.js';
import { fingerprint } from '../../src/cli/fingerprint.js';
import {
  gridFormula,
  gridModel,
  perishableFormula,
  perishableModel,
  tandemFormula,
  tandemModel,
} from '../../src/families/index.js';
import { prepare, solve, toStoredModel } from '../../src/node/index.js';
import { surveyedProblem } from '../../src/solver/core/problem.js';
import { Run } from '../../src/solver/core/run.js';
import { solveTotal } from '../../src/solver/core/total.js';
import { watchedDevice } from '../support/device.js';

let device, seen, faults;
beforeAll(async () => ({ device, seen, faults } = await watchedDevice()));
afterAll(() => device.destroy());

const QUEUES = { side: 13, discount: 0.7 };
const STOCK = { shelfLife: 2, maxOrder: 3, discount: 0.9 };

/** Both results converged, and no state's two intervals are apart. */
function expectAgreement(a, b) {
  expect([a.status, b.status]).toEqual(['converged', 'converged']);
  expect(a.lower.findIndex((low, i) => low > b.upper[i] || b.lower[i] > a.upper[i])).toBe(-1);
}

const onCpu = (model) => solve(model, { backend: 'cpu', tolerance: 1e-9 });

test.each([
  ['grid', gridFormula, gridModel, { side: 9, discount: 0.95 }, 'value-iteration'],
  ['tandem', tandemFormula, tandemModel, QUEUES, 'auto'],
  ['perishable', perishableFormula, perishableModel, STOCK, 'value-iteration'],
])('the formula of %s agrees with the stored family', async (_, formula, stored, options, method) => {
  const result = await solve(formula(options), { device, method, tolerance: 1e-9 });
  expect(result).toMatchObject({ backend: 'webgpu', notices: [] });
  expectAgreement(result, await onCpu(stored(options)));
});

test('a formula that is stored has the values and the transitions of the stored family', async () => {
  const options = { ...STOCK, issuing: 'fifo' };
  const [made, family] = [
    await toStoredModel(perishableFormula(options), { device }),
    perishableModel(options),
  ];
  expect(made.targets).toEqual(family.targets);
  expectAgreement(await onCpu(made), await onCpu(family));
});

test.each(['modified-policy-iteration', 'gauss-seidel', 'policy-iteration'])(
  '%s solves a formula in many blocks and dispatches',
  async (method) => {
    const model = tandemFormula(QUEUES);
    // Three blocks, of which the last is not full.
    const backend = await openWebGpu({ device, limits: { bindingBytes: 1024, dispatchGroups: 1 } });
    const { session, survey } = await backend.loadFormula(model);
    const tolerance = { absolute: 1e-9, relative: 0, typical: survey.typical };
    const result = await solveTotal(surveyedProblem(model, survey), session, new Run({ method }), {
      tolerance,
    });
    session.dispose();
    expectAgreement(result, await onCpu(tandemModel(QUEUES)));
  },
);

test('under auto, a formula goes on after a failed allocation, and says so', async () => {
  const { allocations } = seen;
  faults.failAllocation = (allocation) => allocation === allocations + 5;
  const result = await solve(tandemFormula(QUEUES), { device, tolerance: 1e-9 });
  expect(result).toMatchObject({
    backend: 'cpu',
    notices: [expect.stringContaining('went on with the CPU')],
  });
  expectAgreement(result, await onCpu(tandemModel(QUEUES)));
  expect(seen.liveBytes).toBe(0);
});

test.each([1, 2])('the loss of upload %d, a formula or its layout, is noticed', async (lost) => {
  // Between the two come the survey's own calls, which are written in multiples of 64 bytes.
  let uploads = 0;
  faults.skipWrite = (_, bytes) => bytes % 64 !== 0 && ++uploads === lost;
  const solving = solve(tandemFormula(QUEUES), { device, backend: 'webgpu' });
  await expect(solving).rejects.toMatchObject({ code: 'skipped-work' });
});

test('a reward beyond what the validation saw is noticed', async () => {
  const model = tandemFormula(QUEUES);
  const prepared = await prepare(model, { device });
  await prepared.solve({ maxSweeps: 1 });
  const tables = [...seen.liveBuffers].find(({ size }) => size === tableBytes(model));
  // The costs become gains, and the validation is made to have seen only tiny ones.
  const header = packHeader(
    { ...model, minimize: false },
    { blockShift: 8, lineLength: 8, tileDepth: 8, rewardLimit: 1 },
  );
  device.queue.writeBuffer(tables, 0, header);
  await expect(prepared.solve()).rejects.toThrow('other results than when it was validated');
  prepared.dispose();
});

test.each([[{ first: 70, last: 75 }], [{ first: 0, last: 64 }], [{ first: 100, last: 169 }]])(
  'the states %j are expanded as they are in the whole',
  async (range) => {
    const model = tandemFormula(QUEUES);
    const whole = await toStoredModel(model, { device });
    const part = await expandFormula(model, () => true, { device, range });
    const [firstRow, endRow] = [whole.stateOffsets[range.first], whole.stateOffsets[range.last]];
    expect(part.stateCount).toBe(range.last - range.first);
    expect(part.rewards).toEqual(whole.rewards.subarray(firstRow, endRow));
    expect(part.targets).toEqual(
      whole.targets.subarray(whole.rowOffsets[firstRow], whole.rowOffsets[endRow]),
    );
  },
);

test('storing a formula obeys its signal and its time limit, and frees the device', async () => {
  const large = gridFormula({ side: 3000 });
  const controller = new AbortController();
  const last = seen.submits + 4;
  faults.skipSubmit = (submit) => void (submit === last && controller.abort('enough'));
  await expect(toStoredModel(large, { device, signal: controller.signal })).rejects.toBe('enough');
  expect(seen.submits).toBe(last);
  await expect(toStoredModel(large, { device, timeLimitMs: 20 })).rejects.toMatchObject({
    name: 'TimeoutError',
  });
  expect(seen.liveBytes).toBe(0);
});

test.each([{}, { horizon: 3 }, { average: true }])(
  'a solve of %j stops within the validation',
  async (criterion) => {
    const controller = new AbortController();
    const last = seen.submits + 3;
    faults.skipSubmit = (submit) => void (submit === last && controller.abort());
    const model = gridFormula({ side: 1000, discount: criterion.average ? 1 : 0.9 });
    const result = await solve(model, { ...criterion, device, signal: controller.signal });
    expect([result.status, result.lower[5], result.upper[5]]).toEqual(['aborted', -Infinity, Infinity]);
    expect(result.notices).toContainEqual(expect.stringContaining('before the formula was validated'));
    expect([seen.submits, seen.liveBytes]).toEqual([last, 0]);
  },
);

test('what cannot fit is refused before anything is allocated', async () => {
  const { allocations } = seen;
  const huge = gridFormula({ side: 2 ** 15 });
  await expect(solve(huge, { device })).rejects.toMatchObject({ code: 'too-large' });
  await expect(solve(huge, { device, average: true })).rejects.toThrow(
    /^The graph analysis for average needs the formula's stored form, which is too large. The model needs/,
  );
  expect(seen.allocations).toBe(allocations);
});

test('four actions take at most 60 bytes a state, and only records cross between survey and answer', async () => {
  const peakOf = async (stateCount) => {
    [seen.peakBytes, seen.readbacks.length] = [0, 0];
    // The same code with a longer second queue, so that nothing is compiled anew.
    const model = { ...tandemFormula(QUEUES), stateCount };
    expect((await solve(model, { device, method: 'policy-iteration', tolerance: 1e-3 })).status).toBe(
      'converged',
    );
    expect(seen.liveBytes).toBe(0);
    return seen.peakBytes;
  };
  const [small, large] = [await peakOf(13 * 64), await peakOf(13 * 128)];
  // A model this small has its whole answer on the way back at once, in buffers of 12 bytes a state.
  expect((large - small) / (13 * 64)).toBeLessThanOrEqual(60 + 12);
  // The survey's sizes, then the two planes of w and the policy.
  expect(seen.readbacks.filter((bytes) => bytes !== RECORD_BYTES)).toEqual(Array(4).fill(4 * 13 * 128));
});

test('the command takes a family as a formula on WebGPU, and where the stored form would not fit', () => {
  const kindOf = (flags) => formulaToSolve({ family: 'grid', size: 8, ...flags })?.kind;
  expect([{ backend: 'webgpu' }, { size: 30_000 }].map(kindOf)).toEqual(['formula', 'formula']);
  expect([{}, { backend: 'cpu' }, { family: 'random', backend: 'webgpu' }].filter(kindOf)).toEqual([]);
});

test('a checkpoint of a family serves both of its forms, and no other family or size', () => {
  const of = (model, family = 'grid') => fingerprint(model, { family }).toString('hex');
  const own = of(gridFormula({ side: 8 }));
  expect(of(gridModel({ side: 8 }))).toBe(own);
  expect([of(gridFormula({ side: 9 })), of(tandemFormula({ side: 8 }), 'tandem')]).not.toContain(own);
});
